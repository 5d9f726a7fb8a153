// A locations file while it is edited, and its text. A place is {kind, name, at, dwell, confirm, comments}.

const SECTIONS = { pick: "picks", station: "stations", parking: "parking" };
const SETTINGS = ["robot_radius", "pick_dwell", "station_dwell"];
const LONGEST_KEY = 1000; // YAML wants "?" before a key of over 1024 characters
const UNDO_STEPS = 200;

class Locations {
  constructor({ places, settings, comments }) {
    Object.assign(this, { places, settings, comments, history: [] });
    this.saved = this.toYaml();
  }

  // Call it before each change.
  remember() {
    this.history.push(JSON.stringify([this.places, this.settings]));
    if (this.history.length > UNDO_STEPS) this.history.shift();
  }

  undo() {
    if (this.history.length) [this.places, this.settings] = JSON.parse(this.history.pop());
  }

  of(kind) {
    return this.places.filter((place) => place.kind === kind);
  }

  add(kind, at) {
    const taken = new Set(this.places.map((place) => place.name));
    let number = 1;
    while (taken.has(`${kind}_${number}`)) number++;
    const place = { kind, name: kind === "parking" ? "" : `${kind}_${number}`, at, dwell: null, confirm: false, comments: null };
    this.places.push(place);
    return place;
  }

  // Why the file could not give this name to the place, or nothing.
  nameFault(place, name) {
    if (!name) return "A place needs a name.";
    if (name === "<<") return "YAML keeps this name for itself.";
    const isTaken = this.of(place.kind).some((other) => other !== place && other.name === name);
    return isTaken ? `Another ${place.kind} has this name.` : "";
  }

  toYaml() {
    const { settings, comments } = this, lines = [];
    const write = (indent, text, { above = [], after = "" }) => {
      for (const comment of above) lines.push(indent + comment);
      if (text) lines.push(indent + text + (after && `  ${after}`));
      else if (after) lines.push(after);
    };
    for (const key of SETTINGS) write("", settings[key] === null ? "" : `${key}: ${settings[key]}`, comments[key] ?? {});
    for (const [kind, key] of Object.entries(SECTIONS)) {
      const places = this.of(kind);
      write("", places.length ? `${key}:` : "", comments[key] ?? {});
      for (const place of places) write("  ", yamlEntry(place), place.comments ?? {});
    }
    write("", "", comments.end ?? {});
    return lines.join("\n") + "\n";
  }
}

// As the file's reader trims a key.
function trimmedName(text) {
  return text.toWellFormed().replace(/^[\s\x1c-\x1f\x85]+|[\s\x1c-\x1f\x85]+$/g, "");
}

function yamlEntry({ kind, name, at, dwell, confirm }) {
  const point = `[${at.join(", ")}]`;
  if (kind === "parking") return `- ${point}`;
  const extras = (dwell === null ? "" : `, dwell: ${dwell}`) + (confirm ? ", confirm: true" : "");
  const key = yamlText(name), value = extras ? `{at: ${point}${extras}}` : point;
  return key.length > LONGEST_KEY ? `? ${key}\n  : ${value}` : `${key}: ${value}`;
}

function yamlText(text) {
  if (/^[a-z_][\w-]*$/i.test(text) && !/^(null|true|false|yes|no|on|off|y|n)$/i.test(text)) return text;
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]/g, escaped);
}
