// The sound, and how this node takes its place in a show.

import { card, h, hint, option, redraw, setText } from "../core/dom.js";
import { tryGet } from "../core/http.js";
import { announce } from "../core/node.js";
import { files, playableSetting } from "../core/playable.js";
import { keyAt, numberSetting, setting } from "../core/setting.js";
import { isYes } from "../core/settings.js";
import { span } from "../core/words.js";
import { setAt } from "../settings/draft.js";

const SILENT = "\0silent"; // no device has this name

function deviceSetting(devicesNow) {
  const select = h("select");
  return setting("Plays on", select, {
    read: ({ shows }) => (isYes(shows?.audio ?? true) ? shows?.audio_device : SILENT),
    write(all, name) {
      setAt(all, ["shows", "audio"], name === SILENT ? false : undefined);
      if (name !== SILENT) setAt(all, ["shows", "audio_device"], name || undefined);
    },
    show(name) {
      const devices = devicesNow().filter((each) => each.name !== "auto");
      const unlisted = !["", SILENT, ...devices.map((each) => each.name)].includes(name) && name;
      redraw(select, [devices, unlisted], () => [
        option("", "The machine's default"),
        devices.map((each) => option(each.name, each.description || each.name)),
        unlisted && option(unlisted),
        option(SILENT, "Nothing: no sound"),
      ]);
      if (select.value !== name) select.value = name;
    },
  });
}

export function sound() {
  let devices = [];
  const [device, state] = [deviceSetting(() => devices), hint()];
  const numbers = [
    numberSetting("Volume (%)", ["shows", "volume"], "100"),
    numberSetting("Lights wait (ms)", ["shows", "audio_offset_ms"], "0", "For a late speaker.", true),
  ];
  const pair = h(
    "div",
    { class: "pair" },
    numbers.map((each) => each.element),
  );
  return {
    element: card("Audio", state, device.element, pair),
    async show() {
      devices = (await tryGet("audio-devices", { isSlow: true }))?.devices ?? devices;
      announce();
    },
    update(node) {
      [device, ...numbers].forEach((each) => each.update(node));
      setText(state, node.status.audio.file ? `Playing ${node.status.audio.file}.` : "");
    },
  };
}

export function options() {
  const about = "This node's start channel in xLights' list of controllers.";
  const fields = [
    playableSetting("When nothing else plays", ["shows", "idle"], "Also at power-on."),
    numberSetting("First channel in the show", ["shows", "first_channel"], "1", about),
  ];
  const channels = hint();
  return {
    element: card(
      "This node",
      fields.map((each) => each.element),
      channels,
    ),
    update(node) {
      fields.forEach((each) => each.update(node));
      const runs = (files()?.own_channels ?? []).map((run) => span(...run));
      const listed = runs.slice(0, 4).join(", ") + (runs.length > 4 ? " and more" : "");
      setText(channels, listed && `It plays channels ${listed} of a sequence.`);
    },
  };
}
