// The editor's sliders, and its groups of radio buttons.

import { h, setText } from "../core/dom.js";

let made = 0;

/** `words(value)` is what it reads. One that `isRatio` has 1/2 and 2 equally far from 1. */
export function slider(label, { min, max, step = 1, isRatio = false, words }, onMove) {
  const [place, valueAt] = isRatio ? [Math.log2, (at) => Number((2 ** at).toPrecision(2))] : [Number, Number];
  const input = h("input", { type: "range", id: `slider:${made++}`, min: place(min), max: place(max), step });
  const reading = h("span", { "aria-hidden": "true" });
  const say = (value) => setText(reading, (input.ariaValueText = words(value)));
  input.addEventListener("input", () => {
    say(valueAt(input.value));
    onMove(valueAt(input.value));
  });
  return {
    element: h("div", { class: "slider" }, h("label", { for: input.id }, label), reading, input),
    paint: (track) => input.style.setProperty("--track", track),
    show(value) {
      input.value = Math.max(place(value), input.min);
      say(value);
    },
  };
}

/** Each of `all` is [value, content]. */
export function radios(label, kind, all, onPick) {
  const name = `radios:${made++}`;
  const inputs = all.map(([value]) => h("input", { type: "radio", name, value, onchange: () => onPick(value) }));
  const labels = all.map(([, content], at) => h("label", { class: "choice" }, inputs[at], content));
  return {
    element: h("div", { class: kind, role: "radiogroup", "aria-label": label }, labels),
    show: (value) => inputs.forEach((input, at) => (input.checked = all[at][0] === value)),
  };
}

/** The page's policy allows no style attribute. */
export function painted(element, background) {
  element.style.background = background;
  return element;
}
