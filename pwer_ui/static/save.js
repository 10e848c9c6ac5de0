// Building elements, and saving a diagram or a chart as SVG or PNG.

// Children are appended as nodes or as text, never parsed.
function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

function saveUrl(url, fileName) {
  element("a", { href: url, download: fileName }).click();
}

async function saveDiagram(svg, name, format) {
  const { width, height } = svg.viewBox.baseVal;
  const copy = svg.cloneNode(true);
  copy.setAttribute("width", width);
  copy.setAttribute("height", height);
  copy.setAttribute("style", "background: white; color: black");
  copy.querySelectorAll(".rim").forEach((rim) => rim.remove());
  // Drawing programs do not know CSS variables.
  copy.querySelectorAll('[style*="var("]').forEach((empty) => (empty.style.fill = "white"));
  const source = new XMLSerializer().serializeToString(copy);
  const url = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(source)}`;
  if (format === "svg") return saveUrl(url, `${name}.svg`);
  const image = element("img", { src: url });
  await image.decode();
  const canvas = element("canvas", { width: 4 * width, height: 4 * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  saveUrl(canvas.toDataURL("image/png"), `${name}.png`);
}

function saveButtons(save) {
  return ["svg", "png"].map((format) => {
    const label = format.toUpperCase();
    const attributes = { "aria-label": `Download as ${label}`, onclick: () => save(format) };
    return element("button", attributes, label);
  });
}
