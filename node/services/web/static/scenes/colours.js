// A look's colours: its own, a palette's or the effect's. Changing one of the latter makes them its own.

import { button, fill, h, option } from "../core/dom.js";
import { listOf } from "../core/settings.js";
import { capital } from "../core/words.js";
import { cssOf } from "./colour.js";
import { painted } from "./controls.js";
import { catalogue, coloursOf, paletteOf } from "./looks.js";
import { picker } from "./picker.js";

const MOST_COLOURS = 16;
const OWN = "own";

export function colourList(look, set) {
  let at = 0;
  const chips = h("div", { class: "chips" });
  const own = option(OWN, "My own colours");
  const palettes = catalogue().palettes.map(({ name }) => option(name, `Palette: ${capital(name)}`));
  const source = h("select", { "aria-label": "Palette" }, option("", "The effect's colours"), own, palettes);
  const one = picker((colour) => keep(coloursOf(look).with(at, colour)));
  const remove = button("Remove this colour", () => rearrange(coloursOf(look).toSpliced(at, 1), Math.max(at - 1, 0)), {
    class: "quiet",
  });

  function keep(colours) {
    set({ colours, palette: undefined });
    drawChips();
  }

  function rearrange(colours, chosen) {
    set({ colours, palette: undefined });
    choose(chosen);
  }

  function choose(place) {
    at = place;
    show();
    chips.children[at].focus();
  }

  function drawChips() {
    const colours = coloursOf(look);
    const chip = (colour, place) =>
      painted(
        button("", () => choose(place), { "aria-label": `Colour ${place + 1}: ${colour}`, "aria-current": place === at && "true" }),
        cssOf(colour),
      );
    const add = () => rearrange([...colours, colours[at]], colours.length);
    fill(chips, colours.map(chip), colours.length < MOST_COLOURS && button("+", add, { "aria-label": "Add a colour" }));
    source.value = listOf(look.colours).length ? OWN : (paletteOf(look)?.name ?? "");
    remove.hidden = colours.length < 2;
  }

  function show() {
    at = Math.min(at, coloursOf(look).length - 1);
    drawChips();
    one.show(coloursOf(look)[at]);
  }

  source.addEventListener("change", () => {
    if (source.value === OWN) return keep(coloursOf(look));
    set({ colours: undefined, palette: source.value || undefined });
    show();
  });
  one.element.append(remove);
  return { element: h("div", { class: "column" }, source, chips, one.element), text: one.text, show };
}
