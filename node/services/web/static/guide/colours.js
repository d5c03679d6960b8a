// The steps that find the colour order, and with it a chip that is not known.

import { button, h, hint } from "../core/dom.js";
import { chipTitle } from "../ports/chip_picker.js";
import { colourAnswers, colourToLight, realOrder } from "../settings/order.js";
import { length } from "./length.js";

// A wrong chip may take any data for full white, so only this many pixels' worth is sent: about 0.5 A.
const FEW = [1, 2, 3, 4, 5, 6, 7, 8];
// One of each family, the most sold first. Most other chips take the same data as one of these.
const LIKELY = [
  ...["ws2812b", "sk6812rgbw", "ws2811", "ws2814", "ws2805", "ucs8903", "ucs8904"],
  ...["tm1814", "tm1914", "tm1908", "apa102", "ws2801", "lpd8806", "p9813", "hd108"],
];

const rank = ({ name }) => (LIKELY.includes(name) ? LIKELY.indexOf(name) : LIKELY.length);
const likely = ({ chips }) => chips.toSorted((a, b) => rank(a) - rank(b));
const swatches = (colours) =>
  h(
    "div",
    { class: "strip", "aria-hidden": "true" },
    colours.map((each) => h("span", { class: `swatch ${each}` })),
  );

/** Tries the first of the chips that are `left`. */
export function guess(found, left = likely(found)) {
  const [chip, ...rest] = left;
  return chip ? colour({ ...found, chip, left: rest, output: { ...found.port, chip: chip.name } }) : noChip(found);
}

const trying = (found) => {
  const all = likely(found).length;
  return found.left && hint(`Trying ${chipTitle(found.chip.name)}, chip ${all - found.left.length} of ${all}.`);
};

export const colour =
  (found, seen = []) =>
  async ({ go, light }) => {
    const sent = found.chip.defaults.colour_order;
    await light({ ...found.output, pixels: FEW.length, [colourToLight(sent, seen)]: FEW });
    function answer(letter) {
      if (seen.length + 2 < sent.length) return go(colour(found, [...seen, letter]));
      const order = realOrder(sent, [...seen, letter]);
      const known = { ...found, output: { ...found.output, ...(order !== sent && { colour_order: order }) } };
      go(found.left ? check(known) : length(known));
    }
    const wrong = (isDark) => () => {
      // Before all the other chips are tried, the likelier causes of darkness are named.
      const isFirst = found.left?.length === likely(found).length - 1;
      go(found.left && !(isDark && isFirst) ? guess(found, found.left) : trouble(found, isDark));
    };
    return {
      stage: "Colours",
      title: seen.length ? "Which colour are they now?" : "Which colour are the first pixels?",
      body: [
        hint(`Look at the ${FEW.length} pixels nearest the node. Question ${seen.length + 1} of ${sent.length - 1}.`),
        h("div", { class: "answers" }, colourAnswers(sent, seen, answer)),
        h("div", { class: "pair" }, button("Mixed colours", wrong(false)), button("Nothing is lit", wrong(true))),
        trying(found),
      ],
    };
  };

/** One colour alone can look right on the wrong chip. */
const check =
  (found) =>
  async ({ go, light }) => {
    await light({ ...found.output, pixels: FEW.length, red: [1], green: [2, 3], blue: [4, 5, 6] });
    return {
      stage: "Colours",
      title: "Do you see 1 red, 2 green and 3 blue pixels?",
      body: [
        swatches(["red", "green", "green", "blue", "blue", "blue", "black", "black"]),
        hint("On some 12 V and 24 V strips, one pixel is a group of 3 or 6 LEDs."),
        h(
          "div",
          { class: "pair" },
          button("Yes", () => go(length(found)), { class: "primary large" }),
          button("No", () => go(guess(found, found.left)), { class: "large" }),
        ),
        trying(found),
      ],
    };
  };

const wiringChecks = () =>
  h(
    "ul",
    { class: "checks" },
    [
      "The pixels have power, at their own voltage.",
      "The data wire goes to the end marked DIN or DI. The arrows point away from the node.",
      "The pixels' ground is joined to the node's ground.",
      "A level shifter raises the data from 3.3 V to 5 V. Many pixels need one.",
    ].map((each) => h("li", {}, each)),
  );

const trouble =
  (found, isDark) =>
  ({ go }) => ({
    stage: "Colours",
    title: isDark ? "Nothing is lit. Check the wiring" : `These may not be ${chipTitle(found.chip.name)} pixels`,
    body: [
      isDark ? wiringChecks() : h("p", {}, "Mixed colours mean another chip, such as RGBW in place of RGB, or a loose ground wire."),
      button("Light them again", () => go(colour({ ...found, output: { ...found.port, chip: found.chip.name } })), {
        class: isDark ? "primary large" : "large",
      }),
      button("Try other chips", () => go(guess(found, found.left)), { class: isDark ? "large" : "primary large" }),
    ],
  });

const noChip =
  (found) =>
  ({ go }) => ({
    stage: "Colours",
    title: "No chip fits. Check the wiring",
    body: [
      wiringChecks(),
      hint(`The node has tried all ${found.chips.length} chips that it knows for this port.`),
      button("Try them again", () => go(guess(found)), { class: "primary large" }),
    ],
  });
