// The canvas and its controls: panning, zooming and the ruler. A frame is drawn only after a change.
// A page extends it with `draw(now)` and `click(x, y)`, and may add keys and things to drag.

const ZOOM_STEP = 1.4;
const PAN_STEP = 60;

class Stage {
  constructor(scene) {
    Object.assign(this, { scene, view: new View(byId("floor"), scene), pointer: null });
    setText("message", scene.message);
    byId("message").hidden = !scene.message;
    byId("roadmap-row").hidden = !scene.roadmap.length;
    byId("roadmap").checked = scene.kind === "problem" || scene.kind === "map";
    this.wireButtons();
    this.wirePointer();
    this.on(document, "keydown", (event) => this.press(event));
  }

  refresh() {
    this.frame ??= requestAnimationFrame((now) => {
      this.frame = null;
      this.draw(now);
      showRuler(this.view, this.scene.y_down, this.pointer);
    });
  }

  on(target, type, handle) {
    target.addEventListener(type, (event) => { handle(event); this.refresh(); }, { passive: false });
  }

  fit() {
    this.view.fit();
  }

  pan(right, down) {
    this.view.pan(right, down);
  }

  // What a drag from this point does with each step.
  dragFrom(x, y) {
    return (right, down) => this.pan(right, down);
  }

  keys() {
    const zoom = (factor) => () => this.view.zoom(factor);
    return {
      "+": zoom(ZOOM_STEP),
      "=": zoom(ZOOM_STEP),
      "-": zoom(1 / ZOOM_STEP),
      0: () => this.fit(),
      "Shift+ArrowLeft": () => this.pan(PAN_STEP, 0),
      "Shift+ArrowRight": () => this.pan(-PAN_STEP, 0),
      "Shift+ArrowUp": () => this.pan(0, PAN_STEP),
      "Shift+ArrowDown": () => this.pan(0, -PAN_STEP),
    };
  }

  press(event) {
    const { key, target } = event, keys = this.keys();
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    const action = isShortcut ? !event.altKey && keys[`Control+${key}`] : (event.shiftKey && keys[`Shift+${key}`]) || keys[key];
    const isTaken = target.matches("select, [type=text], [type=number]")
      || ((key === " " || key === "Enter") && target.matches("button, [type=checkbox]"))
      || (key?.startsWith("Arrow") && target.matches("[type=radio]"));
    if (!action || isTaken) return;
    event.preventDefault();
    action();
  }

  wireButtons() {
    const { view } = this;
    this.on(byId("roadmap"), "change", () => {});
    this.on(byId("zoom-in"), "click", () => view.zoom(ZOOM_STEP));
    this.on(byId("zoom-out"), "click", () => view.zoom(1 / ZOOM_STEP));
    this.on(byId("fit"), "click", () => this.fit());
    new ResizeObserver(() => { view.resize(); this.refresh(); }).observe(view.canvas);
  }

  wirePointer() {
    const { view } = this, { canvas } = view;
    let held = null, drag = null;
    const point = (event) => {
      const { left, top } = canvas.getBoundingClientRect();
      this.pointer = [event.clientX - left, event.clientY - top];
      showRuler(view, this.scene.y_down, this.pointer);
      return this.pointer;
    };
    this.on(canvas, "pointerdown", (event) => {
      if (event.button !== 0) return;
      [held, drag] = [{ id: event.pointerId, at: point(event) }, null];
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      const at = point(event);
      if (held?.id !== event.pointerId) return;
      const right = at[0] - held.at[0], down = at[1] - held.at[1];
      if (!drag && Math.hypot(right, down) < 4) return;
      (drag ??= this.dragFrom(...held.at))(right, down);
      held.at = at;
      this.refresh();
    });
    this.on(canvas, "lostpointercapture", () => (held = null));
    this.on(canvas, "pointerleave", () => (this.pointer = null)); // the last coordinates stay, to be read
    this.on(canvas, "click", (event) => drag || this.click(...(this.pointer ?? point(event))));
    this.on(canvas, "wheel", (event) => {
      event.preventDefault();
      view.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...point(event));
    });
  }
}
