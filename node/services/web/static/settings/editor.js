// The two cards that edit the settings. They share one draft, and one Save.

import { card, h } from "../core/dom.js";
import { portTable } from "../ports/table.js";
import { Editing } from "./editing.js";
import { Form } from "./form.js";

let shared;
const editing = () => (shared ??= new Editing());

function formOf(label, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    editing().save();
  };
  // Enter submits only a form that has such a button.
  return h("form", { "aria-label": label, novalidate: true, onsubmit }, content, h("button", { hidden: true }));
}

export function outputTable() {
  const table = portTable(editing());
  return {
    element: formOf("Outputs", table.element, h("div", { class: "bars" }, table.tools, editing().bar)),
    update: (node) => editing().update(node),
  };
}

export function editor() {
  const form = new Form(() => editing().edited());
  editing().addEventListener("draft", () => {
    const { schema, catalogue, draft, problems } = editing();
    form.show(schema, catalogue.sections, draft, problems.filter(({ path }) => path[0] !== "outputs"));
  });
  return { element: formOf("Settings", card("More settings", form.element)) };
}
