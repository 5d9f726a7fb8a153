// The lists that the replay and the live page share.

const listed = new Map();

// Rows that have not changed stay, so that their text can be selected.
function showList(id, rows, elementsOf) {
  const key = JSON.stringify(rows);
  if (key === listed.get(id)) return;
  listed.set(id, key);
  byId(id).replaceChildren(...rows.flatMap(elementsOf));
}

function showFigures(title, figures) {
  setText("figures-title", title);
  showList("figures", figures, ([label, value]) => [element("dt", label), element("dd", value)]);
}

function showRobots(names) {
  showList("follow", ["no robot", ...names], (name, i) => new Option(name, i - 1));
}

// A row is a name, a note, a cause, and whether it is still to come. There may be more than are listed.
function showCauses(id, title, rows, total = rows.length) {
  byId(`${id}-section`).hidden = !total;
  setText(`${id}-title`, `${title} (${rows.length < total ? `${rows.length} of ` : ""}${total})`);
  showList(id, rows, ([name, note, cause, isLater]) => {
    const row = element("li", "");
    row.append(element("span", name), element("small", note), element("p", cause));
    row.classList.toggle("later", Boolean(isLater));
    return row;
  });
}
