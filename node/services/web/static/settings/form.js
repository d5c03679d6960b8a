// The form for all but the outputs, made from the schema, so that a new key appears by itself.

import { button, fill, fold, h, hint } from "../core/dom.js";
import { listOf } from "../core/settings.js";
import { setAt, valueAt } from "./draft.js";
import { field, titleOf } from "./field.js";

const idOf = (path) => ["set", ...path].join(".");
const isList = (schema) => Boolean(schema.items?.properties);
const isGroup = (schema) => Boolean(schema.properties) || isList(schema);
const NOUNS = { schedule: "row", lead_in: "item", lead_out: "item" };
const singular = (key) => NOUNS[key] ?? key.replace(/ies$/, "y").replace(/s$/, "");
const firstKey = (schema) => Object.keys(schema.properties)[0];
/** A bare value, such as a name in a playlist, stands for a table with that as its first key. */
const tableOf = (schema, value = {}) => (typeof value === "object" ? value : { [firstKey(schema)]: value });

export class Form {
  element = h("div", { class: "sections" });
  #opened = new Map(); // by id, the folds that are not as they began
  #problems = new Map();

  constructor(onEdit) {
    this.onEdit = onEdit;
  }

  /** `sections` are those to put first, with their labels. Each problem, { path, text }, goes beside its field. */
  show(schema, sections, draft, problems = []) {
    Object.assign(this, { schema, sections, draft });
    this.#problems = new Map();
    for (const { path, text } of problems) {
      const home = this.#homeOf(path);
      home.forEach((_, depth) => this.#opened.set(idOf(home.slice(0, depth + 1)), true));
      if (home.length && !(home[0] in sections)) this.#opened.set("set:other", true);
      this.#problems.set(idOf(home), text);
    }
    this.#draw();
  }

  /** The longest start of a path that the form has a place for. */
  #homeOf(path) {
    let schema = this.schema;
    const end = path.findIndex(
      (key) => !(schema = typeof key === "number" ? isList(schema) && schema.items : schema.properties?.[key]),
    );
    return end < 0 ? path : path.slice(0, end);
  }

