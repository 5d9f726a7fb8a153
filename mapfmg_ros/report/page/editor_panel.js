// The editor's words: the list of places, the selected one's fields, and what the file still lacks.

const KIND_NAMES = { pick: "pick", station: "station", parking: "parking spot" };

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

class EditorPanel {
  constructor(scene) {
    document.title = `${scene.title} · mapfmg map`;
    setText("subtitle", scene.title);
    for (const [label, value] of scene.figures) byId("figures").append(element("dt", label), element("dd", value));
    for (const part of document.querySelectorAll(".editing")) part.hidden = !scene.editor;
  }

  show(locations, faults, selected) {
    const counts = Object.entries(KIND_NAMES).map(([kind, noun]) => counted(locations.of(kind).length, noun));
    const lacks = locations.of("parking").length ? "" : "Each robot needs a parking spot.";
    setText("places-title", counts.join(", "));
    setText("summary", faults.size ? `Robots cannot use ${counted(faults.size, "place")}.` : lacks);
    byId("undo").disabled = !locations.history.length;
    for (const key of ["pick_dwell", "station_dwell"]) this.field(key, locations.settings[key]);
    if (faults !== this.faults || selected !== this.selected) this.list(locations, (this.faults = faults), selected);
    this.form(locations, faults.get(selected), selected);
    if (selected !== this.selected) this.scrollTo((this.selected = selected));
  }

  // Only the list scrolls: on a narrow screen, the page would move the map from under the pointer.
  scrollTo(place) {
    const row = byId("places").children[this.listed.indexOf(place)], section = byId("places-section");
    if (!row) return;
    const inner = row.getBoundingClientRect(), outer = section.getBoundingClientRect();
    section.scrollTop += Math.min(inner.top - outer.top, 0) + Math.max(inner.bottom - outer.bottom, 0);
  }

  // What the user is typing stays.
  field(id, value) {
    if (byId(id) === document.activeElement) return;
    byId(id).value = value ?? "";
    byId(id).setCustomValidity("");
  }

  form(locations, fault, place) {
    byId("selected").hidden = !place;
    if (!place) return;
    setText("selected-title", KIND_NAMES[place.kind]);
    for (const row of document.querySelectorAll(".named")) row.hidden = place.kind === "parking";
    const fields = { name: place.name, x: place.at[0], y: place.at[1], dwell: place.dwell };
    for (const [id, value] of Object.entries(fields)) this.field(id, value);
    byId("confirm").checked = Boolean(place.confirm);
    byId("dwell").placeholder = locations.settings[`${place.kind}_dwell`] ?? 0;
    setText("fault", fault ? `This ${KIND_NAMES[place.kind]} ${fault}.` : "");
    byId("mend").hidden = !fault;
  }

  // Rows are updated in place, so that one keeps the focus and a click on it is not lost.
  list(locations, faults, selected) {
    const list = byId("places");
    let spots = 0;
    this.listed = Object.keys(KIND_NAMES).flatMap((kind) => locations.of(kind));
    while (list.children.length > this.listed.length) list.lastChild.remove();
    this.listed.forEach((place, number) => {
      const button = (list.children[number] ?? list.appendChild(this.row(number))).firstChild;
      const texts = [place.kind === "parking" ? `parking ${++spots}` : place.name, faults.has(place) ? "unusable" : place.at.join(", ")];
      texts.forEach((text, part) => button.children[part].textContent === text || (button.children[part].textContent = text));
      button.title = faults.has(place) ? `It ${faults.get(place)}.` : "";
      button.ariaCurrent = place === selected;
      button.classList.toggle("bad", faults.has(place));
      button.style.setProperty("--colour", PLACE_COLOURS[place.kind]);
    });
  }

  row(number) {
    const row = element("li", ""), button = row.appendChild(element("button", ""));
    button.value = number;
    button.append(element("span", ""), element("small", ""));
    return row;
  }
}
