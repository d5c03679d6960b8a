// Whatever names an output, a string, a prop, a supply or a chip goes on meaning it when it is renamed or moved.

import { folded } from "../core/playable.js";
import { listOf } from "../core/settings.js";
import { ORIGIN, PLACE, copyOf } from "./draft.js";

const NAMED_BY = { supply: "supplies", chip: "chips", prop: "props" }; // an output's or a string's key, and its list

/** An output with no strings is its own one. */
const stringsOf = (output) => (listOf(output.strings).length ? listOf(output.strings) : [output]);

/** As the node reads a name: gives { output, string } for each string that it means. */
function finder(settings) {
  const kinds = [new Map(), new Map(), new Map()]; // an output's name goes before a string's, and that before a prop's
  const add = (kind, name, found) => kinds[kind].set(name, [...(kinds[kind].get(name) ?? []), found]);
  for (const output of listOf(settings.outputs))
    stringsOf(output).forEach((string, place) => {
      const found = { output, string };
      add(0, String(output.name), found);
      for (const name of [String(string.name), `${output.name}/${string.name}`, `${output.name}/#${place + 1}`]) add(1, name, found);
      if (string.prop !== undefined) add(2, String(string.prop), found);
    });
  const entries = kinds.flatMap((each, kind) => [...each].map(([name, all]) => [name, { kind, all }])).reverse();
  const [spelt, anyCase] = [new Map(entries), new Map(entries.map(([name, found]) => [folded(name), found]))];
  return (name) => spelt.get(String(name)) ?? anyCase.get(folded(name));
}

/** The draft's output and string for one that was loaded. */
function follow({ output: oldOutput, string: old }, outputs) {
  const output = outputs.find((each) => each[ORIGIN] === oldOutput.name);
  if (!output) return [];
  if (old === oldOutput) return stringsOf(output).map((string) => ({ output, string }));
  const alike = stringsOf(output).filter((each) => each[ORIGIN] === old.name);
  const isTwin = stringsOf(oldOutput).filter((each) => each.name === old.name).length > 1;
  const string = alike.find((each) => !isTwin || each[PLACE] === stringsOf(oldOutput).indexOf(old));
  return string ? [{ output, string }] : [];
}

function respeller(base, draft) {
  const [findOld, findNew, outputs] = [finder(base), finder(draft), listOf(draft.outputs)];
  return (name) => {
    const old = findOld(name);
    const meant = old?.all.flatMap((each) => follow(each, outputs)) ?? [];
    if (!meant.length) return [name]; // it is new, or what it meant is gone, and the node will say so
    if (old.kind === 0) return [findNew(name)?.all[0].output === meant[0].output && findNew(name).kind === 0 ? name : meant[0].output.name ?? name];
    if (old.kind === 2) return [folded(meant[0].string.prop) === folded(name) ? name : (meant[0].string.prop ?? name)];
    const means = (text, all) => {
      const found = findNew(text)?.all ?? [];
      return found.length === all.length && all.every(({ string }) => found.some((each) => each.string === string));
    };
    if (means(name, meant)) return [name];
    return meant.map((each) => {
      const { output, string } = each;
      const own = [String(string.name), `${output.name}/${string.name}`].slice(String(name).includes("/") ? 1 : 0);
      return own.find((text) => means(text, [each])) ?? `${output.name}/#${stringsOf(output).indexOf(string) + 1}`;
    });
  };
}

/** A copy of the draft, to send. `base` is what the draft was made from. */
export function withRenames(base, draft) {
  const sent = copyOf(draft);
  const tables = listOf(sent.outputs).flatMap((output) => [output, ...listOf(output.strings)]);
  for (const [key, list] of Object.entries(NAMED_BY)) {
    const renamed = listOf(sent[list]).filter((each) => each[ORIGIN] !== undefined && each.name !== each[ORIGIN]);
    for (const table of tables.filter((each) => key in each))
      table[key] = renamed.find((each) => folded(each[ORIGIN]) === folded(table[key]))?.name ?? table[key];
  }
  const respell = respeller(base, sent);
  for (const look of listOf(sent.scenes).flatMap((scene) => [scene, ...listOf(scene.looks)])) {
    const [before, after] = [listOf(look.strings), listOf(look.strings).flatMap(respell)];
    if (after.some((name, place) => name !== before[place])) look.strings = after;
  }
  return sent;
}
