// Tells a screen reader of a run that takes long; page.css draws the sign for the eye.
if (!window.pwerShowsProgress) {
  window.pwerShowsProgress = true;
  const app = document.querySelector(".stApp");
  const attribute = "data-test-script-state";
  const sign = document.createElement("div");
  sign.className = "pwer-progress";
  sign.setAttribute("role", "status");
  app.append(sign);

  let timer = null;
  const follow = () => {
    if (app.getAttribute(attribute) === "notRunning") {
      clearTimeout(timer);
      timer = null;
      sign.textContent = "";
    } else timer ??= setTimeout(() => (sign.textContent = "Computing…"), 600);
  };
  new MutationObserver(follow).observe(app, { attributeFilter: [attribute] });
  follow();
}
