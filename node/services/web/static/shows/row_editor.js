// One row of the schedule. A key whose controls are left alone goes back just as the file has it.

import { formDialog } from "../core/dialog.js";
import { h, hint, labelled, option, tick } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { offer, titleOf } from "../core/playable.js";
import { isYes, replaceIn, saveSettings, settings } from "../core/settings.js";
import { capital } from "../core/words.js";
import { same, setAt } from "../settings/draft.js";
import { PLACE_HELP, placeInput, readPlace, writePlace } from "./place.js";
import { dateOf, DAYS, daysOf, describeRow, momentOf, SUN } from "./times.js";

const NEW = { start: "17:00", end: "22:00" };
const select = (label, value, options) => Object.assign(h("select", { "aria-label": label }, options), { value });
const group = (title, kind, ...controls) =>
  h("fieldset", {}, h("legend", {}, title), h("div", { class: kind }, controls));

function moment(title, written) {
  const { sun = "", minutes = 0, time = "" } = momentOf(written);
  const kind = select(title, sun, [option("", "At a time"), SUN.map((each) => option(each, capital(each)))]);
  const clock = h("input", { type: "time", value: time, "aria-label": `${title}: time` });
  const size = h("input", { type: "number", min: 0, value: Math.abs(minutes), "aria-label": `${title}: minutes` });
  const side = select(`${title}: before or after`, minutes > 0 ? "+" : "-", [
    option("-", "min before"),
    option("+", "min after"),
  ]);
  return {
    element: group(title, "moment", kind, clock, size, side),
    bySun: () => Boolean(kind.value),
    value: () => (kind.value ? kind.value + (Number(size.value) ? side.value + Number(size.value) : "") : clock.value),
    reveal() {
      clock.hidden = Boolean(kind.value);
      size.hidden = side.hidden = !kind.value;
    },
  };
}

function dates(row) {
  const written = [row.first_day, row.last_day].map((each) => each && dateOf(each));
  const [first, last] = written.map((each) => h("input", { type: "date", value: each?.day }));
  const yearly = tick("Every year", !written.some((each) => each?.isYearly === false));
  const value = (input) => input.value.slice(yearly.control.checked ? -5 : 0) || undefined;
  return {
    element: h("div", {}, h("div", { class: "pair" }, labelled("First day", first), labelled("Last day", last)), yearly),
    value: () => ({ first_day: value(first), last_day: value(last) }),
    reveal: () => (yearly.hidden = !first.value && !last.value),
  };
}

export function editRow(old) {
  const row = old ?? NEW;
  const play = h("select", { required: true });
  offer(play, String(row.play ?? ""));
  const [start, end, season] = [moment("Start", row.start), moment("End", row.end), dates(row)];
  const days = DAYS.map((day) => tick(capital(day), daysOf(row).includes(day)));
  const stop = select(null, /after/i.test(row.stop) ? "after_item" : "", [
    option("", "Stop at once"),
    option("after_item", "Finish the item and any lead-out"),
  ]);
  const enabled = tick("This row is on", isYes(row.enabled ?? true));
  const where = placeInput();
  const place = h("div", {}, labelled("Latitude and longitude", where), hint(PLACE_HELP));

  function read() {
    const chosen = DAYS.filter((_, at) => days[at].control.checked);
    return {
      play: play.value,
      start: start.value(),
      end: end.value(),
      days: chosen.length === DAYS.length ? undefined : chosen,
      ...season.value(),
      stop: stop.value || undefined,
      enabled: enabled.control.checked && undefined,
    };
  }

  function reveal() {
    [start, end, season].forEach((each) => each.reveal());
    where.required = (start.bySun() || end.bySun()) && !readPlace(settings());
    place.hidden = !where.required;
  }

  const before = old ? read() : {};
  function submit() {
    const edited = { ...old };
    for (const [key, value] of Object.entries(read())) if (!same(value, before[key])) setAt(edited, [key], value);
    if (read().days?.length === 0)
      throw new Refusal({ code: "invalid", message: "No day is chosen.", remedy: "Choose one or more." });
    return saveSettings((all) => {
      replaceIn(all, "schedule", old, edited);
      if (where.required) writePlace(all, where.value.trim());
    });
  }

  const content = h(
    "div",
    { class: "column", onchange: reveal },
    labelled("Play", play),
    !play.length && hint("There is nothing to play yet. Add a sequence under Files, or make a scene."),
    start.element,
    end.element,
    place,
    group("Days on which it starts", "days", days),
    season.element,
    labelled("At the end", stop),
    old && enabled,
  );
  reveal();
  const remove = old && {
    warning: `${titleOf(old.play)}: ${describeRow(old)}.`,
    action: () => saveSettings((all) => replaceIn(all, "schedule", old)),
  };
  formDialog(old ? "Edit the row" : "Add to the schedule", content, { submit, remove });
}
