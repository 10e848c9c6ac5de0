// Requests to Python. They are resent until acknowledged, because Streamlit keeps only the newest
// value. A gesture has one request in flight, so that results can keep up with it.

class Channel {
  queue = [];
  waiting = null;
  lastId = 0;

  acknowledge(done, setStateValue) {
    this.post = () => setStateValue("queue", this.queue);
    this.lastId = Math.max(this.lastId, done);
    this.queue = this.queue.filter((action) => action.id > done);
    if (this.waiting && !this.queue.length) this.send(null);
    this.onchange();
  }

  get busy() {
    return this.queue.length > 0;
  }

  send(action) {
    const actions = [this.waiting, action].filter(Boolean);
    this.waiting = null;
    this.queue = [...this.queue, ...actions.map((each) => ({ ...each, id: ++this.lastId }))];
    this.post();
    this.onchange();
  }

  stream(action) {
    if (this.waiting && this.waiting.gesture !== action.gesture) this.send(null);
    if (this.busy) this.waiting = action;
    else this.send(action);
  }
}

// Keep what the user is typing, and a refused entry, when new values arrive.
function fill(input, value, refused) {
  input.setAttribute("aria-invalid", Boolean(refused));
  if (!refused && !input.typing && input.value !== value) input.value = value;
}

function textInput(label, commit) {
  const input = element("input", { type: "text", "aria-label": label, autocomplete: "off" });
  input.oninput = () => (input.typing = true);
  input.onchange = () => {
    input.typing = false;
    commit(input.value);
  };
  input.onblur = () => (input.typing = false);
  input.onfocus = () => input.select();
  return input;
}

function say(node, message) {
  node.hidden = !message;
  if (node.textContent !== (message ?? "")) node.textContent = message ?? "";
}

function stratumName(names, mask, exclusive = true) {
  const members = names.filter((_, bit) => (mask >> bit) & 1);
  const shown = members.map((name) => (name.includes("&") ? `[${name}]` : name));
  return shown.join(" & ") + (exclusive && members.length === 1 ? " only" : "");
}
