// After a save: whether the outputs really run.

import { tryGet } from "./http.js";
import { node } from "./node.js";
import { toast } from "./toast.js";
import { names } from "./words.js";

const LOOKS_MS = [300, 1200, 3000]; // most devices fail as they are opened, but a board may take seconds not to answer

let turn = 0;

const faulty = (status) => status?.outputs.filter(({ state }) => state === "fault").map(({ name }) => name) ?? [];

/** With no `done`, it speaks only of outputs that ran in the status `before`. `way` is a button for the message. */
export async function tellOutcome(done, before, way) {
  const mine = ++turn;
  for (const wait_ms of LOOKS_MS) {
    await new Promise((resolve) => setTimeout(resolve, wait_ms));
    if (node.movedTo) return; // the banner says where to
    const status = await tryGet("status");
    if (mine !== turn) return;
    const isFirst = wait_ms === LOOKS_MS[0];
    if (!status) return isFirst && toast("Saved, but the node does not answer now.", "warn");
    const dark = faulty(status).filter((name) => done || !faulty(before).includes(name));
    if (dark.length) {
      const about = `Output ${dark[0]}: `;
      const why = status.findings.find(({ message }) => message.startsWith(about));
      const who = dark.length === 1 ? `output ${dark[0]} is` : `outputs ${names(dark)} are`;
      return toast(`Saved, but ${who} not running. ${why?.message.slice(about.length) ?? ""}`, "warn", way);
    }
    if (done && isFirst) toast(done, "good", way);
  }
}
