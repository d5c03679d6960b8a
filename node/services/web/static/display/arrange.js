// Arrange: gives strings their shapes and places. Nothing changes until Save.

import { formDialog } from "../core/dialog.js";
import { fill, h, hint, labelled, option, setText } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { toast } from "../core/toast.js";
import { capital, count, names } from "../core/words.js";
import { listen, unlisten } from "../watch/live.js";
import { Draft } from "./draft.js";
import { SHAPES, fieldsOf } from "./fields.js";
import { handles } from "./handles.js";
import { stage } from "./stage.js";

const group = (label, options) => options.length > 0 && h("optgroup", { label }, options);
const pixelsOf = (strings) => strings.reduce((sum, each) => sum + each.pixels, 0);

export function arrange(props, strings) {
  const draft = new Draft(props, strings);
  let chosen = draft.props[0] ?? draft.loose[0]; // a prop, or a string that is in none
  let [choices, fields, work] = [[], null, Promise.resolve()];
  const prop = () => (chosen.table ? chosen : null);

  const view = stage({ margin_px: 48, tallest: innerWidth < 900 ? 0.38 : 0.66, isSteady: true, isChosen: (each) => each === chosen, onFit: () => follow() });
  const placeHandles = handles(view, { chosen: prop, pick, onChange });
  const follow = () => (placeHandles(), view.point(prop()?.strings[0]));
  const which = h("select", { onchange: () => pick(choices[which.value]) });
  const shape = h("select", { onchange: () => ask(setShape.bind(null, shape.value)) });
  const [about, keys] = [hint(), h("div", { class: "column" })];
  const problem = h("p", { class: "problem", role: "alert" });
  const spoken = h("p", { class: "unseen", role: "status" });

  /** One at a time, so that each builds on the one before. */
  function ask(action) {
    work = work.then(async () => {
      try {
        await action();
        setText(problem, "");
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        setText(problem, error.code === "cancelled" ? "" : error.causes);
        pick(chosen);
      }
      onChange(true);
    });
  }

  async function setShape(value) {
    if (value in SHAPES) return pick(await (prop() ? draft.reshape(chosen, value) : draft.add(chosen, value)));
    if (value) return pick(await draft.join(draft.props[value], chosen));
    if (!prop()) return;
    const [{ output, place }] = chosen.strings;
    draft.remove(chosen);
    pick(draft.loose.find((each) => each.output === output && each.place === place));
  }

  function reshape(key, value) {
    const mine = chosen;
    ask(() => {
      const { height } = draft.squared({ ...mine.table, [key]: value }, pixelsOf(mine.strings));
      return draft.rework(mine, { [key]: value, ...(key.startsWith("strand") && { height }) });
    });
  }

  function list() {
    const { loose } = draft;
    choices = [...draft.props, ...loose];
    const title = ({ name, output }) => (name === output ? name : `${name} (${output})`);
    fill(
      which,
      group("Props", draft.props.map(({ table }, index) => option(index, table.name))),
      group("With no shape yet", loose.map((each, index) => option(draft.props.length + index, title(each)))),
    );
    which.value = choices.indexOf(chosen);
  }

  function pick(next) {
    chosen = next;
    list();
    fill(
      shape,
      option("", "None"),
      Object.keys(SHAPES).map((each) => option(each, capital(each))),
      prop()?.table.shape === "custom" && h("option", { value: "custom", disabled: true }, "Custom"),
      !prop() && group("Or the next part of", draft.props.map(({ table }, index) => option(index, table.name))),
    );
    shape.value = prop() ? (chosen.table.shape ?? "line") : "";
    const own = chosen.strings ?? [chosen];
    const facts = `${count(pixelsOf(own), "pixel")} on ${names([...new Set(own.map((each) => each.output))])}.`;
    setText(about, `${facts} ${prop() ? "Drag it into place. The ring marks its first pixel." : "Pick its shape."}`);
    fields = prop() && fieldsOf(chosen.table, { reshape, onChange: () => (list(), onChange(true)) });
    fill(keys, fields?.elements ?? []);
    fields?.update();
    view.label();
    follow();
  }

  /** The view follows only when a drag is done, or the prop would slide from under the finger. */
  function onChange(isDone) {
    if (isDone) view.show(draft.props);
    else view.place();
    follow();
    fields?.update();
    if (!isDone || !prop()) return;
    const { name, x, y, width, height, rotation } = chosen.table;
    const [right, down, wide, high] = [x, y, width, height].map(Math.round);
    setText(spoken, `${name}: ${right} right, ${down} down, ${wide} by ${high}, rotated ${rotation} degrees.`);
  }

  const controls = h("div", { class: "column" }, h("div", { class: "keys" }, labelled("Prop", which), labelled("Shape", shape)), about, problem, keys, spoken);
  const dialog = formDialog("Arrange", h("div", { class: "arranging" }, controls, view.element), {
    kind: "wide arrange",
    async submit() {
      await work;
      await draft.save();
      toast("Saved.");
    },
  });
  // Enter confirms a field. It would otherwise save and close.
  controls.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    event.target.dispatchEvent(new Event("change", { bubbles: true }));
  });
  listen(view.draw);
  dialog.addEventListener("close", () => unlisten(view.draw));
  pick(chosen);
  view.show(draft.props);
}
