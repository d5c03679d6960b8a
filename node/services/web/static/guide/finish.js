// The last steps: the supply, whose answer saves the output, and what to type into the sender.

import { change } from "../core/access.js";
import { button, h, hint, labelled, redraw } from "../core/dom.js";
import { refresh } from "../core/node.js";
import { listOf, saveSettings } from "../core/settings.js";
import { amps, count } from "../core/words.js";
import { plainly } from "../ports/catalogue.js";
import { chipTitle } from "../ports/chip_picker.js";
import { portTitle } from "../ports/outlets.js";
import { instructions } from "../watch/setup.js";
import { newCode } from "./cards.js";
import { putOut } from "./trial.js";

const RATINGS_A = [2, 3, 5, 10, 20, 30];
const SHARE = 0.8; // of a supply's rating, as the node's current is an estimate
const UNKNOWN_A = 0.5; // for light, on top of what dark pixels draw: what any USB socket gives
const RAINBOW_S = 20;

/** Whether these are the outputs that a new node starts with. */
export const isPlaceholder = (outputs) =>
  outputs.length === 1 && outputs[0].name === "virtual" && outputs[0].driver === "virtual" && outputs[0].pixels === 1024;

function freeName(noun, tables) {
  for (let number = tables.length + 1; ; number++)
    if (!tables.some(({ name }) => plainly(name) === `${noun} ${number}`)) return `${noun} ${number}`;
}

/** `power` is the output's own keys, or a `rating_a` for a new supply. Gives the output as it was saved. */
async function save(output, { rating_a, ...power }) {
  let table;
  await putOut();
  await saveSettings((all) => {
    const others = isPlaceholder(all.outputs) && Object.keys(all.outputs[0]).length === 4 ? [] : all.outputs;
    table = { name: freeName("strip", others), ...output, ...power };
    if (rating_a) {
      table.supply = freeName("supply", (all.supplies ??= []));
      all.supplies.push({ name: table.supply, max_current_a: Number((SHARE * rating_a).toFixed(2)) });
    }
    const looks = others.length ? [] : listOf(all.scenes).flatMap((scene) => [scene, ...listOf(scene.looks)]);
    for (const look of looks.filter(({ strings }) => strings))
      look.strings = listOf(look.strings).map((name) => (plainly(name) === "virtual" ? table.name : name));
    all.outputs = [...others, table];
  });
  return table;
}

export const supply =
  (found) =>
  async ({ go, light, attempt }) => {
    const { pixels } = found.output;
    const { idle_a, worst_case_a } = await light({ ...found.output, green: [pixels] });
    const low_a = Math.ceil(10 * (idle_a + UNKNOWN_A)) / 10;
    const choose = (power, words) =>
      attempt(async () => {
        const table = await save(found.output, power);
        const body = { pattern: "rainbow", outputs: [table.name], seconds: RAINBOW_S };
        await change("PUT", "test", { body }).catch(() => {}); // it is saved, even if the node was locked just now
        await refresh();
        if (location.hash === "#guide") await go(sender(found, table, words), { isFinal: true });
      });
    const rated = (rating_a) => choose({ rating_a }, `${amps(SHARE * rating_a)} A, of a ${rating_a} A supply`);
    const unknown = () => choose({ max_current_a: low_a }, `${amps(low_a)} A. Raise it in Settings once you know the supply`);
    const input = h("input", { type: "number", inputmode: "decimal", min: 0.1, max: 10000, step: "any", required: true });
    const onsubmit = (event) => {
      event.preventDefault();
      rated(input.valueAsNumber);
    };
    return {
      stage: "Supply",
      title: "How many amps does the power supply give?",
      body: [
        h("p", {}, `${count(pixels, "pixel")}, and the last one is now green. If another one is, tap Back.`),
        hint(`At full white they could draw ${amps(worst_case_a)}\u00a0A. The node dims them to stay under ${100 * SHARE}% of the amps on the supply's label.`),
        found.supplies.map(({ name }) => button(`Shared: ${name}`, () => choose({ supply: name }, `Shared, of ${name}`))),
        h(
          "div",
          { class: "numbers thirds" },
          RATINGS_A.map((each) => button(`${each} A`, () => rated(each), { disabled: SHARE * each <= idle_a })),
        ),
        button(h("span", {}, "I don't know ", h("small", {}, `Keeps it dim, at ${amps(low_a)} A`)), unknown, { class: "pattern centred" }),
        h("form", { class: "typed", onsubmit }, labelled("Or type the amps", input), h("button", {}, "Use it")),
      ],
    };
  };

const sender =
  (found, table, limit) =>
  ({ leave }) => {
    const advice = h("div", { class: "column" });
    const facts = {
      Port: portTitle(table),
      Chip: `${chipTitle(table.chip)}${found.left ? ", or one like it" : ""}`,
      "Colour order": table.colour_order ?? found.chip.defaults.colour_order,
      Pixels: String(table.pixels),
      "Current limit": limit,
    };
    return {
      stage: "Sender",
      title: `Saved as “${table.name}”`,
      body: [
        h("dl", {}, Object.entries(facts).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)])),
        h("h3", {}, "Now point your sender here"),
        hint("Leave the sender's colour order at RGB: the node sorts the colours."),
        advice,
        found.isClaimer && newCode(),
        button("Done", leave, { class: "primary large" }),
      ],
      update: (node) => redraw(advice, [node.status.settings.etag, node.status.addresses], () => instructions(node)),
    };
  };
