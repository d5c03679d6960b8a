// The schedule as a picture: a line for each day, from midnight to midnight.

import { button, h, redraw, setText } from "../core/dom.js";
import { titleOf } from "../core/playable.js";
import { slotsFrom } from "./slots.js";
import { addDays, dayOf, dayTitle, timeOf } from "./times.js";

const HUES = 6;
export const hueOf = (row) => `hue${row % HUES}`;

/** How far through the day a time is, in percent. */
function share(iso, day) {
  if (dayOf(iso) !== day) return dayOf(iso) < day ? 0 : 100;
  const [hours, minutes] = timeOf(iso).split(":").map(Number);
  return (60 * hours + minutes) / 14.4;
}

function mark(kind, from, to = from) {
  const element = h("span", { class: kind });
  Object.assign(element.style, { left: `${from}%`, width: `${to - from}%` });
  return element;
}

function line(day, slots, now) {
  const spans = slots.map((slot) => ({ slot, from: share(slot.start, day), to: share(slot.end, day) }));
  const bars = spans.filter(({ from, to }) => to > from);
  const isToday = day === dayOf(now);
  const words = bars
    .filter(({ slot }) => dayOf(slot.start) === day || dayOf(slot.end) > day)
    .map(({ slot }) =>
      h(
        "span",
        { class: hueOf(slot.row) },
        dayOf(slot.start) === day ? `${timeOf(slot.start)}–${timeOf(slot.end)} ` : "All day ",
        h("span", {}, titleOf(slot.play)),
        " ",
      ),
    );
  return h(
    "li",
    { "aria-current": isToday && "date" },
    h("span", { class: "day" }, dayTitle(day, { weekday: "short" }), " ", Number(day.slice(8))),
    h(
      "div",
      { class: "track", "aria-hidden": "true" },
      bars.map(({ slot, from, to }) => mark(`bar ${hueOf(slot.row)}`, from, to)),
      isToday && mark("now", share(now, day)),
    ),
    h("p", {}, words.length ? words : h("span", { class: "unseen" }, "Nothing starts")),
  );
}

export function week() {
  let [weeks, now] = [0, null];
  const [title, days] = [h("strong", { "aria-live": "polite" }), h("ol", { "aria-label": "The week" })];
  const turn = (label, kind, by) =>
    button("", () => update(now, (weeks += by)), { class: `icon ${kind}`, "aria-label": label });
  const hours = ["00", "06", "12", "18", "24"].map((hour) => h("span", {}, hour));

  function update(time) {
    now = time;
    const first = addDays(dayOf(now), 7 * weeks);
    const slots = slotsFrom(first);
    if (!slots) return;
    const all = Array.from({ length: 7 }, (_, day) => addDays(first, day));
    const [from, to] = [first, all[6]].map((day) => dayTitle(day, { day: "numeric", month: "short" }));
    setText(title, `${from} – ${to}`);
    redraw(days, [first, slots, now.slice(0, 16)], () => all.map((day) => line(day, slots, now)));
  }

  const heading = h("div", { class: "heading" }, turn("Week before", "left", -1), title, turn("Week after", "right", 1));
  return {
    element: h("div", { class: "week" }, heading, h("div", { class: "hours", "aria-hidden": "true" }, hours), days),
    update,
  };
}
