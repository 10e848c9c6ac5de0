// The address carries the set-up. Streamlit needs two corrections for that.
if (!window.pwerKeepsAddress) {
  window.pwerKeepsAddress = true;

  // It adds a history entry for every change. Replacing the entry keeps Back for leaving a page.
  const push = history.pushState.bind(history);
  history.pushState = (state, unused, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    return samePage ? history.replaceState(state, unused, url) : push(state, unused, url);
  };

  // A restarted server must hear the address before a change of page clears it.
  const app = document.querySelector(".stApp");
  const attribute = "data-test-connection-state";
  new MutationObserver(() => {
    if (app.getAttribute(attribute) === "CONNECTED") dispatchEvent(new PopStateEvent("popstate"));
  }).observe(app, { attributeFilter: [attribute] });
}
