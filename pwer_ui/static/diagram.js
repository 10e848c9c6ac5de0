// The diagram: click and type, drag, and the same from the keyboard. Shapes move here at once;
// Python measures their areas and redraws the labels.

const FRAME = { width: 520, height: 300 };
const RADII = { least: 6, most: 240 };
const DRAG_FROM = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const RESIZE = { "+": 1, "=": 1, "-": -1, _: -1 };

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function moved([x, y, a, b, turn], across, down) {
  return [clamp(x + across, 0, FRAME.width), clamp(y + down, 0, FRAME.height), a, b, turn];
}

function resized([x, y, a, b, turn], factor) {
  const least = Math.min(1, RADII.least / Math.min(a, b));
  const scale = clamp(factor, least, Math.max(1, RADII.most / Math.max(a, b)));
  return [x, y, a * scale, b * scale, turn];
}

class Diagram {
  constructor(channel) {
    this.channel = channel;
    this.canvas = element("div", { class: "canvas editing" });
    this.label = element("span");
    this.input = element("input", { type: "text", autocomplete: "off" });
    this.refusal = element("p", { class: "refusal", role: "alert", hidden: "" });
    const field = element("label", {}, this.label, this.input);
    const hint = element("p", { class: "note" }, "Enter applies, Esc closes.");
    this.popup = element("div", { class: "popup", hidden: "" }, field, this.refusal, hint);
    this.node = element("div", { class: "stage" }, this.canvas, this.popup);

    this.canvas.onpointerdown = (event) => this.press(event);
    this.canvas.onpointermove = (event) => this.drag(event);
    this.canvas.onpointerup = () => this.release(true);
    this.canvas.onpointercancel = () => this.release(false);
    this.canvas.onkeydown = (event) => this.key(event);
    this.input.onkeydown = (event) => {
      if (event.key === "Enter") this.submit(true);
      if (event.key === "Escape") this.close(true);
    };
    this.input.onblur = () => this.open && this.submit(false);
  }

  update(data, svg) {
    this.data = data;
    if (svg !== this.svg) {
      const focused = this.canvas.getRootNode().activeElement?.dataset.id;
      this.canvas.innerHTML = this.svg = svg; // built and escaped by pwer_ui.content.diagram
      this.part(focused)?.focus({ preventScroll: true });
    }
    this.canvas.classList.toggle("movable", Boolean(data.shapes));
    if (!data.shapes || !(this.grip?.dragging || this.channel.busy)) this.shapes = data.shapes;
    this.place();
    if (this.open?.sent && !this.channel.busy) {
      this.open.sent = false;
      say(this.refusal, data.refusals.region);
      if (!data.refusals.region) this.close(this.open.refocus);
    }
  }

  part(id) {
    return id && this.canvas.querySelector(`[data-id="${id}"]`);
  }

  place() {
    this.shapes?.forEach(([x, y, a, b, turn], index) => {
      for (const ellipse of this.canvas.querySelectorAll(`[data-shape="${index}"]`)) {
        ellipse.setAttribute("rx", a);
        ellipse.setAttribute("ry", b);
        ellipse.setAttribute("transform", `translate(${x} ${y}) rotate(${turn})`);
      }
    });
  }

  point(event) {
    const toFrame = this.canvas.firstChild.getScreenCTM().inverse();
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(toFrame);
  }

  press(event) {
    if (event.button !== 0) return;
    const { target } = event;
    const mask = Number(target.closest("[data-mask]")?.dataset.mask ?? 0);
    const resizing = target.classList.contains("rim");
    let index = resizing ? target.dataset.shape : target.closest("[data-handle]")?.dataset.handle;
    if (index === undefined && mask && this.shapes) {
      // In an overlap the smallest shape is the one that is meant.
      const size = (each) => this.shapes[each][2] * this.shapes[each][3];
      const members = [...this.shapes.keys()].filter((each) => (mask >> each) & 1);
      index = members.reduce((best, each) => (size(each) <= size(best) ? each : best));
    }
    if (!mask && index === undefined) return;
    const from = this.point(event);
    this.grip = { mask, index, resizing, from, event, shape: this.shapes?.[index] };
    this.canvas.setPointerCapture(event.pointerId);
  }

