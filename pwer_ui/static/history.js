// Streamlit adds a history entry whenever the address changes, and the address follows every edit.
// Replacing the entry keeps the Back button for leaving a page.
if (!window.pwerKeepsHistory) {
  window.pwerKeepsHistory = true;
  const push = history.pushState.bind(history);
  history.pushState = (state, unused, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    return samePage ? history.replaceState(state, unused, url) : push(state, unused, url);
  };
}
