// Words go into the page as text, never as markup.

const byId = (id) => document.getElementById(id);

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
