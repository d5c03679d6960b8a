// The controls of one look. They change it in place, and only the keys that are touched.

import { button, h, hint, labelled, option, setText } from "../core/dom.js";
import { capital } from "../core/words.js";
import { setAt } from "../settings/draft.js";
import { colourList } from "./colours.js";
import { radios, slider } from "./controls.js";
import { catalogue, coloursOf, effectOf, plain } from "./looks.js";
import { stringChoices, stringList } from "./strings.js";
import { thumbnail } from "./thumbnail.js";

const RATIO = { min: 1 / 16, max: 16, step: 0.25, isRatio: true, words: (value) => `× ${value}` };
const SLIDERS = {
  level: { usual: 100, min: 0, max: 100, words: (value) => `${value}%` },
  speed: { usual: 1, ...RATIO },
  size: { usual: 1, ...RATIO },
};

/** `onReplace` is called when it needs other controls altogether. */
export function lookEditor(look, { onEdit, onReplace, isNew }) {
  const parts = {}; // by key: { element, problem }

  function set(values) {
    for (const [key, value] of Object.entries(values)) setAt(look, [key], value);
    reveal();
    onEdit();
  }

  function part(key, ...content) {
    const problem = h("p", { class: "problem", id: `look:${key}`, role: "alert" });
    parts[key] = { element: h("div", { class: `part of-${key}` }, content, problem), problem };
    return parts[key].element;
  }

  function sliderPart(key) {
    const { usual, ...range } = SLIDERS[key];
    const control = slider(capital(key), range, (value) => set({ [key]: value === usual ? undefined : value }));
    control.show(Number(look[key] ?? usual));
    return part(key, control.element);
  }

  function directionPart() {
    const all = catalogue().directions.map((each) => option(each, capital(each)));
    const select = h("select", { onchange: () => set({ direction: select.value || undefined }) }, option("", "Usual"), all);
    select.value = plain(look.direction);
    return part("direction", labelled("Direction", select));
  }

  function reveal() {
    if (look.levels) return;
    const { name, uses, about: words } = effectOf(look);
    const isEven = name === "solid" && coloursOf(look).length === 1;
    for (const key of ["speed", "size", "direction"]) parts[key].element.hidden = isEven || !uses.includes(key);
    setText(about, words);
  }

  const isDmx = look.input === "dmx";
  const about = hint();
  const colours = !look.levels && colourList(look, set);

  function effectColumns() {
    const all = catalogue().effects.map(({ name }) => [name, [thumbnail({ effect: name }), capital(name)]]);
    const effects = radios("Effect", "effects", all, (effect) => {
      set({ effect });
      colours.show();
    });
    effects.show(effectOf(look).name);
    colours.show();
    colours.text.setAttribute("aria-describedby", "look:colours");
    const shape = [Object.keys(SLIDERS).map(sliderPart), directionPart()];
    return [
      part("effect", h("h3", {}, "Effect"), effects.element, about),
      part("colours", h("h3", {}, "Colours"), colours.element),
      h("div", {}, shape),
    ];
  }

  function capturedColumns() {
    if (isDmx) return [hint("These are captured DMX levels. To change them, capture the scene again.")];
    const replace = () => onReplace(set({ levels: undefined, input: undefined }));
    const words = hint("These are captured levels. They stay as they are, and the level dims them.");
    return [h("div", { class: "column" }, words, sliderPart("level")), h("div", {}, button("Use an effect instead", replace))];
  }

  const hasChoice = !isDmx && (stringChoices().length > 1 || look.strings);
  const strings = hasChoice && part("strings", stringList(look, set, isNew));
  const element = h("div", { class: "look" }, strings, look.levels ? capturedColumns() : effectColumns());
  reveal();
  return {
    element,
    /** `words` by key. Gives those that have no place here. */
    explain(words) {
      for (const [key, { problem }] of Object.entries(parts)) setText(problem, words[key] ?? "");
      if (colours) colours.text.ariaInvalid = Boolean(words.colours);
      return Object.keys(words).flatMap((key) => (parts[key]?.element.hidden === false ? [] : words[key]));
    },
  };
}
