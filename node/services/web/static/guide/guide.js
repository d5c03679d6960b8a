// Leads through steps, one question on the screen at a time.
//
// A step is an async function of `{ go, leave, attempt, light }` that gives { stage?, title, body, update? }.
// It may light pixels before it asks. If the node refuses that, the cause is shown in place of the question.

import { button, fill, h } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { opening } from "./claim.js";
import { light, putOut } from "./trial.js";

const STAGES = ["Port", "Chip", "Colours", "Length", "Supply", "Sender"];

const progress = (stage) =>
  h(
    "ol",
    { class: "stages", "aria-label": "Steps" },
    STAGES.map((each, place) =>
      h("li", { "aria-current": each === stage && "step", class: place < STAGES.indexOf(stage) && "passed" }, each),
    ),
  );

export function guide() {
  const element = h("section", { class: "card guide", "aria-label": "Set-up guide" });
  let [trail, shown, turn] = [[], null, 0];

  const leave = () => location.assign("#watch");
  const isThere = () => location.hash === "#guide";

  /** With `isFinal` there is no way back. */
  function go(step, { isFinal = false } = {}) {
    trail = isFinal ? [step] : [...trail, step];
    return run();
  }

  function back() {
    trail.pop();
    run();
  }

  async function run() {
    const mine = ++turn;
    const problem = h("p", { class: "problem", role: "alert" });
    const fail = (error) => {
      if (!(error instanceof Refusal)) throw error;
      const body = [h("p", { role: "alert" }, error.causes), button("Try again", run, { class: "primary large" })];
      if (mine === turn) draw({ stage: shown?.stage, title: "The guide cannot go on", body }, problem);
    };
    let lights = false;
    const tools = {
      go,
      leave,
      light(body) {
        lights = true;
        return mine === turn ? light(body, fail) : Promise.reject(new Refusal({ code: "cancelled" }));
      },
      attempt: (action) =>
        whileBusy(action).catch((error) => {
          if (!(error instanceof Refusal)) throw error;
          problem.textContent = error.code === "cancelled" ? "" : error.causes;
          problem.scrollIntoView({ block: "nearest" });
        }),
    };
    await whileBusy(async () => {
      const made = await trail.at(-1)(tools);
      if (mine !== turn) return;
      if (!lights) putOut();
      draw(made, problem);
    }).catch(fail);
  }

  /** A second tap must not answer a question whose pixels are not lit yet. */
  async function whileBusy(action) {
    const [answers, focused] = [element.querySelector("fieldset"), document.activeElement];
    if (answers) answers.disabled = true;
    try {
      await action();
    } finally {
      if (answers) answers.disabled = false;
      if (answers?.contains(focused) && document.activeElement === document.body) focused.focus();
    }
  }

  function draw(made, problem) {
    shown = made;
    const heading = h("h2", { tabindex: -1, id: "guide:question" }, made.title);
    const isOpen = made.stage && made.stage !== STAGES.at(-1);
    fill(
      element,
      made.above,
      made.stage && progress(made.stage),
      heading,
      h("fieldset", { class: "column", "aria-labelledby": heading.id }, made.body),
      problem,
      (isOpen || trail.length > 1) &&
        h(
          "div",
          { class: "row exits" },
          trail.length > 1 && button("Back", back, { class: "quiet" }),
          button("Cancel", leave, { class: "quiet" }),
        ),
    );
    scrollTo(0, 0);
    (made.above ?? heading).focus({ preventScroll: true });
  }

  // A screen that has gone to sleep keeps its place. Another view ends the guide.
  addEventListener("hashchange", () => {
    if (isThere()) return;
    [trail, shown] = [[], null];
    turn++;
    fill(element);
    putOut();
  });

  return {
    element,
    show: () => trail.length || go(opening),
    update: (node) => shown?.update?.(node),
  };
}
