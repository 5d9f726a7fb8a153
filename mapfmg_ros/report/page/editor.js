// A map on which places are added, named, moved and removed, and saved as a locations file.

const NUDGE = 0.05; // metres

class Editor extends Stage {
  constructor(scene) {
    super(scene);
    Object.assign(this, { panel: new EditorPanel(scene), painter: new EditorPainter(scene, this.view), selected: null });
    this.locations = new Locations(scene.editor ?? { places: [], settings: {}, comments: {} });
    if (scene.editor) this.wireEditing();
  }

  async start() {
    if (this.scene.editor?.floor) this.checker = await Checker.load(this.scene);
    this.refresh();
  }

  draw() {
    const { locations, selected } = this, faults = this.faults();
    this.painter.paint(locations.places, faults, selected, byId("roadmap").checked);
    this.panel.show(locations, faults, selected);
  }

  // The same Map until a place changes, so that panning over thousands of places stays smooth.
  faults() {
    const { places } = this.locations, text = JSON.stringify(places), { checker } = this;
    if (this.checked?.text !== text || this.checked.places !== places || this.checked.checker !== checker) {
      this.checked = { text, places, checker, faults: checker?.faults(places) ?? new Map() };
    }
    return this.checked.faults;
  }

  placeAt(x, y) {
    const { places } = this.locations;
    return places[this.view.hit(places.map((place) => place.at), x, y)] ?? null;
  }

  click(x, y) {
    if (!this.scene.editor || (this.selected = this.placeAt(x, y))) return;
    this.locations.remember();
    this.selected = this.locations.add(document.querySelector("[name=tool]:checked").value, centimetres(this.view.toWorld(x, y)));
  }

  dragFrom(x, y) {
    const place = this.placeAt(x, y), { view } = this;
    if (!place) return super.dragFrom(x, y);
    const [u, v] = view.toScreen(...place.at);
    this.selected = place;
    this.locations.remember();
    return () => (place.at = centimetres(view.toWorld(this.pointer[0] + u - x, this.pointer[1] + v - y)));
  }

  change(fields) {
    if (!this.selected) return;
    this.locations.remember();
    Object.assign(this.selected, fields);
  }

  nudge(right, up) {
    const [x, y] = this.selected?.at ?? [0, 0];
    this.change({ at: centimetres([x + right * NUDGE, y + up * NUDGE]) });
  }

  remove() {
    const { locations, selected } = this;
    if (!selected) return;
    locations.remember();
    [locations.places, this.selected] = [locations.places.filter((place) => place !== selected), null];
  }

  undo() {
    this.locations.undo();
    this.selected = null;
  }

  mend() {
    const at = this.checker.nearestUsable(this.selected, this.locations.places);
    if (at) this.change({ at });
    this.reveal();
  }

  reveal() {
    const { view, selected: { at } } = this;
    const [left, bottom, right, top] = view.bounds, isInBounds = at[0] >= left && at[0] <= right && at[1] >= bottom && at[1] <= top;
    if (isInBounds && !view.shows(view.toScreen(...at), 0)) Object.assign(view, { x: at[0], y: at[1], fitted: false });
  }

  save() {
    const text = (this.locations.saved = this.locations.toYaml());
    const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
    Object.assign(element("a", ""), { href, download: this.scene.editor.file_name }).click();
  }

  keys() {
    if (!this.scene.editor) return super.keys();
    return {
      ...super.keys(),
      Delete: () => this.remove(),
      Backspace: () => this.remove(),
      Escape: () => (this.selected = null),
      Enter: () => { this.draw(); byId("name").focus(); byId("name").select(); },
      ArrowLeft: () => this.nudge(-1, 0),
      ArrowRight: () => this.nudge(1, 0),
      ArrowUp: () => this.nudge(0, 1),
      ArrowDown: () => this.nudge(0, -1),
      "Control+z": () => this.undo(),
      "Control+s": () => this.save(),
    };
  }

  wireEditing() {
    const { locations, panel } = this;
    for (const action of ["remove", "undo", "mend", "save"]) this.on(byId(action), "click", () => this[action]());
    this.on(byId("places"), "click", ({ target }) => {
      this.selected = panel.listed[target.closest("button")?.value] ?? null;
      if (this.selected) this.reveal();
    });
    this.wireField("name", ({ value }) => this.change({ name: trimmedName(value) }),
      ({ value }) => locations.nameFault(this.selected, trimmedName(value)));
    ["x", "y"].forEach((id, axis) => this.wireField(id, (field) => this.change({ at: this.selected.at.with(axis, field.valueAsNumber) }),
      ({ value }) => (value ? "" : "Give a number of metres.")));
    const seconds = ({ value }) => (value ? Number(value) : null);
    this.wireField("dwell", (field) => this.change({ dwell: seconds(field) }));
    this.on(byId("confirm"), "change", ({ target }) => this.change({ confirm: target.checked }));
    for (const key of ["pick_dwell", "station_dwell"]) {
      this.wireField(key, (field) => { locations.remember(); locations.settings[key] = seconds(field); });
    }
    for (const id of ["dwell", "pick_dwell", "station_dwell"]) byId(id).max = this.scene.editor.longest_dwell;
    addEventListener("beforeunload", (event) => locations.toYaml() === locations.saved || event.preventDefault());
  }

  // A value that the file could not hold is refused, and the field goes back when it is left.
  wireField(id, apply, faultOf = () => "") {
    const field = byId(id);
    this.on(field, "input", () => field.setCustomValidity(faultOf(field)));
    this.on(field, "change", () => field.checkValidity() && apply(field));
    this.on(field, "blur", () => {});
    field.addEventListener("keydown", ({ key, isComposing }) => {
      if (key === "Enter" && !isComposing && field.reportValidity()) this.view.canvas.focus();
    });
  }
}

function centimetres(point) {
  return point.map((part) => rounded(part, 2));
}