  #draw(focusId = document.activeElement?.id) {
    const rest = Object.keys(this.schema.properties).filter((key) => key !== "outputs" && !(key in this.sections));
    fill(
      this.element,
      Object.entries(this.sections).map(([key, label]) => this.#group(this.schema.properties[key], [key], false, label)),
      this.#fold(
        "set:other",
        [h("strong", {}, "All other settings"), h("span", { class: "hint" }, "Shows, scenes, MQTT")],
        () => this.#entries(this.schema, [], rest).reverse(),
        "group",
      ),
    );
    if (focusId) document.getElementById(focusId)?.focus({ preventScroll: true });
  }

  #fold(id, summary, content, kind, open = false) {
    const details = fold(summary, content, { id, class: kind, open: this.#opened.get(id) ?? open });
    details.firstChild.addEventListener("click", () => this.#opened.set(id, !details.open));
    return details;
  }

  #problemAt(path) {
    const problem = this.#problems.get(idOf(path));
    return problem && h("p", { class: "problem", tabindex: -1 }, problem);
  }

  #group(schema, path, open, { label = titleOf(path.at(-1)), help } = {}) {
    const size = isList(schema) && listOf(valueAt(this.draft, path)).length;
    const summary = [
      h("strong", {}, label),
      h("span", { class: "hint" }, isList(schema) ? size || "none" : (help ?? schema.description)),
    ];
    const content = () => [
      this.#problemAt(path),
      isList(schema) ? this.#list(schema, path) : this.#entries(schema, path),
    ];
    return this.#fold(idOf(path), summary, content, "group", open);
  }

  /** Also where a list's only member is written bare. */
  #tableAt(schema, path) {
    const parent = valueAt(this.draft, path.slice(0, -1));
    const isItem = typeof path.at(-1) === "number";
    return tableOf(schema, isItem ? listOf(parent)[path.at(-1)] : valueAt(this.draft, path));
  }

  #entries(schema, path, keys = Object.keys(schema.properties)) {
    const groups = keys.filter((key) => isGroup(schema.properties[key]));
    const fields = keys
      .filter((key) => !groups.includes(key))
      .map((key) => {
        const [at, id] = [[...path, key], idOf([...path, key])];
        const onChange = (value) => {
          if (typeof path.at(-1) === "number") {
            const items = listOf(valueAt(this.draft, path.slice(0, -1)));
            setAt(this.draft, path.slice(0, -1), items.with(path.at(-1), this.#tableAt(schema, path)));
          }
          setAt(this.draft, at, value);
          this.onEdit();
        };
        const required = Boolean(schema.required?.includes(key)) || "x-needed" in schema.properties[key];
        return field({
          id,
          key,
          required,
          onChange,
          schema: schema.properties[key],
          value: this.#tableAt(schema, path)[key],
          problem: this.#problems.get(id),
        });
      });
    return [
      fields.length > 0 && h("div", { class: "fields" }, fields),
      groups.map((key) =>
        this.#group(
          schema.properties[key],
          [...path, key],
          path.length > 0 && isList(schema.properties[key]) && Boolean(valueAt(this.draft, [...path, key])),
        ),
      ),
    ];
  }

  #list(schema, path) {
    const items = listOf(valueAt(this.draft, path));
    const noun = singular(path.at(-1));
    const add = () => {
      const item = this.#newItem(schema, items, noun);
      this.#rearrange(path, [...items, item], `${idOf([...path, items.length])}.${firstKey(schema.items)}`);
      document.activeElement.scrollIntoView({ block: "center" });
    };
    return [
      !items.length && hint(schema.description),
      items.map((_, place) => this.#item(schema.items, path, items, place)),
      button(`Add ${noun}`, add, { id: `${idOf(path)}:add`, disabled: items.length >= schema.maxItems }),
    ];
  }

  #newItem(schema, items, noun) {
    let number = items.length + 1;
    while (items.some((item) => item.name === `${noun} ${number}`)) number++;
    return schema.items.properties.name ? { name: `${noun} ${number}` } : {};
  }

  #item(schema, path, items, place) {
    const [item, at, noun] = [tableOf(schema, items[place]), [...path, place], singular(path.at(-1))];
    // Read when pressed, as an edit may have turned a bare name into a table.
    const now = () => listOf(valueAt(this.draft, path));
    const others = () => now().toSpliced(place, 1);
    const tool = (label, name, onclick, disabled) =>
      button(label, onclick, {
        id: `${idOf(at)}:${name}`,
        "aria-label": `${label}: ${noun} ${place + 1}`,
        class: "quiet",
        disabled,
      });
    const move = (label, name, to) => {
      const atEnd = to === 0 || to === items.length - 1;
      const onclick = () =>
        this.#rearrange(
          path,
          others().toSpliced(to, 0, now()[place]),
          `${idOf([...path, to])}:${atEnd ? "summary" : name}`,
        );
      return items.length > 1 && tool(label, name, onclick, !(to in items));
    };
    const content = () => [
      this.#problemAt(at),
      this.#entries(schema, at),
      h(
        "div",
        { class: "row end" },
        move("Move up", "up", place - 1),
        move("Move down", "down", place + 1),
        tool("Remove", "remove", () => this.#rearrange(path, others(), `${idOf(path)}:add`)),
      ),
    ];
    const facts = [
      item.gpio !== undefined && `GPIO ${item.gpio}`,
      item.effect ?? item.action,
      item.max_current_a && `${item.max_current_a} A`,
      item.start && `${item.start} to ${item.end}`,
      item.seconds && `${item.seconds} s`,
    ].filter(Boolean);
    const summary = [
      h("strong", {}, String(item.name ?? item.play ?? `${noun} ${place + 1}`)),
      h("span", { class: "hint" }, facts.join(" · ")),
    ];
    return this.#fold(idOf(at), summary, content, "item", items.length === 1);
  }

  #rearrange(path, items, focusId) {
    // A fold goes with its table.
    const wasOpen = new Map(
      listOf(valueAt(this.draft, path)).map((item, place) => [
        item,
        document.getElementById(idOf([...path, place])).open,
      ]),
    );
    items.forEach((item, place) => this.#opened.set(idOf([...path, place]), wasOpen.get(item) ?? true));
    setAt(this.draft, path, items.length ? items : undefined);
    this.#problems.clear(); // they were told by place
    this.#draw(focusId);
    this.onEdit();
  }
}
