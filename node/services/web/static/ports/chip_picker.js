// The choice of a chip.

import { h, option } from "../core/dom.js";
import { plainly } from "./catalogue.js";

export const chipTitle = (name) => String(name).toUpperCase().replace(/(\d)(RGBW)$/, "$1 $2");

/**
 * A <select> whose value is the chip's name. `chips` are the catalogue's, and `kinds` are those that the port takes.
 * `blank` labels an empty choice. With `isBrief` it leaves out each chip's colours and voltage.
 */
export function chipPicker(chips, { value = "", kinds, blank, isBrief = false, ...attributes } = {}) {
  const chosen = plainly(value);
  const fit = chips.filter(({ name, kind }) => !kinds || kinds.includes(kind) || name === chosen);
  const groups = Map.groupBy(
    fit.toSorted((a, b) => b.is_usual - a.is_usual || a.name.localeCompare(b.name)),
    ({ is_usual, kind }) => (is_usual ? "Most common" : kind === "clocked" ? "With a clock wire" : "With one data wire"),
  );
  const label = ({ name, defaults }) =>
    isBrief ? chipTitle(name) : `${chipTitle(name)} (${defaults.input.toUpperCase()}, ${defaults.supply_v} V)`;
  const select = h(
    "select",
    attributes,
    (blank || !chosen) && option("", blank ?? "Choose…"),
    chosen && !fit.some(({ name }) => name === chosen) && option(chosen, String(value)),
    [...groups].map(([heading, all]) =>
      h(
        "optgroup",
        { label: heading },
        all.map((chip) => option(chip.name, label(chip))),
      ),
    ),
  );
  select.value = chosen;
  return select;
}
