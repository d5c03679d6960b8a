// The scenes as tiles. With none yet, some looks to begin from.

import { button, card, h, hint, keepRows, redraw } from "../core/dom.js";
import { folded, play } from "../core/playable.js";
import { listOf, settings } from "../core/settings.js";
import { capture } from "./capture.js";
import { editScene } from "./editor.js";
import { catalogue, describe } from "./looks.js";
import { reorder } from "./order.js";
import { freeName, isIdle } from "./saving.js";
import { thumbnail } from "./thumbnail.js";

const STARTERS = [
  { name: "Warm white" },
  { name: "Candlelight", effect: "candle" },
  { name: "Sunset", effect: "gradient", palette: "sunset" },
  { name: "Aurora", effect: "noise" },
];

const copy = (scene) => editScene({ ...scene, name: freeName(scene.name) });
const face = (scene) => [thumbnail(scene), h("strong", {}, String(scene.name))];

function starter(scene) {
  const attributes = { class: "face", "aria-label": `Begin from ${scene.name}` };
  return h(
    "div",
    { class: "tile" },
    button(face(scene), () => copy(scene), attributes),
  );
}

/** It stays while its scene changes, so that the keyboard comes back to it from the editor. */
function tile({ scene: { name } }) {
  let shown;
  const start = button("", () => play(String(name)), { class: "face", "aria-label": `Play ${name}` });
  const [facts, badges] = [hint(), h("span", { class: "badges" })];
  const edit = button("Edit", () => editScene(shown, shown), { class: "quiet", "aria-label": `Edit ${name}` });
  const twin = button("", () => copy(shown), { class: "icon copy", "aria-label": `Duplicate ${name}`, title: "Duplicate" });
  const element = h("li", { class: "tile" }, start, badges, facts, h("div", { class: "heading" }, edit, twin));
  return {
    element,
    update({ scene, status: { playback, locked } }) {
      shown = scene;
      const isOn = Boolean(playback) && folded(playback.item) === folded(name);
      redraw(start, scene, face);
      redraw(facts, scene, describe);
      redraw(badges, [isOn, playback?.in_control, isIdle(name)], () => [
        isOn && h("span", { class: `badge ${playback.in_control ? "good" : "warn"}` }, playback.in_control ? "On" : "Waiting"),
        isIdle(name) && h("span", { class: "badge info" }, "Power-on"),
      ]);
      start.ariaCurrent = isOn;
      edit.disabled = twin.disabled = locked;
    },
  };
}

export function tiles() {
  const list = h("ul", { class: "tiles" });
  const starters = h("div", { class: "tiles" });
  const welcome = h("p", {}, "A scene is light that the node makes itself, with no console. Pick one to begin from.");
  const empty = h("fieldset", { class: "column", hidden: true }, welcome, starters);
  const order = button("Reorder…", reorder);
  const ways = h(
    "fieldset",
    { class: "row fills", disabled: true },
    button("New scene", () => copy({ name: "Scene 1" }), { class: "primary" }),
    button("Keep what is on now…", capture),
    order,
  );
  return {
    element: card("Scenes", list, empty, ways),
    update({ status }) {
      if ([catalogue(), settings()].includes(null)) return;
      const items = listOf(settings().scenes).map((scene) => ({ scene, status }));
      keepRows(list, items, ({ scene }) => String(scene.name), tile);
      [list.hidden, empty.hidden, order.hidden] = [!items.length, items.length > 0, items.length < 2];
      redraw(starters, empty.hidden, () => !empty.hidden && STARTERS.map(starter));
      empty.disabled = ways.disabled = status.locked;
    },
  };
}
