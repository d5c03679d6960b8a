// The port table: a row for each output and string, with what the node makes of it.

import { hasCode } from "../core/access.js";
import { button, fill, fold, h, hint, option, setText } from "../core/dom.js";
import { node } from "../core/node.js";
import { amps, count } from "../core/words.js";
import { ORIGIN, setAt } from "../settings/draft.js";
import { fromText, toText } from "../settings/field.js";
import { inFormWords, labelsOf } from "../settings/wording.js";
import { addDialog } from "./adding.js";
import { connectionOf, takesChip } from "./catalogue.js";
import { chipPicker, chipTitle } from "./chip_picker.js";
import { editDialog } from "./editor.js";
import { portTitle } from "./outlets.js";
import { channelsOf, currentOf, rateOf, universesOf } from "./results.js";
import { runningOf, stringsOf } from "./rows.js";
import { tools } from "./tools.js";

const NUMBER = { type: "integer" };
// The roles are spelt out, as a phone's layout would hide them from a screen reader.
const cell = (kind, ...content) => h("td", { class: kind, role: "cell" }, content);
const heading = (kind, ...content) => h("th", { class: kind, role: "columnheader", scope: "col" }, content);
const box = (label, id, onchange) => h("label", { class: "tick" }, h("input", { type: "checkbox", "aria-label": label, id, onchange }));

