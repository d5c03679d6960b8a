// Builds the page. Strings only ever become text nodes, so nothing from the network can turn into markup.

/** An element. `onclick` and the like are listeners; an attribute or a child that is null or false is left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);
export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", {}, title), children);
export const hint = (...text) => h("p", { class: "hint" }, text);
export const labelled = (text, control) => h("label", { class: "labelled" }, h("span", {}, text), control);
export const option = (value, label = value) => h("option", { value }, label);

/** A checkbox in its label, whose `control` it is. */
export const tick = (text, checked) => h("label", { class: "tick" }, h("input", { type: "checkbox", checked }), text);

/** Leaves the same text alone, so that it stays selected and a screen reader does not repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const drawn = new WeakMap();

/** Fills the element again only if `data` differs from last time. */
export function redraw(element, data, draw) {
  const key = JSON.stringify(data);
  if (drawn.get(element) !== key) fill(element, draw(data));
  drawn.set(element, key);
}

const rowsOf = new WeakMap();

/** Keeps one row, `make(item)` = { element, update }, for each item. Rows that stay keep their focus. */
export function keepRows(parent, items, keyOf, make) {
  const before = rowsOf.get(parent) ?? new Map();
  const rows = new Map();
  for (const item of items) {
    let key = keyOf(item);
    while (rows.has(key)) key += "+";
    rows.set(key, before.get(key) ?? make(item));
    rows.get(key).update?.(item);
  }
  for (const [key, row] of before) if (!rows.has(key)) row.element.remove();
  [...rows.values()].forEach(({ element }, place) => {
    if (parent.children[place] !== element) parent.insertBefore(element, parent.children[place] ?? null);
  });
  rowsOf.set(parent, rows);
  return [...rows.values()];
}

/** A <details> whose content is made when it is first opened. */
export function fold(summary, content, { open = false, ...attributes } = {}) {
  const details = h(
    "details",
    { open, ...attributes },
    h("summary", { id: attributes.id && `${attributes.id}:summary` }, summary),
  );
  const complete = () =>
    details.open && details.children.length === 1 && details.append(h("div", { class: "folded" }, content()));
  details.addEventListener("toggle", complete);
  complete();
  return details;
}

// The manual opens in a tab of its own, so that nothing typed here is lost.
export const manualLink = (href, text) => h("a", { class: "manual", href, target: "manual" }, text);
