// A scene as a list of looks, and the effects that a look can have.

import { tryGet } from "../core/http.js";
import { announce, node } from "../core/node.js";
import { listOf } from "../core/settings.js";
import { capital, names } from "../core/words.js";

let [known, askedDuring] = [null, null];

/** What GET effects gives, or null until it has come. */
export function catalogue() {
  if (!known && askedDuring !== node.status) {
    askedDuring = node.status;
    tryGet("effects").then((answer) => answer && announce((known = answer)));
  }
  return known;
}

/** A word of the settings, however the file spells it. */
export const plain = (word = "") => String(word).trim().toLowerCase().replace(/[-_]/g, " ").replace("color", "colour");

export const effectOf = (look) => known.effects.find(({ name }) => name === plain(look.effect ?? "solid"));
export const paletteOf = (look) => known.palettes.find(({ name }) => name === plain(look.palette));

export function coloursOf(look) {
  const own = listOf(look.colours).map(String);
  return own.length ? own : [...(paletteOf(look) ?? effectOf(look)).colours];
}

const saysWhatToShow = (look) => Boolean(look.effect || listOf(look.colours).length || look.palette || look.levels);
const hasOwnLook = (scene) => !listOf(scene.looks).length || saysWhatToShow(scene);

/** Copies, from the lowest. */
export function looksOf(scene) {
  const { name, fade_s, looks, ...own } = scene;
  return structuredClone([...(hasOwnLook(scene) ? [own] : []), ...listOf(looks)]);
}

/** The keys of a scene with these looks, laid out as those of `old` are. */
export function keysOf(looks, old) {
  const [first, ...rest] = looks;
  if (!hasOwnLook(old)) return { looks };
  return rest.length ? { ...(saysWhatToShow(first) ? {} : { effect: "solid" }), ...first, looks: rest } : first;
}

/** Which of those looks a problem is about, and which of its keys. `path` begins at the scene. */
export const placeOf = (path, old) =>
  path[0] === "looks" ? [path[1] + hasOwnLook(old), path[2]] : [hasOwnLook(old) ? 0 : null, path[0]];

export const kindOf = (look) => (look.levels ? "Captured" : capital(effectOf(look).name));
export const whereOf = (look) => names(listOf(look.strings).map(String)) || "all strings";

/** Such as "Candle · 60%". */
export function describe(scene) {
  const looks = looksOf(scene);
  const kinds = names([...new Set(looks.map(kindOf))], 2);
  if (looks.length > 1) return `${kinds} · ${looks.length}\u00a0looks`;
  const [{ level = 100, strings }] = looks;
  return [kinds, level < 100 && `${level}%`, listOf(strings).length && whereOf(looks[0])].filter(Boolean).join(" · ");
}
