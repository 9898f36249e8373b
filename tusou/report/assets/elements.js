// Everything is built from nodes, never from markup, so that ids and names stay text.
const byId = (id) => document.getElementById(id);
const SVG = "http://www.w3.org/2000/svg";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(2)) if (child || child === 0) element.append(child);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
const refill = (element, children) => element.replaceChildren(filled(new DocumentFragment(), {}, children));

const NUMBERS = new Intl.NumberFormat("en");
const number = (value) => NUMBERS.format(value);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const listed = (names) => new Intl.ListFormat("en-GB").format(names);
const sum = (items, name) => items.reduce((total, item) => total + item[name], 0);
// In the charts' fixed-width font.
const textWidth = (text, size) =>
  (text.length + (text.match(/[\u2e80-\ud7a3\uff00-\uff60]/g)?.length ?? 0)) * size * 0.605;

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.get(key(item))?.push(item) ?? groups.set(key(item), [item]);
  return groups;
}

// The rows of a frame that `script_data.py` packed.
function unpack({ height, columns, words } = { height: 0, columns: {} }) {
  const rows = Array.from({ length: height }, () => ({}));
  for (const [name, values] of Object.entries(columns)) {
    values.forEach((value, row) => (rows[row][name] = value === null ? undefined : (words[name]?.[value] ?? value)));
  }
  return rows;
}

// What is drawn only as it comes into view must all be there on paper.
function onPrint(before, after) {
  let printing = false;
  const change = (now) => now !== printing && ((printing = now) ? before() : after());
  addEventListener("beforeprint", () => change(true));
  addEventListener("afterprint", () => change(false));
  matchMedia("print").addEventListener("change", (event) => change(event.matches));
}

for (const button of document.querySelectorAll("button.rest")) {
  button.onclick = () => {
    button.closest("table").querySelector("tbody[hidden]").hidden = false;
    button.closest("tfoot").remove();
  };
}
