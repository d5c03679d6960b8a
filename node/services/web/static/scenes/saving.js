// Saves and deletes a scene, with all that names it.

import { node } from "../core/node.js";
import { folded, play, rename, usesOf } from "../core/playable.js";
import { listOf, replaceIn, saveSettings, settings } from "../core/settings.js";
import { names } from "../core/words.js";
import { setAt } from "../settings/draft.js";

const LETS_GO = ["power-on", "the staff page"]; // which lose nothing else with it

export const isIdle = (name, all = settings()) => folded(all.shows?.idle ?? "") === folded(name);

/** `wanted`, or that with the first number that no scene or playlist has. */
export function freeName(wanted) {
  const taken = [...listOf(settings().scenes), ...listOf(settings().playlists)].map((each) => folded(each.name));
  const stem = [...String(wanted).replace(/ \d+$/, "")].slice(0, 59).join("");
  let name = wanted;
  for (let number = 2; taken.includes(folded(name)); number++) name = `${stem} ${number}`;
  return name;
}

/** `atPowerOn` is undefined to leave that alone. With `mayPlay`, it goes on if the pixels would otherwise be dark. */
export async function saveScene(old, scene, { atPowerOn, mayPlay }) {
  const { playback, sources } = node.status;
  const isRenamed = old && String(old.name) !== scene.name;
  await saveSettings((all) => {
    replaceIn(all, "scenes", old, scene);
    if (isRenamed) rename(all, old.name, scene.name);
    if (atPowerOn) setAt(all, ["shows", "idle"], scene.name);
    else if (atPowerOn === false && isIdle(scene.name, all)) setAt(all, ["shows", "idle"], undefined);
  });
  const wasOn = isRenamed && playback?.started_by === "hand" && folded(playback.name) === folded(old.name);
  if (wasOn || (mayPlay && !playback && !sources.length && !isIdle(scene.name))) await play(scene.name);
}

/** The `remove` of a formDialog. */
export function removal(scene) {
  const users = [...new Set(usesOf(settings(), scene.name).map((use) => use.by))];
  const needs = users.filter((each) => !LETS_GO.includes(each));
  const warning = needs.length
    ? `${scene.name} is used by ${names(needs, 6)}. Take it out there first.`
    : `The scene ${scene.name} is deleted${users.length ? `, and taken off ${names(users)}` : ""}.`;
  const action = () =>
    saveSettings((all) => {
      replaceIn(all, "scenes", scene);
      if (isIdle(scene.name, all)) setAt(all, ["shows", "idle"], undefined);
      if (all.staff?.tiles) all.staff.tiles = listOf(all.staff.tiles).filter((each) => folded(each) !== folded(scene.name));
    });
  return { warning, action };
}
