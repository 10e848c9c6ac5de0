// The editor of the order and the graph by which α is passed on. It computes no statistic.

const GRAPH_HINT = " Drag from box to box to add an edge; empty its field to remove it.";

class GraphEditor {
  constructor(parent) {
    this.channel = new Channel();
    this.canvas = element("div", { class: "canvas" });
    this.canvas.onpointerdown = (event) => this.press(event);
    this.fields = element("div");
    this.unit = element("select", { "aria-label": "First shares as" });
    this.unit.append(...["weights", "levels"].map((value) => element("option", { value }, `Shares as ${value}`)));
    this.unit.onchange = () => this.channel.send({ kind: "unit", text: this.unit.value });
    const undo = () => this.channel.send({ kind: "undo" });
    this.undo = element("button", { "aria-label": "Take back the last change", onclick: undo }, "Undo");
    const save = (format) => saveDiagram(this.canvas.firstChild, "graph", format);
    const buttons = element("div", { class: "row note" }, this.unit, this.undo, ...saveButtons(save));
    this.note = element("p", { class: "note" });
    this.refusal = element("p", { class: "refusal", role: "alert", hidden: "" });
    this.remarks = element("p", { class: "rescaled", role: "status", hidden: "" });
    const side = element("div", { class: "root" }, this.fields, this.note, buttons);
    const both = element("div", { class: "graph" }, this.canvas, side);
    const group = { class: "root", role: "group", "aria-label": "Graph editor" };
    const root = element("div", group, both, this.refusal, this.remarks);
    root.onkeydown = (event) => {
      if (event.target.typing || !(event.ctrlKey || event.metaKey) || event.key !== "z") return;
      event.preventDefault();
      this.undo.click();
    };
    this.channel.onchange = () => root.setAttribute("aria-busy", this.channel.busy);
    parent.append(root);
  }

  update(data) {
    const editable = data.kind === "graph";
    if (data.svg !== this.data?.svg) this.canvas.innerHTML = data.svg; // escaped by Python
    this.data = data;
    this.canvas.classList.toggle("connecting", editable);
    const shape = JSON.stringify([data.kind, data.names, data.order]);
    if (shape !== this.shape) this.rebuild(data);
    this.shape = shape;
    if (!this.channel.busy) {
      for (const input of this.fields.querySelectorAll("input")) {
        fill(input, data.values[input.name] ?? "", data.refusals[input.name]);
      }
      this.unit.value = data.asLevels ? "levels" : "weights";
    }
    this.unit.hidden = !editable;
    this.undo.hidden = data.kind === "step down";
    this.undo.disabled = !data.canUndo;
    this.note.textContent = data.note + (editable && data.names.length > 1 ? GRAPH_HINT : "");
    say(this.refusal, [...Object.values(data.refusals), data.fault].join(" ").trim());
    say(this.remarks, data.remarks);
  }

  rebuild({ kind }) {
    const focused = this.fields.getRootNode().activeElement?.name;
    this.fields.hidden = kind === "step down";
    this.fields.replaceChildren(kind === "graph" ? this.matrix() : kind === "fixed order" ? this.order() : "");
    if (focused) this.field(focused)?.focus();
  }

  field(name) {
    return this.fields.querySelector(`[name="${name}"]`);
  }

  heading(index, scope, before = "") {
    const name = this.data.names[index];
    const style = `border-${scope === "row" ? "left" : "bottom"}: 4px solid ${this.data.colours[index]}`;
    return element("th", { scope, style, title: name }, before + name);
  }

  matrix() {
    const { names } = this.data;
    const cell = (label, field, action) => {
      const input = textInput(label, (text) => this.channel.send({ ...action, field, text }));
      input.name = field;
      return element("td", {}, input);
    };
    const rows = names.map((name, index) => {
      const edges = names.map((other, target) =>
        target === index
          ? element("td")
          : cell(`Edge from ${name} to ${other}`, `edge${index}-${target}`, { kind: "edge", index, target }),
      );
      const share = cell(`First share of ${name}`, `share${index}`, { kind: "share", index });
      return element("tr", {}, this.heading(index, "row"), share, ...edges);
    });
    const first = ["From", "Share"].map((words) => element("th", { scope: "col" }, words));
    const head = element("tr", {}, ...first, ...names.map((_, at) => this.heading(at, "col", "to ")));
    const parts = [element("thead", {}, head), element("tbody", {}, ...rows)];
    return element("table", { "aria-label": "First shares and edges" }, ...parts);
  }

  order() {
    const { names, order } = this.data;
    const rows = order.map((index, place) => {
      const move = (value, arrow, when) => {
        // Not disabled at the ends, where a disabled button would lose the focus.
        const stuck = !(place + value in order);
        const onclick = () => void (stuck || this.channel.send({ kind: "move", index, value }));
        const words = { "aria-label": `Test ${names[index]} ${when}`, "aria-disabled": stuck };
        return element("button", { name: when + index, onclick, ...words }, arrow);
      };
      const buttons = element("td", {}, move(-1, "↑", "earlier"), " ", move(1, "↓", "later"));
      return element("tr", {}, this.heading(index, "row", `${place + 1}. `), buttons);
    });
    return element("table", { "aria-label": "The order of the tests" }, element("tbody", {}, ...rows));
  }

  // A click on a box or an arrow goes to its field; a drag between boxes adds an edge.
  press(down) {
    if (this.data.kind !== "graph" || down.button) return;
    down.preventDefault();
    const from = down.target.closest("[data-field]")?.dataset;
    if (!from?.node) return this.field(from?.field)?.focus();
    const svg = this.canvas.firstChild;
    const spot = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      return `${x} ${y}`;
    };
    const line = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
    line.classList.add("drawn");
    this.canvas.setPointerCapture(down.pointerId);
    this.canvas.onpointermove = (move) => line.setAttribute("d", `M${spot(down)}L${spot(move)}`);
    this.canvas.onpointerup = this.canvas.onpointercancel = (up) => {
      this.canvas.onpointermove = this.canvas.onpointerup = this.canvas.onpointercancel = null;
      line.remove();
      const under = this.canvas.getRootNode().elementFromPoint(up.clientX, up.clientY);
      const to = up.type === "pointerup" && under?.closest("[data-node]")?.dataset.node;
      if (!to) return;
      if (to === from.node) return this.field(from.field).focus();
      this.channel.send({ kind: "connect", index: Number(from.node), target: Number(to) });
      this.field(`edge${from.node}-${to}`).focus();
    };
  }
}

const graphEditors = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  if (!graphEditors.has(parentElement)) graphEditors.set(parentElement, new GraphEditor(parentElement));
  const editor = graphEditors.get(parentElement);
  editor.channel.acknowledge(data.done, setStateValue);
  editor.update(data);
}
