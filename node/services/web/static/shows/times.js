// The schedule's days and times. The node's are in its own time zone, so they are read as text and never converted.

import { listOf } from "../core/settings.js";
import { capital } from "../core/words.js";

export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
export const SUN = ["sunset", "dusk", "sunrise", "dawn"];
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const NAMED_TIMES = { noon: "12:00", midnight: "00:00" };

export const dayOf = (iso) => iso.slice(0, 10);
export const timeOf = (iso) => iso.slice(11, 16);
export const addDays = (day, days) => dayOf(new Date(Date.parse(day) + days * 86400e3).toISOString());
export const dayTitle = (day, parts) => new Date(day).toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });

/** Such as "22:00" on the day of `now`, and "Fri 22:00" on another. */
export const dayAndTime = (iso, now = iso) =>
  dayOf(iso) === dayOf(now) ? timeOf(iso) : `${dayTitle(dayOf(iso), { weekday: "short" })} ${timeOf(iso)}`;

/** A row's start or end: { sun, minutes } or { time }. */
export function momentOf(written) {
  const text = String(written).toLowerCase().replaceAll(" ", "").replace(/[\u2010-\u2014\u2212]/, "-");
  const sun = SUN.find((each) => text.startsWith(each));
  if (sun) return { sun, minutes: parseInt(text.slice(sun.length)) || 0 };
  const [, hour, minute = "00", half] = text.match(/^(\d\d?)(?:[:.](\d\d))?(?::\d\d)?(?:([ap])\.?m\.?)?$/) ?? [];
  const hours = half ? (hour % 12) + (half === "p" ? 12 : 0) : hour % 24;
  return { time: hour ? `${String(hours).padStart(2, "0")}:${minute}` : NAMED_TIMES[text] };
}

function momentTitle(written) {
  const { sun, minutes, time } = momentOf(written);
  if (!sun) return time || written;
  return minutes ? `${Math.abs(minutes)} min ${minutes < 0 ? "before" : "after"} ${sun}` : sun;
}

/** Those of DAYS on which a row starts. */
export function daysOf(row) {
  const named = listOf(row.days).map((each) => String(each).trim().toLowerCase().slice(0, 2));
  return DAYS.filter((day) => !named.length || named.includes(day.slice(0, 2)));
}

/** A row's first or last day, such as "12-01" or "1 Dec 2027": { day, isYearly }. A yearly one is given a year. */
export function dateOf(written) {
  const text = String(written).toLowerCase();
  const numbers = text.match(/\d+/g);
  const year = numbers.find((each) => each.length === 4);
  const named = MONTHS.findIndex((each) => text.includes(each)) + 1;
  const parts = [...(named ? [String(named)] : []), ...numbers.filter((each) => each !== year)];
  const monthDay = `${parts[0].padStart(2, "0")}-${parts[1].padStart(2, "0")}`;
  const now = new Date().getFullYear();
  return { day: `${year ?? (monthDay === "02-29" ? 4 * Math.ceil(now / 4) : now)}-${monthDay}`, isYearly: !year };
}

function dateTitle(written) {
  const { day, isYearly } = dateOf(written);
  return dayTitle(day, { day: "numeric", month: "short", year: isYearly ? undefined : "numeric" });
}

/** Such as "Sunset to 22:00 · Fri, Sat · from 1 Dec until 6 Jan". */
export function describeRow(row) {
  const days = daysOf(row);
  return [
    capital(`${momentTitle(row.start)} to ${momentTitle(row.end)}`),
    days.length === DAYS.length ? "every day" : days.map(capital).join(", "),
    [row.first_day && `from ${dateTitle(row.first_day)}`, row.last_day && `until ${dateTitle(row.last_day)}`]
      .filter(Boolean)
      .join(" "),
  ]
    .filter(Boolean)
    .join(" · ");
}
