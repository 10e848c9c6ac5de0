// The browser fetches each kind of widget's code at its first use, and never tries again. After one
// failed request that widget stays away until a reload, which is the visitor's to decide on.
if (!window.pwerTellsOfMissingParts) {
  window.pwerTellsOfMissingParts = true;
  const tell = () => {
    const note = document.createElement("div");
    note.className = "pwer-missing";
    note.setAttribute("role", "alert");
    note.textContent =
      "A part of this page did not arrive. Reload the page to get it. The address keeps your " +
      "design; save any recorded looks first, and give your data again afterwards.";
    document.querySelector(".stApp").append(note);
  };
  addEventListener("vite:preloadError", tell, { once: true });
}
