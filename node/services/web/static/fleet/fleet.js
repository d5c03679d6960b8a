// Every node on the network, and what is wrong between them.

import { change } from "../core/access.js";
import { button, card, h, hint, keepRows, redraw, setText } from "../core/dom.js";
import { request } from "../core/http.js";
import { attempt, toast } from "../core/toast.js";
import { TITLES, count, names } from "../core/words.js";
import { answers, ownerOf, roll, tellAll } from "./members.js";
import { remarkRow } from "./outcomes.js";

const TROUBLES = { unreachable: "No answer", stuck: "Stuck", degraded: "Fault" };

const findingRows = (findings) => findings.map(remarkRow);

function judge({ health, protocols, findings, playing, blackout, unclaimed }) {
  if (health !== "ok") return ["bad", TROUBLES[health] ?? health];
  if (unclaimed) return ["info", "New"];
  if (blackout) return ["warn", "Blackout"];
  if (!protocols.length && !playing) return ["warn", "No signal"];
  return findings.length ? ["warn", count(findings.length, "finding")] : ["good", "Running"];
}

function facts(member) {
  const where = [member.address, member.version && `version ${member.version}`, member.is_self && "this node"];
  const figures = member.protocols && [
    member.protocols.length > 0 && `${member.fps} fps`,
    `${count(member.pixels, "pixel")} on ${count(member.outputs, "output")}`,
    names(member.protocols.map((each) => TITLES[each])),
    member.playing && `plays ${member.playing}`,
    member.locked && "locked",
  ];
  return [where, figures ?? []].map((line) => line.filter(Boolean).join(" · "));
}

function identify({ name, address, is_self, identifying }) {
  const on = !identifying;
  const body = { address, on };
  const test = (code) => request("PUT", "fleet/identify", { body, code });
  const owner = { ...ownerOf({ name, address }), test };
  return attempt(async () => {
    // Our own code is never relayed: even the address of "this node" is only what was announced.
    await (is_self ? change("PUT", "identify", { body: { on } }) : change("PUT", "fleet/identify", { body }, owner));
    toast(on ? `${name} blinks, for a minute.` : `${name} no longer blinks.`);
  });
}

const forget = ({ id, name }) =>
  attempt(async () => {
    const still = (await tellAll("forget", { id })).filter(({ problem }) => problem).map((each) => each.name);
    toast(`${name} is forgotten.${still.length ? ` It may still be in the list at ${names(still)}.` : ""}`);
  });

function memberCard() {
  let member;
  const [name, badge, where, figures] = [h("h2"), h("span"), hint(), h("p")];
  const findings = h("ul", { class: "findings" });
  const blink = button("", () => identify(member));
  const open = h("a", { class: "button" }, "Open its web UI");
  const gone = button("Forget it", () => forget(member));
  const controls = h("div", { class: "row" }, blink, open, gone);
  const element = h("section", { class: "card" }, h("div", { class: "heading" }, name, badge), where, figures, findings, controls);
  return {
    element,
    update(latest) {
      member = latest;
      const [tone, label] = judge(member);
      element.ariaLabel = member.name;
      badge.className = `badge ${tone}`;
      [member.name, label, ...facts(member)].forEach((text, at) => setText([name, badge, where, figures][at], text));
      redraw(findings, member.findings, findingRows);
      findings.hidden = !member.findings.length;
      gone.hidden = answers(member);
      blink.hidden = figures.hidden = !answers(member);
      setText(blink, member.identifying ? "Stop blinking" : "Identify");
      open.href = `http://${member.address}/`;
      open.hidden = member.is_self || !answers(member);
    },
  };
}

function headline({ nodes }) {
  if (!nodes.length) return "No node is announced, not even this one. Switch Announce on, in this node's Settings.";
  const running = nodes.filter((each) => judge(each)[0] === "good").length;
  const versions = [...new Set(nodes.map((each) => each.version).filter(Boolean))];
  const mixed = versions.length > 1 ? ` They run different versions: ${names(versions)}.` : "";
  return `${count(nodes.length, "node")}: ${running === nodes.length ? "all running" : `${nodes.length - running} to look at`}.${mixed}`;
}

export function fleet() {
  const [total, warnings] = [h("p", {}, "Looking for nodes…"), h("ul", { class: "findings", hidden: true })];
  return {
    element: card("Fleet", total, warnings),
    update(node) {
      const answer = roll(node);
      if (!answer) return;
      setText(total, headline(answer));
      redraw(warnings, answer.warnings, findingRows);
      warnings.hidden = !answer.warnings.length;
    },
  };
}

export function memberCards() {
  const element = h("div", { class: "nodes" });
  return { element, update: (node) => keepRows(element, roll(node)?.nodes ?? [], (each) => each.address || each.name, memberCard) };
}
