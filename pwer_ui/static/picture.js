// A fixed diagram with its downloads or, without `svg`, the downloads of the chart called `name`.
// With `fields`, a click on a stratum goes to the first field of the row with that key and its mask.

export default function ({ data, parentElement }) {
  const canvas = element("div", { class: "canvas" });
  const save = async (format) => {
    if (data.svg) return saveDiagram(canvas.firstChild, data.name, format);
    const chart = document.querySelector(`.st-key-panel_${data.name} .js-plotly-plot`);
    const scale = format === "png" ? 3 : 1;
    const size = { width: Math.max(chart.clientWidth, 700), height: chart.clientHeight };
    saveUrl(await window.Plotly.toImage(chart, { format, scale, ...size }), `${data.name}.${format}`);
  };
  canvas.innerHTML = data.svg ?? ""; // built and escaped by pwer_ui.content.diagram
  if (data.fields) {
    canvas.classList.add("editing");
    canvas.addEventListener("click", ({ target }) => {
      const mask = target.closest("[data-mask]")?.dataset.mask;
      document.querySelector(`.st-key-${data.fields}${mask} input`)?.focus();
    });
  }
  const buttons = element("div", { class: "row note" }, ...saveButtons(save));
  parentElement.querySelector(".root")?.remove();
  parentElement.append(element("div", { class: "root" }, canvas, buttons));
}
