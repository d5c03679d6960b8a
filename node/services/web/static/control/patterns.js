// Test patterns, on one output or all. A banner shows the time left, and Stop.

import { act, stopTest } from "../core/actions.js";
import { button, card, h, labelled, option, redraw } from "../core/dom.js";
import { capital } from "../core/words.js";

const PATTERNS = {
  red: "",
  green: "",
  blue: "",
  white: "",
  rainbow: "moves from pixel 1",
  walk: "one pixel at a time",
  ruler: "10th green, 100th red",
  order: "1 red, 2 green, 3 blue",
  number: "counts the output",
  black: "all off",
};

export function patterns() {
  let running = null;
  const choice = (options, value) =>
    Object.assign(h("select", { onchange: () => running && start(running) }, options), { value });
  const output = choice([], "");
  const level = choice(
    [10, 25, 50, 75, 100].map((each) => option(each, `${each}%`)),
    50,
  );
  const seconds = choice([option(10, "10 s"), option(60, "1 min"), option(600, "10 min"), option(3600, "1 hour")], 60);
  const start = (pattern) =>
    act("test", {
      pattern,
      outputs: output.value ? [output.value] : [],
      level: Number(level.value),
      seconds: Number(seconds.value),
    });
  const buttons = Object.entries(PATTERNS).map(([pattern, about]) =>
    button(
      [h("span", { class: `swatch ${pattern}` }), h("span", {}, capital(pattern), about && h("small", {}, about))],
      () => (pattern === running ? stopTest() : start(pattern)),
      { class: "pattern info", value: pattern },
    ),
  );
  const controls = h(
    "fieldset",
    { class: "column" },
    h(
      "div",
      { class: "choices" },
      labelled("Output", output),
      labelled("Level", level),
      labelled("Ends after", seconds),
    ),
    h("div", { class: "patterns" }, buttons),
  );
  return {
    element: card("Test patterns", controls),
    update({ status }) {
      controls.disabled = status.locked;
      running = status.test?.pattern in PATTERNS ? status.test.pattern : null;
      for (const each of buttons) each.ariaPressed = each.value === running;
      redraw(
        output,
        status.outputs.filter((each) => !each.slots).map((each) => each.name),
        (names) => [option("", "All"), names.map((name) => option(name))],
      );
    },
  };
}
