// Draws the places of a locations file.

const PLACE_COLOURS = { pick: "#059669", station: "#d99100", parking: "#64748b" };
const WARNING = "#c81e1e";
const MOST_CAPTIONS = 80;

class EditorPainter extends FloorPainter {
  paint(places, faults, selected, showRoadmap) {
    const { view } = this;
    this.floor(showRoadmap);
    const size = Math.max(this.size, 5);
    const shown = places.map((place) => [place, view.toScreen(...place.at)]).filter(([, at]) => view.shows(at, 2 * size));
    for (const [place, at] of shown) this.place(place, at, size, faults.has(place));
    const named = shown.length <= MOST_CAPTIONS ? shown.filter(([place]) => place.name && place !== selected) : [];
    for (const [place, [x, y]] of named) this.caption(place.name, [x, y + size + 13], INK, "#ffffffd0");
    for (const [place, [x, y]] of shown.filter(([place]) => place === selected)) {
      this.ring([x, y], 1.3 * size + 4, INK, 2);
      if (place.name) this.caption(place.name, [x, y + 1.3 * size + 17], "#fff", INK);
    }
  }

  // A parking spot has the robot's own size, since the whole robot must fit there.
  place({ kind }, [x, y], size, isBad) {
    const { pen } = this, colour = isBad ? WARNING : PLACE_COLOURS[kind];
    const mark = kind === "pick" ? Math.max(0.6 * size, 5) : size;
    if (kind === "station") this.square([x, y], mark, colour);
    else this.disc([x, y], mark, colour);
    pen.font = `700 ${Math.round(1.4 * mark)}px system-ui, sans-serif`;
    pen.fillStyle = "#fff";
    pen.fillText(isBad ? "!" : kind === "parking" ? "P" : "", x, y + 0.08 * mark);
    if (isBad) this.ring([x, y], mark + 3, WARNING, 1.5);
  }
}
