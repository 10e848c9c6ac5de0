// Looks live in the session, which a reload ends. A page marks those that no file or link holds.
if (!window.pwerAsksBeforeLeaving) {
  window.pwerAsksBeforeLeaving = true;
  addEventListener("beforeunload", (event) => {
    if (document.querySelector(".st-key-unsaved_looks, .st-key-unrecorded_look")) {
      event.preventDefault();
    }
  });
}
