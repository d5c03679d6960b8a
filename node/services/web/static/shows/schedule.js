// The schedule: its week, its rows, and the clock that it goes by.

import { act } from "../core/actions.js";
import { button, card, h, hint, keepRows, setText } from "../core/dom.js";
import { titleOf } from "../core/playable.js";
import { isYes, placeIn, saveSettings, settings } from "../core/settings.js";
import { attempt } from "../core/toast.js";
import { setAt } from "../settings/draft.js";
import { BROWSER_ZONE } from "./place.js";
import { editRow } from "./row_editor.js";
import { clockWasSet, today } from "./slots.js";
import { dayOf, dayTitle, describeRow, timeOf } from "./times.js";
import { hueOf, week } from "./week.js";

function notice(label, action) {
  const [text, way] = [h("p"), button(label, action)];
  const element = h("div", { class: "notice warn wraps", hidden: true }, text, way);
  return {
    element,
    update(words, isLocked) {
      element.hidden = !words;
      way.disabled = isLocked;
      setText(text, words || "");
    },
  };
}

const setClock = () => act("clock", { unix_s: Date.now() / 1000 }).then(clockWasSet);
const setZone = () => attempt(() => saveSettings((all) => setAt(all, ["shows", "timezone"], BROWSER_ZONE)));

function raise(row) {
  return attempt(() =>
    saveSettings(({ schedule = [] }) => {
      const place = placeIn(schedule, row);
      schedule.splice(Math.max(place - 1, 0), 0, ...schedule.splice(place, 1));
    }),
  );
}

function entry({ row }) {
  const name = `${titleOf(row.play)}, ${describeRow(row)}`;
  const up = button("", () => raise(row), { class: "icon up", "aria-label": `Move up: ${name}` });
  const edit = button("Edit", () => editRow(row), { "aria-label": `Edit: ${name}` });
  const off = !isYes(row.enabled ?? true) && h("span", { class: "badge idle" }, "Off");
  const title = h("div", { class: "row" }, h("strong", {}, titleOf(row.play)), off);
  const element = h("li", {}, h("div", {}, title, hint(describeRow(row))), up, edit);
  return {
    element,
    update({ place, isLocked }) {
      element.className = `hued ${hueOf(place)}`;
      up.hidden = place === 0;
      up.disabled = edit.disabled = isLocked;
    },
  };
}

export function schedule() {
  const [clock, zone] = [notice("Use this device's time", setClock), notice(`Use ${BROWSER_ZONE}`, setZone)];
  const [picture, list, about, time] = [week(), h("ol", { class: "entries", "aria-label": "Rows" }), hint(), hint()];
  const add = button("Add to the schedule", () => editRow());
  return {
    element: card("Schedule", time, clock.element, zone.element, picture.element, list, about, add),
    update({ status: { locked, multisync } }) {
      const [all, answer] = [settings(), today()];
      const rows = all?.schedule ?? [];
      add.disabled = locked || !all;
      const items = rows.map((row, place) => ({ row, place, isLocked: locked }));
      keepRows(list, items, ({ row }) => JSON.stringify(row), entry);
      const none = multisync.role === "follow" ? "A follower needs none." : "Nothing is scheduled.";
      setText(about, [none, ""][rows.length] ?? "Where rows overlap, the upper one plays.");
      picture.element.hidden = !rows.length || !answer;
      if (!answer || !all) return;

      const { now, timezone } = answer;
      if (rows.length) picture.update(now);
      const day = dayTitle(dayOf(now), { weekday: "short", day: "numeric", month: "short", year: "numeric" });
      const origin = answer.clock === "browser" ? ", as set from a browser" : "";
      setText(time, `The node's time is ${timeOf(now)} on ${day} (${timezone})${origin}.`);
      const doubt = "No time server has set the node's clock, so it may be wrong. The schedule goes by it even so.";
      clock.update(rows.length && answer.clock === "untrusted" && doubt, locked);
      const isOther = rows.length && !all.shows?.timezone && timezone.replace("Etc/", "") !== BROWSER_ZONE;
      zone.update(isOther && `The schedule's times are in ${timezone}, but this device is in ${BROWSER_ZONE}.`, locked);
    },
  };
}
