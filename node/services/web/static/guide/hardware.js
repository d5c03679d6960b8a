// The steps that ask what is plugged in: the port, and the chip.
//
// Each step is made from `found`, all that is known so far. Its `output` has the keys that will be saved.

import { button, h, hint, labelled } from "../core/dom.js";
import { request } from "../core/http.js";
import { loadCatalogue, takesChip } from "../ports/catalogue.js";
import { chipPicker, chipTitle } from "../ports/chip_picker.js";
import { portPicker } from "../ports/port_picker.js";
import { newCode } from "./cards.js";
import { colour, guess } from "./colours.js";
import { typedLength } from "./length.js";

export function port({ isClaimer = false } = {}) {
  let chosen; // for the way back
  return async ({ go }) => {
    const [{ data: settings }, catalogue] = await Promise.all([request("GET", "config"), loadCatalogue()]);
    const note = hint();
    const next = button("Next", null, { class: "primary large stays", disabled: true });
    const picker = portPicker({
      outputs: settings.outputs,
      current: chosen,
      onChange([output], connection) {
        const isDmx = Boolean(output) && !takesChip(connection);
        note.textContent = isDmx ? "This guide is for pixels. Add a DMX output under Settings." : "";
        next.disabled = !output || isDmx;
        next.onclick = () => {
          const chips = catalogue.chips.filter(({ kind }) => connection.kinds.includes(kind));
          go(chip({ isClaimer, chips, supplies: settings.supplies ?? [], port: (chosen = output) }));
        };
      },
    });
    return {
      stage: "Port",
      above: (isClaimer && newCode()) || null,
      title: "Where are the pixels plugged in?",
      body: [picker.element, note, next],
    };
  };
}

const chip = (found) => ({ go }) => {
  const isVirtual = found.port.driver === "virtual"; // nothing would light
  function choose(name) {
    const known = { ...found, chip: found.chips.find((each) => each.name === name), output: { ...found.port, chip: name } };
    go(isVirtual ? typedLength(known) : colour(known));
  }
  const usual = ({ name, defaults }) =>
    button(
      h("span", {}, chipTitle(name), " ", h("small", {}, `${defaults.input.toUpperCase()}, ${defaults.supply_v} V`)),
      () => choose(name),
      { class: "pattern" },
    );
  const other = chipPicker(found.chips, { required: true });
  const onsubmit = (event) => {
    event.preventDefault();
    choose(other.value);
  };
  return {
    stage: "Chip",
    title: "Which chip do the pixels have?",
    body: [
      hint("It is printed on the reel or the bag. Switch the pixels' power on now: the node lights only a few, dimly."),
      h("div", { class: "pair" }, found.chips.filter((each) => each.is_usual).map(usual)),
      !isVirtual && button("I don't know", () => go(guess(found)), { class: "large" }),
      h("form", { class: "typed", onsubmit }, labelled("Another chip", other), h("button", {}, "Use it")),
    ],
  };
};
