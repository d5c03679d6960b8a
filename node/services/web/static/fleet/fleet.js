// Every node on the network, and what is wrong between them.

import { change } from "../core/access.js";
import { button, card, h, hint, keepRows, redraw, setText } from "../core/dom.js";
import { request, tryGet } from "../core/http.js";
import { attempt, toast } from "../core/toast.js";
import { TITLES, count, names } from "../core/words.js";

const PERIOD_MS = 2000;
const TROUBLES = { unreachable: "No answer", stuck: "Stuck", degraded: "Fault" };

const findingRows = (findings) => findings.map((each) => h("li", {}, h("div", {}, h("p", {}, each.message), hint(each.remedy))));

function judge({ health, protocols, findings }) {
  if (health !== "ok") return ["bad", TROUBLES[health] ?? health];
  if (!protocols.length) return ["warn", "No signal"];
  return findings.length ? ["warn", count(findings.length, "finding")] : ["good", "Running"];
}

function facts(member) {
  const where = [member.address, member.is_self && "this node"];
  const figures = member.protocols && [
    member.protocols.length > 0 && `${member.fps} fps`,
    `${count(member.pixels, "pixel")} on ${count(member.outputs, "output")}`,
    names(member.protocols.map((each) => TITLES[each])),
    member.locked && "locked",
  ];
  return [where, figures ?? []].map((line) => line.filter(Boolean).join(" · "));
}

function identify({ name, address, is_self, identifying }) {
  const on = !identifying;
  const body = { address, on };
  const test = (code) => request("PUT", "fleet/identify", { body, code });
  // Anything can announce any name, so the user gives a code for a name at an address.
  const owner = { key: `code of ${address} ${name}`, title: `Send an access code to ${address}? It calls itself “${name}”.`, test };
  return attempt(async () => {
    // Our own code is never relayed: even the address of "this node" is only what was announced.
    await (is_self ? change("PUT", "identify", { body: { on } }) : change("PUT", "fleet/identify", { body }, owner));
    toast(on ? `${name} blinks, for a minute.` : `${name} no longer blinks.`);
  });
}

function memberCard() {
  let member;
  const [name, badge, where, figures] = [h("h2"), h("span"), hint(), h("p")];
  const findings = h("ul", { class: "findings" });
  const blink = button("", () => identify(member));
  const open = h("a", { class: "button" }, "Open its web UI");
  const controls = h("div", { class: "row" }, blink, open);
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
      controls.hidden = figures.hidden = member.health === "unreachable";
      setText(blink, member.identifying ? "Stop blinking" : "Identify");
      open.href = `http://${member.address}/`;
      open.hidden = member.is_self;
    },
  };
}

function headline({ nodes }) {
  if (!nodes.length) return "No node is announced, not even this one. Check node.announce in Settings.";
  const running = nodes.filter((each) => judge(each)[0] === "good").length;
  return `${count(nodes.length, "node")}: ${running === nodes.length ? "all running" : `${nodes.length - running} to look at`}.`;
}

export function fleet() {
  let askAt = 0;
  const [total, warnings] = [h("p", {}, "Looking for nodes…"), h("ul", { class: "findings", hidden: true })];
  const members = h("div", { class: "nodes" });
  return {
    element: h("div", { class: "column" }, card("Fleet", total, warnings), members),
    async update({ reachable }) {
      if (!reachable || performance.now() < askAt) return;
      askAt = Infinity;
      const answer = await tryGet("fleet", { isSlow: true });
      askAt = performance.now() + PERIOD_MS;
      if (!answer) return;
      setText(total, headline(answer));
      redraw(warnings, answer.warnings, findingRows);
      warnings.hidden = !answer.warnings.length;
      keepRows(members, answer.nodes, (each) => each.address || each.name, memberCard);
    },
  };
}
