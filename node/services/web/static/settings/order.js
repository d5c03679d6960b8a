// Finds a string's colour order by lighting one colour at a time and asking which one is seen.

import { change } from "../core/access.js";
import { changeSettings, stopTest } from "../core/actions.js";
import { button, card, fill, h, hint, labelled, option, redraw } from "../core/dom.js";
import { request } from "../core/http.js";
import { node } from "../core/node.js";
import { attempt, toast } from "../core/toast.js";
import { capital } from "../core/words.js";

const COLOURS = { R: "red", G: "green", B: "blue", W: "white" };
const FIVE_COLOURS = { ...COLOURS, W: "warm", C: "cold" };
const ANSWER_S = 300;

/** The place that carried red drives the colour that was seen, and so on. The last place takes the colour left over. */
export function realOrder(sent, seen) {
  const left = [...sent].find((colour) => !seen.includes(colour));
  return [...sent].map((colour) => seen["RGBWC".indexOf(colour)] ?? left).join("");
}

const title = (name) => capital(name === "warm" || name === "cold" ? `${name} white` : name);

const coloursOf = (order) => (order.length === 5 ? FIVE_COLOURS : COLOURS);

/** For the next question, after the answers in `seen`. */
export const colourToLight = (order, seen) => coloursOf(order)["RGBW"[seen.length]];

/** A button for each of the chip's colours, which gives `answer` its letter. */
export const colourAnswers = (order, seen, answer) =>
  [..."RGBWC".slice(0, order.length)].map((letter) => {
    const name = coloursOf(order)[letter];
    const label = [h("span", { class: `swatch ${name}` }), title(name)];
    return button(label, () => answer(letter), { class: "pattern", disabled: seen.includes(letter) });
  });

function targetsOf(plan) {
  return plan.outputs.flatMap(({ name, strings, dmx }, output) => {
    if (dmx) return [];
    const alike = strings.every((string) => string.colour_order === strings[0].colour_order);
    const whole = alike ? [{ label: name, name, output, order: strings[0].colour_order }] : [];
    const each = strings.map((one, string) => ({
      label: `${name}: ${one.name}`,
      name,
      output,
      string,
      order: one.colour_order,
    }));
    return strings.length > 1 ? [...whole, ...each] : whole;
  });
}

async function setOrder({ output, string }, order, etag) {
  const set = (path, value) => ({ path: ["outputs", output, ...path, "colour_order"], value });
  const strings = (await request("GET", "config")).data.outputs[output]?.strings ?? [];
  // A string's own order would win over its output's.
  const changes =
    string === undefined
      ? [
          set([], order),
          ...strings.flatMap((each, place) => (each.colour_order ? [set(["strings", place], null)] : [])),
        ]
      : [set(["strings", string], order)];
  await changeSettings("PATCH", "config", { body: changes, etag });
}

export function colourOrder() {
  const choice = h("select");
  const start = button("Start", () =>
    ask({ ...targetsOf(node.plan)[choice.value], etag: node.status.settings.etag }, []),
  );
  const intro = h(
    "fieldset",
    { class: "column" },
    hint("Wrong colours? The node lights one at a time, and you say which you see."),
    labelled("Pixels to check", choice),
    start,
  );
  const question = h("div", { class: "column", hidden: true });

  let lit = null; // what the open question is about

  function close() {
    lit = null;
    [intro.hidden, question.hidden] = [false, true];
    start.focus();
  }

  async function giveUp(advice) {
    close();
    await stopTest();
    if (advice) toast(advice, "warn");
  }

  async function ask(target, seen) {
    lit = null;
    if (seen.length === target.order.length - 1) return finish(target, realOrder(target.order, seen));
    const body = { pattern: colourToLight(target.order, seen), outputs: [target.name], seconds: ANSWER_S };
    if (!(await attempt(() => change("PUT", "test", { body })))) return close();
    lit = { ...body, before: node.status };
    const answers = colourAnswers(target.order, seen, (letter) => ask(target, [...seen, letter]));
    const prompt = h(
      "p",
      { tabindex: -1 },
      `Step ${seen.length + 1} of ${target.order.length - 1}. Which colour is ${target.label} now?`,
    );
    const mixed = () =>
      giveUp("Mixed colours along a string mean the wrong chip, such as RGB for RGBW. Check its chip in Settings.");
    fill(
      question,
      prompt,
      h("div", { class: "pair" }, answers),
      h(
        "div",
        { class: "row end" },
        button("Mixed colours", mixed, { class: "quiet" }),
        button("Cancel", () => giveUp(), { class: "quiet" }),
      ),
    );
    [intro.hidden, question.hidden] = [true, false];
    prompt.focus();
  }

  async function finish(target, order) {
    await giveUp();
    if (order === target.order) return toast(`The order of ${target.label} is right already: ${order}.`);
    await attempt(async () => {
      await setOrder(target, order, target.etag);
      toast(`The order of ${target.label} is now ${order}.`);
    });
  }

  return {
    element: card("Colour order", intro, question),
    update({ status, plan }) {
      intro.disabled = status.locked || plan.outputs.every((output) => output.dmx);
      // An answer about any other picture would set a wrong order.
      if (
        lit &&
        status !== lit.before &&
        !(status.test?.pattern === lit.pattern && status.test.outputs.includes(lit.outputs[0]))
      )
        close();
      redraw(
        choice,
        targetsOf(plan).map((target) => target.label),
        (labels) => labels.map((label, place) => option(place, label)),
      );
    },
  };
}
