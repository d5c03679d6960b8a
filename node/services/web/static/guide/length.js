// The steps that find the length. The node lights every 100th pixel, then every 10th from the last of those, then each.

import { button, h, hint, labelled } from "../core/dom.js";
import { supply } from "./finish.js";

const REACHES = [1200, 800, 400, 300, 200, 100, 50]; // a port may not take the longest
const MOST_PIXELS = 20000;
const WORDS = {
  100: ["How many pixels are lit?", "Every 100th pixel is lit, from the first. Look along the whole length."],
  10: ["How many are lit now?", "Every 10th pixel is lit, in the last 100 or fewer."],
  1: ["And how many now?", "The last few pixels are lit, at the far end."],
};

const marksOf = (first, step, reach) =>
  Array.from({ length: step === 100 ? 12 : 10 }, (_, place) => first + place * step).filter((pixel) => pixel <= reach);

const withLength = (found, pixels) => supply({ ...found, output: { ...found.output, pixels } });

/** The first question, with as many pixels as the port takes. */
export const length = (found) => async (tools) => {
  let limit;
  for (const reach of REACHES) {
    try {
      return await count({ ...found, reach, limit }, 1, reach > 100 ? 100 : 10)(tools);
    } catch (error) {
      if (!["port_failed", "invalid"].includes(error.code)) throw error;
      limit = error;
    }
  }
  throw limit;
};

const count =
  (found, first, step) =>
  async ({ go, light }) => {
    const marks = marksOf(first, step, found.reach);
    await light({ ...found.output, pixels: found.reach, green: marks });
    function answer(last) {
      if (step > 1) go(count(found, last, step / 10));
      else go(last < found.reach ? withLength(found, last) : typedLength(found));
    }
    const [title, about] = WORDS[step];
    return {
      stage: "Length",
      title,
      body: [
        hint(`${about} LEDs that light as a group count as one.`),
        h(
          "div",
          { class: "numbers" },
          marks.map((pixel, place) => button(String(place + 1), () => answer(pixel))),
        ),
        lengthForm(found, go, "Or type the number of pixels"),
      ],
    };
  };

export const typedLength =
  (found) =>
  ({ go }) => ({
    stage: "Length",
    title: "How many pixels are there?",
    body: [
      found.reach && hint(`There are at least ${found.reach}, which is as far as the guide counts on this port.`),
      found.limit && hint(found.limit.causes),
      lengthForm(found, go, "Number of pixels", found.reach),
    ],
  });

function lengthForm(found, go, label, value) {
  const input = h("input", { type: "number", inputmode: "numeric", min: 1, max: MOST_PIXELS, required: true, value });
  const onsubmit = (event) => {
    event.preventDefault();
    go(withLength(found, input.valueAsNumber));
  };
  return h("form", { class: "typed", onsubmit }, labelled(label, input), h("button", {}, "Use it"));
}
