// Picks one colour: a white by its temperature, any other by hue, or either by its name.

import { button, h, labelled } from "../core/dom.js";
import { blend, cssOf, fromHsb, hsbOf, kelvinOf, rgbOf } from "./colour.js";
import { painted, radios, slider } from "./controls.js";

const WHITES = ["2200K", "2700K", "3200K", "4000K", "5000K", "6500K"];
const COLOURS = { Red: "#ff0000", Amber: "#ff9000", Green: "#00ff00", Cyan: "#00d0ff", Blue: "#0000ff", Pink: "#ff0090" };
const PERCENT = { min: 0, max: 100, words: (value) => `${Math.round(value)}%` };
const DEGREES = { min: 0, max: 359, words: (value) => `${Math.round(value)}°` };
const KELVIN = { min: 1800, max: 8000, step: 100, words: (value) => `${value} K` };

export function picker(onPick) {
  let [hsb, kelvin] = [[30, 100, 100], 2700];
  const text = h("input", { maxlength: 32, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  const temperature = slider("Temperature", KELVIN, (value) => pick(`${value}K`));
  const parts = Object.entries({ Hue: DEGREES, Saturation: PERCENT, Brightness: PERCENT }).map(([label, range], at) =>
    slider(label, range, (value) => pick(fromHsb((hsb = hsb.with(at, value))))),
  );
  const ready = ([label, colour]) =>
    painted(
      button("", () => pick(colour), { "aria-label": label, title: label }),
      cssOf(colour),
    );
  const panel = (colours, sliders) =>
    h(
      "div",
      {},
      h("div", { class: "ready" }, colours.map(ready)),
      sliders.map((each) => each.element),
    );
  const whites = panel(
    WHITES.map((each) => [each, each]),
    [temperature],
  );
  const colours = panel(Object.entries(COLOURS), parts);
  const kinds = [
    [true, "White"],
    [false, "Colour"],
  ];
  const kind = radios("Kind of colour", "segments", kinds, (isWhite) => pick(isWhite ? `${kelvin}K` : fromHsb(hsb)));

  function show(colour) {
    const [isWhite, rgb] = [Boolean(kelvinOf(colour)), rgbOf(colour)];
    if (text.value.trim() !== colour) text.value = colour;
    if (!rgb) return;
    if (isWhite) kelvin = kelvinOf(colour);
    else if (fromHsb(hsb) !== colour) hsb = hsbOf(rgb); // a grey would lose the sliders' hue
    [whites.hidden, colours.hidden] = [!isWhite, isWhite];
    kind.show(isWhite);
    temperature.show(kelvin);
    parts.forEach((each, at) => each.show(hsb[at]));
    parts[1].paint(blend([fromHsb([hsb[0], 0, 100]), fromHsb([hsb[0], 100, 100])]));
    parts[2].paint(blend(["#000", fromHsb(hsb.with(2, 100))]));
  }

  function pick(colour) {
    show(colour);
    onPick(colour);
  }

  // Half a word is no mistake yet.
  text.addEventListener("input", () => rgbOf(text.value) && pick(text.value.trim()));
  text.addEventListener("change", () => rgbOf(text.value) || pick(text.value.trim()));
  temperature.paint(blend(["1800K", "3350K", "4900K", "6450K", "8000K"]));
  parts[0].paint(blend([0, 60, 120, 180, 240, 300, 0].map((hue) => fromHsb([hue, 100, 100]))));
  const typed = labelled("Name, hex or kelvin", text);
  return { element: h("div", { class: "picker" }, kind.element, whites, colours, typed), text, show };
}
