// The buttons on GPIO pins, and the channel by which a console picks scenes. Their rarer keys are under Settings.

import { formDialog } from "../core/dialog.js";
import { button, card, h, hint, keepRows, labelled, option, redraw } from "../core/dom.js";
import { kinds, offer, titleOf } from "../core/playable.js";
import { numberOrText, numberSetting } from "../core/setting.js";
import { listOf, replaceIn, saveSettings, settings } from "../core/settings.js";
import { names } from "../core/words.js";
import { plain } from "./looks.js";

const MOST_LEVELS = 12; // that are listed
const ACTIONS = {
  play: { title: "Plays", keys: ["play", "lifts_blackout"] },
  step: { title: "Steps through scenes", keys: ["scenes", "lifts_blackout"] },
  hold: { title: "Holds above every console", keys: ["play"] },
  blackout: { title: "Toggles blackout", keys: [] },
};

const actionOf = (table) => plain(table.action ?? "play");

function edit(old) {
  const gpio = h("input", { required: true, inputmode: "numeric", autocomplete: "off", value: old?.gpio });
  const actions = Object.entries(ACTIONS).map(([name, { title }]) => option(name, title));
  const action = Object.assign(h("select", { onchange: reveal }, actions), { value: actionOf(old ?? {}) });
  const play = h("select");
  const what = labelled("What", play);

  function reveal() {
    what.hidden = !ACTIONS[action.value].keys.includes("play");
    const from = kinds().filter(({ title }) => action.value !== "hold" || title === "Scenes");
    offer(play, play.value || String(old?.play ?? ""), { from });
  }

  function submit() {
    const table = { ...old, gpio: numberOrText(gpio.value.trim()), action: action.value, play: play.value || undefined };
    for (const key of ["play", "scenes", "lifts_blackout"]) if (!ACTIONS[action.value].keys.includes(key)) delete table[key];
    return saveSettings((all) => replaceIn(all, "buttons", old, table));
  }

  const remove = old && {
    warning: `The button on GPIO ${old.gpio} does nothing any more.`,
    action: () => saveSettings((all) => replaceIn(all, "buttons", old)),
  };
  const about = hint("Wire the contact between that pin and ground. The GPIO's number is not the header pin's.");
  const content = [h("div", {}, labelled("GPIO", gpio), about), labelled("Action", action), what];
  reveal();
  formDialog(old ? "Edit the button" : "New button", content, { submit, remove });
}

function entry({ table }) {
  const what = table.play ? titleOf(table.play) : names(listOf(table.scenes).map(String));
  const change = button("Edit", () => edit(table), { "aria-label": `Edit the button on GPIO ${table.gpio}` });
  const facts = hint([ACTIONS[actionOf(table)].title, what].filter(Boolean).join(": "));
  return {
    element: h("li", {}, h("div", {}, h("strong", {}, `GPIO ${table.gpio}`), facts), change),
    update: ({ isLocked }) => (change.disabled = isLocked),
  };
}

export function buttons() {
  const [list, none] = [h("ul", { class: "entries" }), hint("A switch on the wall can play a scene, or hold work lights.")];
  const add = button("Add a button…", () => edit());
  return {
    element: card("Buttons", list, none, add),
    update({ status: { locked } }) {
      const items = listOf(settings()?.buttons).map((table) => ({ table, isLocked: locked }));
      keepRows(list, items, ({ table }) => JSON.stringify(table), entry);
      none.hidden = items.length > 0;
      add.disabled = locked || !settings();
    },
  };
}

export function sceneChannel() {
  const fields = [
    numberSetting("sACN universe", ["scene_channel", "sacn_universe"], "None"),
    numberSetting("Address", ["scene_channel", "address"], "1"),
  ];
  const levels = hint();
  const pair = h(
    "div",
    { class: "pair" },
    fields.map((each) => each.element),
  );
  const about = hint("A console picks scenes by one channel. Use a universe with no pixels. Art-Net is under Settings.");
  return {
    element: card("Scene channel", about, pair, levels),
    update(node) {
      fields.forEach((each) => each.update(node));
      const { scene_channel = {}, scenes } = settings() ?? {};
      const own = listOf(scene_channel.scenes);
      const all = own.length ? own : listOf(scenes).map((each) => each.name);
      const isOn = Object.keys(scene_channel).length > 0 && all.length > 0;
      const listed = all.map((name, at) => `${at + 1} is ${name}`);
      redraw(levels, [isOn, listed], () => isOn && `Level ${names(listed, MOST_LEVELS)}.`);
    },
  };
}
