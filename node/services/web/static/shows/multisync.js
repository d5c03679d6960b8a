// Several nodes in step: this one's role, and how far each follower is from its leader.

import { card, h, hint, option, redraw } from "../core/dom.js";
import { itemKinds, playableSetting, titleOf } from "../core/playable.js";
import { keyAt, numberSetting, setting } from "../core/setting.js";
import { duration } from "../core/words.js";

const IN_STEP_MS = 25; // a frame, at 40 fps
const SILENT_S = 5;

function distance({ error_ms, age_s }) {
  if (error_ms === null) return ["idle", "Waiting"];
  if (age_s > SILENT_S) return ["warn", `Silent for ${duration(age_s)}`];
  const size = Math.abs(error_ms);
  const text = `${size.toFixed(size < 10 ? 1 : 0)} ms ${error_ms < 0 ? "behind" : "ahead"}`;
  return [size < IN_STEP_MS ? "good" : "warn", size < 0.05 ? "In step" : text];
}

function row({ title, facts, problem, badge: [tone, text] }) {
  return h(
    "li",
    {},
    h("div", { class: "heading" }, h("strong", {}, title), h("span", { class: `badge ${tone}` }, text)),
    hint(facts.filter(Boolean).join(" · ")),
    problem && h("p", { class: "problem" }, problem),
  );
}

function peersOf(multisync) {
  const { role, leader, followers } = multisync;
  if (role === "follow")
    return leader ? [{ title: "This node", facts: [`Follows ${leader}`], badge: distance(multisync) }] : [];
  return followers.map((each) => ({
    title: each.name || each.address,
    facts: [each.address, each.item && titleOf(each.item)],
    problem: each.problem,
    badge: distance(each),
  }));
}

const ALONE = {
  off: "To play in step, let one node lead and the others follow.",
  lead: "No follower has answered. Set the other nodes to follow, and give each the same sequences. Fleet has links to them.",
  follow: "No leader has been heard. This node needs the leader's sequences, but no playlist or schedule.",
};

export function multisync() {
  const roles = [option("", "On its own"), option("lead", "Leads"), option("follow", "Follows")];
  const choice = h("select", {}, roles);
  const show = (text) => (choice.value = text.toLowerCase().replace("off", ""));
  const role = setting("This node", choice, { show, ...keyAt(["shows", "multisync"]) });
  const forFollowers = [
    numberSetting("Run ahead by (ms)", ["shows", "multisync_offset_ms"], "0", "Negative runs behind.", true),
    playableSetting("If a sequence is missing, play", ["shows", "fallback"], "", itemKinds),
  ];
  const peers = h("div");
  return {
    element: card(
      "MultiSync",
      role.element,
      peers,
      forFollowers.map((each) => each.element),
    ),
    update(node) {
      const { multisync } = node.status;
      [role, ...forFollowers].forEach((each) => each.update(node));
      forFollowers.forEach((each) => (each.element.hidden = multisync.role !== "follow"));
      redraw(peers, [multisync.role, peersOf(multisync)], ([role, all]) =>
        all.length ? h("ul", { class: "rows" }, all.map(row)) : hint(ALONE[role]),
      );
    },
  };
}
