// Which outputs and strings show a look.

import { fold, h, hint, setText, tick } from "../core/dom.js";
import { node } from "../core/node.js";
import { folded } from "../core/playable.js";
import { listOf } from "../core/settings.js";
import { whereOf } from "./looks.js";

/** Each output of pixels, and the strings of one that has several: { name, label, spellings, isString }. */
export function stringChoices() {
  const outputs = node.plan.outputs.filter((each) => !each.dmx);
  const uses = Map.groupBy([...outputs, ...outputs.flatMap((each) => each.strings)], ({ name }) => folded(name));
  return outputs.flatMap((output) => {
    const strings = output.strings.map(({ name }, place) => {
      const isTwin = output.strings.some((each, at) => each.name === name && at !== place);
      const isAlone = uses.get(folded(name)).length === 1;
      const spellings = [isAlone && name, !isTwin && `${output.name}/${name}`, `${output.name}/#${place + 1}`].filter(Boolean);
      return { name: spellings[0], label: name, spellings, isString: true };
    });
    const whole = { name: output.name, label: output.name, spellings: [output.name] };
    return strings.length > 1 ? [whole, ...strings] : { ...whole, spellings: [output.name, ...strings[0].spellings] };
  });
}

export function stringList(look, set, isOpen) {
  const summary = h("span", {}, `On ${whereOf(look)}`);

  function content() {
    const choices = stringChoices();
    const unlisted = new Map(listOf(look.strings).map((name) => [folded(name), String(name)]));
    const row = ({ name, label, spellings, isString }) => {
      const element = tick(label, spellings.filter((each) => unlisted.delete(folded(each))).length > 0);
      element.control.value = name;
      element.classList.toggle("within", Boolean(isString));
      return element;
    };
    const rows = choices.map(row);
    rows.push(...[...unlisted.values()].map((name) => row({ name, label: name, spellings: [name] })));
    const onchange = () => {
      const strings = rows.filter((each) => each.control.checked).map((each) => each.control.value);
      set({ strings: strings.length ? strings : undefined });
      setText(summary, `On ${whereOf(look)}`);
    };
    return [
      h("fieldset", { class: "scrolls", "aria-label": "Strings", onchange }, rows),
      hint("With none ticked it is on all. A later look covers an earlier one, and a string with none is dark."),
    ];
  }
  return fold(summary, content, { open: isOpen, class: "strings" });
}
