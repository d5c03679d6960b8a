// The display as it stands, live. A tap on a prop tests it.

import { button, fill, h, hint, option } from "../core/dom.js";
import { tryGet } from "../core/http.js";
import { node } from "../core/node.js";
import { capital, count } from "../core/words.js";
import { listen, unlisten } from "../watch/live.js";
import { arrange } from "./arrange.js";
import { stage } from "./stage.js";
import { propOf, stringsOf } from "./strings.js";
import { isTested, startTest, tap, testedStrings, toggleTest, walkReadout } from "./testing.js";

const PATTERNS = ["white", "red", "green", "blue", "rainbow", "walk", "ruler", "order"];
const FEW_PROPS = 8; // more are folded

export function display() {
  let [plan, strings, props, buttons, marked] = [null, new Map(), null, [], null];
  const view = stage({ isChosen: (prop) => isTested(prop.strings) });
  const walk = walkReadout(() => [...strings.values()]);
  const open = button("Arrange", () => arrange(props, strings));
  const pattern = h("select", { onchange: choose }, PATTERNS.map((each) => option(each, capital(each))));
  const list = h("div");
  const none = hint("No string has a shape yet. Arrange them as they stand, or import a show from xLights.");
  const element = h(
    "section",
    { class: "card display", "aria-label": "Display" },
    h("div", { class: "heading" }, h("h2", {}, "Display"), open),
    none,
    view.element,
    walk.element,
    list,
    h("label", { class: "tapping hint" }, "A tap on a prop tests it with", pattern),
  );
  [none.hidden, view.element.hidden] = [true, true];
  view.element.addEventListener("click", (event) => {
    const prop = view.propAt(event);
    if (prop) toggleTest(prop.strings);
  });

  function choose() {
    tap.pattern = pattern.value;
    if (testedStrings()) startTest(testedStrings());
  }

  async function load() {
    const mine = (plan = node.plan);
    strings = stringsOf(mine);
    const layout = [...strings.values()].some((each) => each.prop) ? await tryGet("layout", { isSlow: true }) : { props: [] };
    if (mine !== plan) return;
    if (!layout) return (plan = null); // the next status tries again
    props = layout.props.map((each) => propOf(each, strings));
    [none.hidden, view.element.hidden, list.hidden] = [props.length > 0, !props.length, !props.length];
    view.show(props);
    buttons = props.map(({ table, strings }) =>
      button(table.name, () => toggleTest(strings), { class: "info", "aria-label": `Test ${table.name}` }),
    );
    const row = h("div", { class: "row props" }, buttons);
    fill(list, props.length > FEW_PROPS ? h("details", {}, h("summary", {}, count(props.length, "prop")), row) : row);
    mark();
  }

  function mark() {
    open.disabled = node.status.locked || !props;
    buttons.forEach((each, index) => (each.ariaPressed = isTested(props[index].strings)));
    if (marked !== (marked = testedStrings())) view.label();
  }

  function draw() {
    if (props?.length) view.draw();
    const lit = walk.draw();
    view.point(lit?.string, lit?.own - 1);
  }

  return {
    element,
    show: () => listen(draw),
    hide: () => unlisten(draw),
    update() {
      if (plan !== node.plan) load();
      element.hidden = !strings.size;
      pattern.value = tap.pattern;
      mark();
      draw();
    },
  };
}
