// The nodes of the last roll call, and their codes. Anything can announce any name, so a code is for a name at an address.

import { askForCode, change, codeOf, keepCode } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { h, hint, labelled, setText } from "../core/dom.js";
import { Refusal, tryGet } from "../core/http.js";
import { announce } from "../core/node.js";

const PERIOD_MS = 2000;

let [known, askAt] = [null, 0];

/** What GET fleet gives, or null until it has come. It is kept fresh while it is asked for. */
export function roll({ reachable }) {
  if (reachable && performance.now() >= askAt) callRoll();
  return known;
}

export async function callRoll() {
  askAt = Infinity;
  const answer = await tryGet("fleet", { isSlow: true });
  askAt = performance.now() + PERIOD_MS;
  known = answer ?? known;
  announce();
}

export const members = () => known?.nodes ?? [];
export const answers = (member) => member.health !== "unreachable";
const others = () => members().filter((each) => !each.is_self);
export const unconfirmed = () => others().filter((each) => answers(each) && !codeOf(ownerOf(each)));

async function tryCodes(nodes) {
  const { data } = await change("POST", "fleet/access", { body: { nodes }, isQuiet: true });
  return nodes.map(({ address }) => data.nodes.find((each) => each.address === address).problem);
}

export const ownerOf = ({ name, address }) => ({
  key: `code of ${address} ${name}`,
  title: `Send an access code to ${address}? It calls itself “${name}”.`,
  async test(code) {
    const [problem] = await tryCodes([{ address, code }]);
    if (problem) throw new Refusal(problem);
  },
});

/** Asks this node and every confirmed one. Gives each node's { name, address, problem }. */
export async function tellAll(order, body) {
  const nodes = others().map((each) => ({ address: each.address, code: codeOf(ownerOf(each)) }));
  const { data } = await change("PUT", `fleet/${order}`, { body: { ...body, nodes: nodes.filter(({ code }) => code) } });
  for (const each of data.nodes) if (each.problem?.code === "wrong_code") keepCode(null, false, ownerOf(each));
  callRoll();
  return data.nodes;
}

function codeRow(member) {
  const input = h("input", { maxlength: 100, placeholder: "XXXX-XXXX", autocomplete: "off", autocapitalize: "characters" });
  const problem = h("p", { class: "problem" });
  return { member, input, problem, element: h("div", { class: "part" }, labelled(`${member.name}, at ${member.address}`, input), problem) };
}

/** Asks for the codes that are lacking, and then calls `done`. */
export async function confirmNodes(done) {
  await askForCode();
  const rows = unconfirmed().map(codeRow);
  const about = hint("Each node has its own code. It goes only to the address above it. Leave out a node that you do not know.");
  formDialog("Confirm the other nodes", [about, rows.map((each) => each.element)], {
    verb: "Confirm",
    async submit() {
      const given = rows.filter(({ input }) => input.value && !input.disabled);
      const problems = await tryCodes(given.map(({ member, input }) => ({ address: member.address, code: input.value })));
      given.forEach(({ member, input, problem }, place) => {
        setText(problem, problems[place]?.message ?? "");
        input.disabled = !problems[place];
        if (input.disabled) keepCode(input.value, false, ownerOf(member));
      });
      if (problems.some(Boolean)) throw new Refusal({ code: "wrong_code", message: "Correct or clear the marked codes." });
      done();
    },
  });
}
