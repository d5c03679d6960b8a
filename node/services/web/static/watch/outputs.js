// A card for each output: its state, its live picture, its frame rate and its current.

import { card, h, keepRows, option, setText } from "../core/dom.js";
import { memory } from "../core/memory.js";
import { amps, count } from "../core/words.js";
import { gauge } from "./gauge.js";
import { historyOf } from "./history.js";
import { dropIfUnreachable, isRefused, listen, pictures, unlisten } from "./live.js";
import { levels } from "./levels.js";
import { picture } from "./picture.js";
import { statesOf } from "./state.js";

const layouts = memory("localStorage");

function layoutControls(plan, layout, arrange) {
  const zigzag = plan.strings.find((string) => string.zigzag)?.zigzag;
  const shapes = [
    zigzag && option("patch", "As patched"),
    option("strip", "Strip"),
    option("grid", "Grid"),
    option("zigzag", "Zig-zag"),
  ];
  const shape = h("select", { "aria-label": `Layout of ${plan.name}`, onchange: choose }, shapes);
  const width = h("input", {
    type: "number",
    min: 1,
    max: 1000,
    placeholder: zigzag || "width",
    "aria-label": `Grid width of ${plan.name}`,
    oninput: choose,
  });
  const reveal = () => (width.hidden = !["grid", "zigzag"].includes(shape.value));
  shape.value = layout.shape === "patch" && !zigzag ? "strip" : layout.shape;
  width.value = layout.width || "";
  reveal();

  function choose() {
    Object.assign(layout, { shape: shape.value, width: width.validity.valid ? Number(width.value) : 0 });
    layouts.set(`layout ${plan.name}`, layout);
    reveal();
    arrange();
  }
  return h("div", { class: "layout" }, width, shape);
}

function currentAgainst(output, plan, status) {
  if (output.max_current_a) return [output.max_current_a, `of ${output.max_current_a} A limit`];
  const supply = status.supplies.find((each) => each.outputs.includes(output.name));
  return supply
    ? [supply.max_current_a, `of ${supply.max_current_a} A shared`]
    : [plan.worst_case_a, `of ${amps(plan.worst_case_a)} A at white`];
}

function outputCard(plan, detailed) {
  const layout = { shape: "patch", width: 0, ...layouts.get(`layout ${plan.name}`) };
  const view = plan.dmx ? levels(plan.name, plan.dmx.slots) : picture(plan, layout);
  const [badge, rate, current] = [h("span"), gauge("Frame rate"), gauge("Current")];
  const draw = () => view.draw(pictures.get(plan.name)?.rgb);
  const waiting = h(
    "p",
    { class: "hint", hidden: true },
    "The preview is cut off, or too many are open. Trying again…",
  );
  const about = h(
    "p",
    { class: "hint" },
    `${count(plan.dmx?.slots ?? plan.pixels, plan.dmx ? "slot" : "pixel")} · ${plan.chip} · ${plan.device ?? plan.driver}`,
  );
  const element = h(
    "section",
    { class: detailed ? "card output" : "output", "aria-label": `Output ${plan.name}` },
    h(
      "div",
      { class: "heading" },
      h("div", { class: "row" }, h("h3", {}, plan.name), badge),
      detailed && !plan.dmx && !view.element.hidden && layoutControls(plan, layout, view.arrange),
    ),
    detailed && about,
    view.element,
    waiting,
    detailed && h("div", { class: "gauges" }, rate.element, !plan.dmx && current.element),
  );

  function update({ node, output, state }) {
    badge.className = `badge ${state.tone}`;
    setText(badge, state.label);
    waiting.hidden = !isRefused() || !node.reachable;
    draw();
    view.mark?.();
    if (!detailed) return;
    const history = historyOf(node, plan.name);
    // A picture that stands still is sent again now and then, which is no frame rate.
    const isUnfed = output.signal === "none" && !plan.dmx && !node.status.test?.outputs.includes(plan.name);
    const idle = isUnfed ? "No frames" : node.status.playback && output.fps <= 1 && "Still";
    rate.update({
      text: idle || `${output.fps} fps`,
      note: idle ? `${Math.floor(output.max_fps)} fps possible` : `of ${Math.floor(output.max_fps)} possible`,
      limit: output.max_fps,
      history: history.fps,
    });
    const [limit, against] = currentAgainst(output, plan, node.status);
    const note = output.limiting ? `limited to ${Math.round(100 * output.power_scale)}%` : against;
    current.update({
      text: `${amps(output.current_a)} A`,
      note,
      limit,
      history: history.current_a,
      pressed: output.limiting,
    });
  }
  return { element, update, name: plan.name, draw };
}

function outputList(detailed) {
  const element = h("div", { class: "column" });
  let cards = [];
  const draw = (changed) => cards.forEach((each) => changed.has(each.name) && each.draw());
  return {
    element,
    show: () => listen(draw),
    hide: () => unlisten(draw),
    update(node) {
      dropIfUnreachable();
      const states = statesOf(node);
      const items = node.status.outputs.map((output, index) => ({
        node,
        output,
        plan: node.plan.outputs[index],
        state: states[index],
      }));
      cards = keepRows(
        element,
        items,
        ({ plan }) => JSON.stringify(plan),
        ({ plan }) => outputCard(plan, detailed),
      );
    },
  };
}

export const outputs = () => outputList(true);

/** The pictures alone. */
export function previews() {
  const list = outputList(false);
  return { ...list, element: card("On the wire", list.element) };
}
