// The node words its problems for someone who edits the file. This words them for someone who fills in the form.

import { listOf } from "../core/settings.js";
import { titleOf } from "./field.js";

export const labelsOf = (catalogue) => Object.assign({}, ...catalogue.groups.map(({ keys }) => keys));
const labelOf = (key, catalogue) => (labelsOf(catalogue)[key] ?? catalogue.sections[key])?.label ?? titleOf(key);

const TABLES = { outputs: "output", "outputs.strings": "string", "outputs.backup": "backup line", supplies: "supply" };
const VALUES = { true: "Yes", false: "No" };

export function inFormWords(text, catalogue) {
  const label = (path) => path.split(".").map((key) => labelOf(key, catalogue)).join(" › ");
  const value = (written) => VALUES[written] ?? written.replace(/^"|"$/g, "").replace(/(?<=\d)_(?=\d{3})/g, "");
  const known = labelsOf(catalogue);
  return text
    .replace(/Add its number of pixels.*/, "Type how many pixels it has.")
    .replace(/Add it\. `pixelnode chips`.*/, "Choose one.")
    .replace(/`?pixelnode doctor`? lists (the ports|them)/g, "Change port lists them")
    .replace(/^It is missing\. Add (it|.* = .*)\.$/, "It is missing. Fill it in.")
    .replace(/\bRemove (it|the table)\b/, (_, what) => (what === "it" ? "Clear it" : "Clear its fields"))
    .replace(/(?:(an?) )?\[\[?([a-z_.]+)\]\]?( tables?)?/g, (_, article, path, noun = "") => {
      const name = TABLES[path] ?? label(path);
      return article ? `${/^[aeiou]/.test(name) ? "an" : "a"} ${name}` : noun.endsWith("s") ? `${name}s` : name;
    })
    .replace(
      /(?:\b([Aa]dd|[Ss]et|[Uu]se|try) )?\b([a-z][a-z_.]*) = ("[^"]*"|\w+(?:\.\d+)?)/g,
      (_, verb, key, written) =>
        verb ? `${/^[A-Z]/.test(verb) ? "Set" : "set"} ${label(key)} to ${value(written)}` : `${label(key)}: ${value(written)}`,
    )
    .replace(/"[^"]*"|(?<![\w/])[a-z]+(_[a-z]+)+\b/g, (word) => (Object.hasOwn(known, word) ? label(word) : word))
    .replace(/\[(red, green, blue|shortest, longest)\]/, "$1")
    .replaceAll("`", "");
}

/** Such as "porch › left › Pixels: ", to go before a problem. */
export function placeOf(path, draft, catalogue) {
  let at = draft;
  const steps = path.flatMap((key, depth) => {
    at = typeof key === "number" ? listOf(at)[key] : at?.[key];
    if (typeof key === "number") return typeof at === "object" ? String(at.name ?? `number ${key + 1}`) : [];
    return path[0] === "outputs" && typeof path[depth + 1] === "number" && ["outputs", "strings"].includes(key)
      ? []
      : labelOf(key, catalogue);
  });
  return steps.length ? `${steps.join(" › ")}: ` : "";
}
