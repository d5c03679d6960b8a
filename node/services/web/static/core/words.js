// Small phrases.

import { h } from "./dom.js";

export const TITLES = { sacn: "sACN", artnet: "Art-Net", ddp: "DDP" };

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
export const span = (first, last) => (first === last ? `${first}` : `${first}–${last}`);
export const amps = (current_a) => current_a.toFixed(current_a < 100 ? 1 : 0);
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

/** Sets off what the text has between backticks. */
export const withCommands = (text) => text.split("`").map((part, place) => (place % 2 ? h("code", {}, part) : part));

/** Such as "1–7, 9". */
export function spans(numbers, most = 8) {
  const runs = [];
  for (const number of numbers) {
    if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
    else runs.push([number, number]);
  }
  return (
    runs
      .slice(0, most)
      .map((run) => span(...run))
      .join(", ") + (runs.length > most ? " and more" : "")
  );
}

export function names(all, most = 3) {
  const shown = all.length > most ? [...all.slice(0, most - 1), `${all.length - most + 1} more`] : all;
  return new Intl.ListFormat("en-GB").format(shown);
}

export function clock(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  const [hours, minutes, two] = [Math.floor(whole / 3600), Math.floor(whole / 60), (n) => String(n).padStart(2, "0")];
  return `${minutes > 60 ? `${hours}:${two(minutes % 60)}` : minutes}:${two(whole % 60)}`;
}

export function size(bytes) {
  const power = [3, 2].find((each) => bytes >= 1000 ** each) ?? 1;
  const number = bytes / 1000 ** power;
  return `${number.toFixed(number < 10 ? 1 : 0)} ${["kB", "MB", "GB"][power - 1]}`;
}

export function duration(seconds) {
  const [size, unit] = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ].find(([each]) => seconds >= 2 * each) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

/** Where a sender should point: the address that this browser used, unless that is a name or loopback. */
export function address(status) {
  const isOutward = (each) => /^\d+(\.\d+){3}$/.test(each) && !each.startsWith("127.");
  return isOutward(location.hostname)
    ? location.hostname
    : status.addresses.filter(isOutward).join(" or ") || "127.0.0.1";
}
