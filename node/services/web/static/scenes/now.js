// What is in control, and the settings that all scenes share.

import { act } from "../core/actions.js";
import { button, card, h, hint, setText } from "../core/dom.js";
import { playableSetting, titleOf } from "../core/playable.js";
import { keyAt, numberOrText, setting } from "../core/setting.js";
import { why } from "../shows/playing.js";
import { today } from "../shows/slots.js";

function describe(status) {
  const { control, playback, held, test, sources } = status;
  if (playback?.in_control && !held.length && !test && control === playback.name)
    return [titleOf(playback.item), why(status, today()?.now).filter(Boolean).join(" · ")];
  if (playback) return [control, `It is in control. ${titleOf(playback.name)} comes back when it stops.`];
  return test || held.length || sources.length ? [control, "It is in control."] : ["Nothing plays", ""];
}

export function now() {
  let isDark = false;
  const [title, reason] = [h("h2"), hint()];
  const stop = button("Stop", () => act("play", undefined, "DELETE"));
  const blackout = button("Blackout", () => act("master", { blackout: !isDark }), { class: "warn" });
  const words = h("div", { role: "status" }, title, reason);
  return {
    element: h("section", { class: "card now", "aria-label": "In control" }, words, h("div", { class: "row" }, stop, blackout)),
    update({ status }) {
      describe(status).forEach((text, at) => setText([title, reason][at], text));
      blackout.ariaPressed = isDark = status.master.blackout;
      stop.hidden = !status.playback || status.playback.started_by === "idle";
    },
  };
}

export function sceneOptions() {
  const seconds = h("input", { inputmode: "decimal", placeholder: "0.5", autocomplete: "off" });
  const fading = keyAt(["shows", "fade_s"], (text) => numberOrText(text.replace(",", ".")));
  const fields = [
    playableSetting("At power-on", ["shows", "idle"], "It also comes back when a console or a show ends."),
    setting("Fade time (s)", seconds, { about: "From one scene to the next, unless that has its own.", ...fading }),
  ];
  return {
    element: card(
      "Power-on and fades",
      fields.map((each) => each.element),
    ),
    update: (node) => fields.forEach((each) => each.update(node)),
  };
}
