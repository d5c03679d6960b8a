// After a save: whether the outputs really run.

import { tryGet } from "./http.js";
import { node } from "./node.js";
import { toast } from "./toast.js";
import { names } from "./words.js";

const [LOOK_MS, MOST_LOOKS] = [250, 40];
const LAST_LOOK_MS = 3000; // a device may take its first frame, and then fail

let turn = 0;

const pause = (wait_ms) => new Promise((resolve) => setTimeout(resolve, wait_ms));
const named = (status, test) => status?.outputs.filter(test).map(({ name }) => name) ?? [];
const faulty = (status) => named(status, ({ state }) => state === "fault");
const starting = (status) => named(status, (each) => each.starting);
const who = (some) => (some.length === 1 ? `output ${some[0]} is` : `outputs ${names(some)} are`);

/** What is wrong, if anything, with the outputs that are not `excused`. */
function trouble(status, excused) {
  const [dark, waiting] = [faulty(status), starting(status)].map((all) => all.filter((name) => !excused.includes(name)));
  if (!dark.length) return waiting.length ? `Saved, but ${who(waiting)} not running yet.` : null;
  const about = (line) => status.findings.find(({ message }) => message.startsWith(`Output ${line}: `));
  const line = about(dark[0]) ? dark[0] : `${dark[0]} (backup line)`;
  const why = about(line)?.message.slice(`Output ${line}: `.length) ?? "";
  return `Saved, but ${who([line, ...dark.slice(1)])} not running. ${why}`;
}

/** With no `done`, it speaks only of outputs that ran in the status `before`. `way` is a button for the message. */
export async function tellOutcome(done, before, way) {
  const mine = ++turn;
  const excused = done ? [] : faulty(before);
  const isOver = () => mine !== turn || node.movedTo; // after a move, the banner says where to
  let status;
  for (let look = 0; look < MOST_LOOKS && (!look || starting(status).length); look++) {
    await pause(LOOK_MS);
    if (!isOver()) status = await tryGet("status");
    if (isOver()) return;
  }
  if (!status) return toast("Saved, but the node does not answer now.", "warn");
  if (trouble(status, excused)) return toast(trouble(status, excused), "warn", way);
  if (done) toast(done, "good", way);
  await pause(LAST_LOOK_MS);
  if (!isOver() && node.reachable && faulty(node.status).length && node.status.settings.etag === status.settings.etag) {
    const late = trouble(node.status, excused);
    if (late) toast(late, "warn", way);
  }
}
