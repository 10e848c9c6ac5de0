"""What a reader could not read on a page as it is drawn."""

_FAULTS = """() => {
  const faults = new Set(), range = document.createRange();
  const shown = (node) => node.checkVisibility({ visibilityProperty: true, opacityProperty: true });
  const words = (node) => node.textContent.trim().replace(/\\s+/g, " ").slice(0, 60);
  function search(root) {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT | NodeFilter.SHOW_ELEMENT);
    for (let node; (node = walker.nextNode()); ) {
      if (node.nodeType === Node.ELEMENT_NODE) {
        if (node.shadowRoot) search(node.shadowRoot);
        const overflows = node.clientWidth > 1 && node.scrollWidth > node.clientWidth + 1;
        if (!overflows || !shown(node) || node.matches("input")) continue;
        if (node.matches(".pwer-table")) faults.add(`too wide: ${words(node)}`);
        if (getComputedStyle(node).textOverflow === "ellipsis") faults.add(`cut: ${words(node)}`);
      } else if (node.parentElement?.closest("pre") === null && shown(node.parentElement)) {
        for (const word of node.data.matchAll(/−?[\\p{L}\\d]+([.,]\\d+)*%?/gu)) {
          range.setStart(node, word.index);
          range.setEnd(node, word.index + word[0].length);
          const [first, ...rest] = range.getClientRects();
          if (rest.some((box) => box.top >= first.bottom - 2)) faults.add(`broken: ${word[0]}`);
        }
      }
    }
  }
  const main = document.querySelector("[data-testid=stMain]");
  search(main);
  if (main.scrollWidth > main.clientWidth + 1) faults.add("the page scrolls sideways");
  return [...faults];
}"""


def faults(page):
    """Words and numbers broken over lines, text cut short, and tables that do not fit."""
    return page.evaluate(_FAULTS)
