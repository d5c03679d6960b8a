// The first page of a new node: claiming it, or why that cannot be done.

import { askForCode, keepCode } from "../core/access.js";
import { button, h, hint } from "../core/dom.js";
import { request, tryGet } from "../core/http.js";
import { node } from "../core/node.js";
import { toast } from "../core/toast.js";
import { withCommands } from "../core/words.js";
import { isPlaceholder } from "./finish.js";
import { port } from "./hardware.js";

const isUnclaimed = (claim) => claim && claim.why_not?.code !== "claimed";

/** Whether the web UI should open with the guide. */
export async function isNew() {
  const claim = await tryGet("claim");
  if (!isUnclaimed(claim)) return false;
  return !claim.why_not || isPlaceholder((await tryGet("config"))?.outputs ?? []);
}

/** The guide's first step. */
export async function opening(tools) {
  const { data: claim } = await request("GET", "claim");
  return isUnclaimed(claim) ? (claim.why_not ? refused(claim.why_not) : welcome)(tools) : port()(tools);
}

const lookAround = (leave) => button("Only look around", leave, { class: "quiet" });

function welcome({ go, leave, attempt }) {
  async function claim({ isSpare }) {
    let code;
    try {
      code = (await request("POST", "claim")).data.access_code;
    } catch (error) {
      if (error.code === "unreachable") throw error;
      return go(refused(error), { isFinal: true });
    }
    keepCode(code, true);
    await go(port({ isClaimer: true }), { isFinal: true });
    if (isSpare) {
      location.assign("#fleet");
      toast("The node is yours. Now tap “Restore to a spare…”, and choose your backup.", "info");
    }
  }
  return {
    title: `Set up ${node.status.name}`,
    body: [
      h("p", {}, "This node is new. Claim it to get its access code. Then answer a few questions to light your pixels."),
      button("Claim this node", () => attempt(() => claim({})), { class: "primary large" }),
      button("Claim it to replace a dead node", () => attempt(() => claim({ isSpare: true }))),
      hint("Only the first person can claim it. After that, every change needs the code."),
      lookAround(leave),
    ],
  };
}

const refused =
  ({ code, message, remedy }) =>
  ({ go, leave, attempt }) => ({
    title: code === "claimed" ? "Someone else has just claimed this node" : "This node cannot be claimed now",
    body: [
      h("p", {}, code === "claimed" ? "Ask them for its access code." : message),
      h("p", {}, withCommands(code === "claimed" ? "If that was no one you know, run `pixelnode code --new` on the node." : remedy)),
      button("Enter the access code", () => attempt(() => askForCode().then(() => go(port(), { isFinal: true }))), {
        class: "primary large",
      }),
      code !== "claimed" && button("Try again", () => go(opening, { isFinal: true })),
      lookAround(leave),
    ],
  });
