// The controls for one prop's keys.

import { fold, h, labelled, option, tick } from "../core/dom.js";
import { numberOrText } from "../core/setting.js";
import { capital } from "../core/words.js";

const CORNERS = ["top left", "top right", "bottom left", "bottom right"];
const SIDES = ["left", "right"];

const choice = (label, key, values, words = {}) => ({ label, key, values, words });
const number = (label, key, usual) => ({ label, key, usual });
const list = (label, key, usual) => ({ label, key, usual, isList: true });
const first = (values) => choice("First pixel", "start", values);
const anticlockwise = { label: "Anticlockwise", key: "anticlockwise", isTick: true };
const layers = list("Pixels in each layer", "sizes", "one layer");
const strands = (ways) => [
  first(CORNERS),
  choice("Strands", "strands", ways),
  number("Pixels in a strand", "strand_pixels", "a square"),
  choice("Wiring", "wiring", ["zigzag", "straight", "alternate"], { zigzag: "Zig-zag", straight: "All one way", alternate: "Out and back" }),
];

/** For each shape: its height against its width at first, the keys that it begins with, and its controls. */
export const SHAPES = {
  line: { tall: 0, keys: { start: "left" }, fields: [first(SIDES)] },
  matrix: { tall: 1, fields: strands(["rows", "columns"]) },
  tree: { tall: 1.8, keys: { start: "bottom left" }, fields: [...strands(["columns", "rows"]), number("Degrees round", "degrees", 360)] },
  arch: { tall: 0.5, keys: { start: "left" }, fields: [first(SIDES), number("Arches", "count", 1), number("Degrees round", "degrees", 180), layers] },
  circle: { tall: 1, keys: { start: "top" }, fields: [first(["top", "bottom", ...SIDES]), layers, anticlockwise] },
  star: { tall: 0.95, keys: { start: "top" }, fields: [first(["top", "bottom", ...CORNERS.slice(2)]), number("Points", "count", 5), layers, anticlockwise] },
  "poly line": { tall: 0.4, fields: [list("Corners: x, y, x, y…", "corners", "0, 1, 1, 0, 2, 1"), list("Pixels in each part", "sizes", "even")] },
  "window frame": { tall: 1.3, fields: [first(CORNERS), list("Pixels: top, side, bottom", "sizes", "even"), anticlockwise] },
  icicles: { tall: 0.15, keys: { start: "left" }, fields: [first(SIDES), list("Pixels in each drop", "sizes", "3, 4, 5, 4")] },
};
const BOX = { x: "Right", y: "Down", width: "Width", height: "Height", rotation: "Rotation (°)" };

function control({ label, key, values, words, usual, isList, isTick }, table, set) {
  if (isTick) {
    const box = tick(label, Boolean(table[key]));
    box.addEventListener("change", ({ target }) => set(key, target.checked || undefined));
    return box;
  }
  const read = (text) => (isList ? text.split(/[\s,]+/).filter(Boolean).map(numberOrText) : numberOrText(text));
  const onchange = ({ target: { value } }) => set(key, value.trim() ? read(value.trim()) : undefined);
  const input = values
    ? h("select", { onchange }, values.map((each) => option(each, words[each] ?? capital(each))))
    : h("input", { onchange, placeholder: usual, inputmode: !isList && "decimal", autocomplete: "off" });
  input.value = values ? (values.find((each) => each === table[key]) ?? values[0]) : [table[key] ?? []].flat().join(", ");
  return labelled(label, input);
}

/** `reshape(key, value)` changes how its pixels lie. `onChange` follows a change of its name or its box. */
export function fieldsOf(table, { reshape, onChange }) {
  const rename = ({ target }) => {
    target.value = table.name = target.value.trim() || table.name;
    onChange();
  };
  const name = h("input", { value: table.name, maxlength: 63, autocomplete: "off", onchange: rename });
  const boxes = Object.entries(BOX).map(([key, label]) => {
    const limit = key === "rotation" ? 360 : 1e6;
    const onchange = ({ target }) => {
      if (target.value && target.validity.valid) table[key] = Number(target.value);
      onChange();
    };
    const min = ["width", "height"].includes(key) ? 0 : -limit;
    return { key, label, input: h("input", { type: "number", step: "any", min, max: limit, onchange }) };
  });
  const own = (SHAPES[table.shape ?? "line"]?.fields ?? []).map((each) => control(each, table, reshape));
  const exact = () => [
    h("div", { class: "keys" }, boxes.map(({ label, input }) => labelled(label, input))),
    control({ label: "Upside down", key: "upside_down", isTick: true }, table, reshape),
  ];
  return {
    elements: [h("div", { class: "keys" }, own, labelled("Name", name)), fold("Position and size", exact)],
    update: () => boxes.forEach(({ key, input }) => (input.value = table[key])),
  };
}