export function portTable(editing) {
  let [rows, chosen] = [[], new Set()];
  const [body, total, notes] = [h("tbody", { role: "rowgroup" }), hint(), h("div")];
  const protocol = h(
    "select",
    { "aria-label": "Count universes as", oninput: showResults },
    option("sacn", "sACN universe/address"),
    option("artnet", "Art-Net universe/address"),
  );
  const all = box("Select all outputs", "row:all", () => choose(all.control.checked ? editing.outputs : []));
  const add = button("Add outputs", () => addDialog(editing, changed), { id: "row:add", disabled: true });
  const unlock = button("Enter the code to see the results", () => editing.check(), { class: "quiet", hidden: true });
  const inOrder = () => rows.map(({ table }) => table).filter((table) => chosen.has(table));
  const edit = (tables) => editDialog(editing, tables, protocol.value, changed);
  const toolbar = tools(editing, inOrder, edit, changed);

  /** After rows have come, gone or moved. `focus` is a table whose pixels are to be typed. */
  function changed({ select, focus } = {}) {
    if (select) chosen = new Set(select);
    draw();
    editing.edited();
    rows.find(({ table }) => table === focus)?.pixels?.select();
    if (document.activeElement === document.body) add.focus({ preventScroll: true });
  }

  function choose(tables) {
    chosen = new Set(tables);
    for (const { table, tick } of rows) tick.control.checked = chosen.has(table);
    const outputs = editing.outputs.filter((each) => chosen.has(each)).length;
    all.control.checked = outputs > 0 && outputs === editing.outputs.length;
    all.control.indeterminate = outputs > 0 && !all.control.checked;
    toolbar.update();
  }

  /** Outputs and strings have different keys, so a choice is of one kind. */
  function toggle(table) {
    const alike = [...chosen].filter((each) => editing.outputs.includes(each) === editing.outputs.includes(table));
    choose(chosen.has(table) ? alike.filter((each) => each !== table) : [...alike, table]);
  }

  function row(table, output, id) {
    const [name, isOutput, connection] = [String(table.name ?? "No name"), table === output, connectionOf(editing.catalogue, output)];
    const hasChip = isOutput && takesChip(connection);
    const key = takesChip(connection) ? "pixels" : "slots";
    const bind = (control, key, schema) => {
      const [first, value] = [control.value, table[key]];
      control.addEventListener("input", () => {
        setAt(table, [key], control.value === first ? value : fromText(schema, control.value));
        showPort();
        editing.edited();
      });
      return control;
    };
    const about = { "aria-describedby": `${id}:problem` };
    const label = `${key === "slots" ? "Slots" : "Pixels"} of ${name}`;
    const [value, placeholder] = [toText(NUMBER, table[key]), connection?.defaults[key]];
    const attributes = { id: `${id}.${key}`, "aria-label": label, inputmode: "numeric", autocomplete: "off", value, placeholder };
    const pixels = !stringsOf(table).length && bind(h("input", { ...attributes, ...about }), key, NUMBER);
    const picker = { value: table.chip, kinds: connection?.kinds, isBrief: true, id: `${id}.chip`, "aria-label": `Chip of ${name}` };
    const chip = hasChip && bind(chipPicker(editing.catalogue.chips, { ...picker, ...about }), "chip", {});
    const [port, sum] = [h("span"), h("span", { class: "sum" })];
    const showPort = () => setText(port, hasChip && table.chip ? ` · ${chipTitle(table.chip)}` : "");
    showPort();
    const opener = button([h("strong", {}, name), isOutput && h("small", {}, portTitle(table), port)], () => edit([table]), {
      id,
      "aria-label": `Edit ${name}${isOutput ? `, on ${portTitle(table)}` : ""}`,
    });
    const tick = box(`Select ${name}`, `${id}:select`, () => toggle(table));
    const results = ["at", "channels", "rate", "current"].map((kind) => cell(`result ${kind}`));
    const problem = h("p", { class: "problem", id: `${id}:problem`, tabindex: -1 });
    const trouble = h("tr", { class: "trouble", role: "row" }, h("td", { colspan: 8, role: "cell" }, problem));
    const element = h(
      "tr",
      { class: isOutput ? "of-output" : "of-string", role: "row" },
      cell("select", tick),
      h("th", { class: "name", scope: "row", role: "rowheader" }, opener),
      cell("chip", chip),
      cell("pixels", pixels || sum),
      results,
    );
    return { table, elements: [element, trouble], tick, pixels, controls: { [key]: pixels, chip }, sum, results, problem };
  }

  function draw() {
    const focusId = body.contains(document.activeElement) && document.activeElement.id;
    rows = editing.outputs.flatMap((output, place) => [
      row(output, output, `row.${place}`),
      ...stringsOf(output).map((string, at) => row(string, output, `row.${place}.${at}`)),
    ]);
    fill(body, rows.map(({ elements }) => elements));
    add.disabled = editing.outputs.length >= editing.schema.properties.outputs.maxItems;
    choose(inOrder());
    showResults();
    if (focusId) document.getElementById(focusId)?.focus({ preventScroll: true });
  }

  function showResults() {
    const labels = labelsOf(editing.catalogue);
    const problems = Map.groupBy(editing.problems, ({ table }) => table);
    const textsOf = (result) => [universesOf(result, protocol.value), channelsOf(result), rateOf(result), currentOf(result)];
    for (const { table, elements, controls, sum, results, problem } of rows) {
      const [result, own] = [editing.results.get(table), problems.get(table) ?? []];
      const running = editing.isEdited && ORIGIN in table && runningOf(editing, table, node.plan);
      const [texts, before] = [result ? textsOf(result) : [], running && result && textsOf(running)];
      results.forEach((element, place) => {
        setText(element, texts[place] ?? "");
        const hasMoved = Boolean(before) && place < 2 && before[place] !== texts[place];
        element.classList.toggle("moved", hasMoved);
        element.title = hasMoved ? `Now ${before[place]}` : "";
      });
      results[2].classList.toggle("slow", result?.max_fps < 30);
      setText(sum, String(stringsOf(table).reduce((pixels, each) => pixels + (Number(each.pixels) || 0), 0)));
      setText(problem, own.map(({ keys, text }) => `${labels[keys[0]] ? `${labels[keys[0]].label}: ` : ""}${text}`).join(" "));
      elements[1].hidden = !own.length;
      for (const [key, control] of Object.entries(controls)) if (control) control.ariaInvalid = own.some(({ keys }) => keys[0] === key);
    }
    body.classList.toggle("stale", !editing.isFresh);
    unlock.hidden = editing.isFresh || hasCode();
    if (editing.plan) showTotals(editing.plan);
  }

  let shownPlan;
  function showTotals(plan) {
    if (plan === shownPlan) return;
    shownPlan = plan;
    const sum = (key) => plan.outputs.reduce((all, output) => all + output[key], 0);
    setText(total, `${count(plan.outputs.length, "output")} · ${count(sum("pixels"), "pixel")} · ${amps(sum("worst_case_a"))} A at full white`);
    const warnings = plan.warnings.map(({ message, remedy }) => hint(inFormWords(`${message} ${remedy}`, editing.catalogue)));
    const summary = [h("span", { class: "badge warn" }, count(warnings.length, "warning")), h("span", { class: "hint" }, warnings[0]?.textContent)];
    fill(notes, warnings.length > 0 && fold(summary, () => warnings, { open: notes.firstChild?.open }));
  }

  editing.addEventListener("draft", draw);
  editing.addEventListener("results", showResults);
  const head = h(
    "tr",
    { role: "row" },
    heading("select", all),
    heading("name", "Output and port"),
    heading("chip", "Chip"),
    heading("pixels", "Pixels"),
    heading("at", protocol),
    heading("channels", "Channels"),
    heading("rate", "Top rate"),
    heading("current", "At full white"),
  );
  return {
    tools: toolbar.element,
    element: h(
      "section",
      { class: "card port-table" },
      h("div", { class: "heading" }, h("div", {}, h("h2", {}, "Outputs"), total), add),
      h("table", { role: "table", "aria-label": "Outputs and strings" }, h("thead", { role: "rowgroup" }, head), body),
      unlock,
      notes,
    ),
  };
}