  drag(event) {
    const { grip } = this;
    if (!grip?.shape) return;
    const { from, shape } = grip;
    const to = this.point(event);
    grip.dragging ||= Math.hypot(to.x - from.x, to.y - from.y) > DRAG_FROM;
    if (!grip.dragging) return;
    const reach = (point) => Math.hypot(point.x - shape[0], point.y - shape[1]);
    const next = grip.resizing
      ? resized(shape, reach(to) / reach(from))
      : moved(shape, to.x - from.x, to.y - from.y);
    this.reshape(grip.index, next, Math.round(grip.event.timeStamp));
  }

  release(completed) {
    const { grip } = this;
    this.grip = null;
    if (!completed || !grip || grip.dragging) return;
    // A click on a rim is meant for the stratum under it, which may be no wider than the rim.
    const { clientX, clientY } = grip.event;
    const under = this.canvas.getRootNode().elementsFromPoint(clientX, clientY);
    const region = grip.resizing && under.map((each) => each.closest(".region")).find(Boolean);
    const mask = grip.mask || Number(region?.dataset?.mask ?? 0);
    if (mask) this.ask(mask, clientX, clientY);
  }

  reshape(index, shape, gesture) {
    const rounded = shape.map((value) => Math.round(value * 100) / 100);
    this.shapes = this.shapes.map((old, each) => (each === Number(index) ? rounded : old));
    this.place();
    this.channel.stream({ kind: "drag", shapes: this.shapes, gesture });
  }

  key(event) {
    const { mask, handle } = event.target.dataset;
    const step = event.shiftKey && event.key in ARROWS ? 16 : 4;
    if (!event.repeat) this.keyGesture = Math.round(event.timeStamp);
    if (event.ctrlKey || event.metaKey) return;
    if (mask && (event.key === "Enter" || event.key === " ")) {
      const anchor = this.canvas.querySelector(`.share[data-mask="${mask}"]`) ?? event.target;
      const box = anchor.getBoundingClientRect();
      this.ask(Number(mask), box.left + box.width / 2, box.top + box.height / 2);
    } else if (handle && event.key in ARROWS) {
      const [across, down] = ARROWS[event.key];
      this.reshape(handle, moved(this.shapes[handle], across * step, down * step), this.keyGesture);
    } else if (handle && event.key in RESIZE) {
      const shape = resized(this.shapes[handle], 1.04 ** RESIZE[event.key]);
      this.reshape(handle, shape, this.keyGesture);
    } else return;
    event.preventDefault();
  }

  ask(mask, x, y) {
    this.close(false);
    const shown = this.data.regionSizes[mask] ?? "0";
    this.open = { mask, shown };
    this.label.textContent = `${this.data.regionUnit} ${stratumName(this.data.names, mask)}`;
    this.input.value = shown;
    this.popup.hidden = false;
    const box = this.node.getBoundingClientRect();
    const { offsetWidth } = this.popup;
    this.popup.style.left = `${clamp(x - box.left - offsetWidth / 2, 0, box.width - offsetWidth)}px`;
    this.popup.style.top = `${y - box.top + 14}px`;
    this.part(`region${mask}`)?.classList.add("open");
    this.input.focus();
    this.input.select();
  }

  submit(refocus) {
    if (this.open.sent) return;
    if (this.input.value === this.open.shown) return this.close(refocus);
    if (!refocus && this.input.value === this.open.tried) return this.close(false);
    Object.assign(this.open, { sent: true, refocus, tried: this.input.value });
    this.channel.send({ kind: "region", field: "region", mask: this.open.mask, text: this.input.value });
  }

  close(refocus) {
    const region = this.part(`region${this.open?.mask}`);
    this.open = null;
    this.popup.hidden = true;
    say(this.refusal, "");
    region?.classList.remove("open");
    if (refocus) region?.focus({ preventScroll: true });
  }
}
