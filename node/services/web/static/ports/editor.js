// Every key of an output or a string, or of several at once. It changes the draft as it is typed in; Cancel puts it back.

import { formDialog } from "../core/dialog.js";
import { button, fill, fold, h, setText } from "../core/dom.js";
import { count, names } from "../core/words.js";
import { copyOf, overwrite, same, setAt, valueAt } from "../settings/draft.js";
import { MIXED, field, showProblem, titleOf } from "../settings/field.js";
import { labelsOf } from "../settings/wording.js";
import { portDialog } from "./adding.js";
import { chipPicker } from "./chip_picker.js";
import { keysOf } from "./keys.js";
import { portTitle } from "./outlets.js";
import { summaryOf } from "./results.js";
import { addString } from "./rows.js";

export function editDialog(editing, tables, protocol, changed) {
  const [isOutput, isOne, labels] = [editing.outputs.includes(tables[0]), tables.length === 1, labelsOf(editing.catalogue)];
  const before = tables.map((table) => ({ ...copyOf(table), ...(table.strings && { strings: table.strings }) }));
  const [content, result, trouble] = [h("div", { class: "column" }), h("p", { class: "hint" }), h("p", { class: "problem", role: "alert" })];
  const opened = new Set();
  let [fields, isKept, outcome] = [new Map(), false, {}];
  let uses;

  const problems = () => editing.problems.filter(({ table }) => tables.includes(table));
  const problemAt = (path) => problems().find(({ keys }) => path.every((key, depth) => keys[depth] === key))?.text;
  const takers = (key) => tables.filter((table) => uses.get(table).applies(key));
  const isShown = (key) => key !== "strings" && (isOne || !labels[key]?.is_own) && (takers(key).length > 0 || problemAt([key]));

  function entry(path, schema) {
    const [key, all] = [path.at(-1), takers(path[0]).length ? takers(path[0]) : tables];
    const label = labels[key]?.label ?? titleOf(key);
    if (schema.properties) {
      const inner = () => Object.entries(schema.properties).map(([each, of]) => entry([...path, each], of));
      return group(label, [path[0]], inner, schema.description);
    }
    const [values, use, isInner] = [all.map((table) => valueAt(table, path)), uses.get(all[0]), path.length > 1];
    const isMixed = values.some((each) => !same(each, values[0]));
    const usuals = isInner ? [] : all.map((table) => uses.get(table).usualOf(key));
    const value = isMixed ? undefined : values[0];
    const chips = () => chipPicker(editing.catalogue.chips, { value, kinds: use.kinds, blank: isMixed ? "Mixed" : undefined });
    const onChange = (typed) => {
      all.forEach((table, place) => setAt(table, path, typed === MIXED ? values[place] : copyOf(typed)));
      editing.edited();
      if (element.querySelector("select")) draw(); // a choice may change which keys apply
    };
    const element = field({
      ...{ id: `edit.${path.join(".")}`, key, label, schema, value, isMixed, onChange },
      required: !isInner && use.isRequired(key),
      help: isInner ? "" : (labels[key]?.help ?? undefined),
      usual: usuals.every((each) => same(each, usuals[0])) ? (usuals[0] ?? undefined) : "each its own",
      control: key === "chip" ? chips() : undefined,
    });
    fields.set(path, element);
    showProblem(element, problemAt(path));
    return element;
  }

  /** Its summary names what is set in it. */
  function group(heading, keys, entries, about) {
    const set = keys.filter((key) => tables.some((table) => key in table)).map((key) => labels[key]?.label ?? titleOf(key));
    const summary = [h("strong", {}, heading), h("span", { class: "hint" }, about ?? (keys.includes("driver") ? "" : names(set)))];
    if (keys.some((key) => problemAt([key]))) opened.add(heading);
    const details = fold(summary, () => h("div", { class: "fields" }, entries()), { class: "group", open: opened.has(heading) });
    details.firstChild.addEventListener("click", () => opened[details.open ? "delete" : "add"](heading));
    details.addEventListener("toggle", showResults);
    return details;
  }

  function draw() {
    const focusId = content.contains(document.activeElement) && document.activeElement.id;
    [fields, uses] = [new Map(), new Map(tables.map((table) => [table, keysOf(editing, table)]))];
    const { properties } = uses.get(tables[0]);
    const entries = (keys) => keys.map((key) => entry([key], uses.get(takers(key)[0] ?? tables[0]).schemaOf(key)));
    const [first, ...groups] = [
      ...editing.catalogue.groups.map(({ heading, keys }) => [heading, Object.keys(keys)]),
      ["Other", Object.keys(properties).filter((key) => !(key in labels))],
    ].map(([heading, keys]) => [heading, keys.filter((key) => key in properties && isShown(key))]);
    const moved = () => (editing.edited(), draw());
    const port = [h("span", {}, portTitle(tables[0])), h("span", { class: "change" }, "Change port")];
    const split = () => {
      [isKept, outcome] = [true, { select: [], focus: addString(editing, tables[0]) }];
      dialog.close();
    };
    fill(
      content,
      isOne && isOutput && button(port, () => portDialog(editing, tables[0], moved), { id: "edit:port", class: "port" }),
      h("div", { class: "fields basics" }, entries(first[1])),
      h("div", { class: "sections" }, groups.map(([heading, keys]) => keys.length > 0 && group(heading, keys, () => entries(keys)))),
      isOne && isOutput && uses.get(tables[0]).applies("strings") && button(tables[0].strings ? "Add string" : "Split into strings", split),
    );
    if (focusId) document.getElementById(focusId)?.focus({ preventScroll: true });
    showResults();
  }

  function showResults() {
    const planned = isOne && editing.results.get(tables[0]);
    setText(result, planned ? summaryOf(planned, protocol) : isOne ? "" : names(tables.map(({ name }) => String(name)), 4));
    result.classList.toggle("stale", isOne && !editing.isFresh);
    for (const [path, element] of fields) showProblem(element, problemAt(path));
    const inSight = [...fields].filter(([, element]) => element.checkVisibility()).map(([path]) => path[0]);
    const unseen = problems().find(({ keys }) => !inSight.includes(keys[0]));
    setText(trouble, unseen ? `${labels[unseen.keys[0]]?.label ?? unseen.table.name}: ${unseen.text}` : "");
  }

  const title = isOne ? `${isOutput ? "Output" : "String"} ${tables[0].name ?? ""}` : count(tables.length, isOutput ? "output" : "string");
  draw();
  const dialog = formDialog(title, content, { verb: "Done", kind: "port-dialog", submit: () => (isKept = true) });
  dialog.querySelector(".ways").prepend(result, trouble);
  showResults();
  editing.isHeld = true;
  editing.addEventListener("results", showResults);
  dialog.addEventListener("close", () => {
    editing.isHeld = false;
    editing.removeEventListener("results", showResults);
    if (!isKept) tables.forEach((table, place) => overwrite(table, before[place]));
    changed(outcome);
  });
}
