// Gives a spare the place of a node in a backup.

import { askForCode, change, keepCode, ownCode } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { button, h, hint, labelled, option, setText } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { notePort } from "../core/node.js";
import { names } from "../core/words.js";
import { answers, callRoll, members, ownerOf, tellAll } from "./members.js";

const NO_SPARE = { code: "no_such_node", message: "Choose the spare.", remedy: "It must be switched on, and on this network." };

const title = ({ name, address, is_self, unclaimed }) => `${name}, at ${address}${is_self ? " (this node)" : unclaimed ? " (new)" : ""}`;

export async function restore(file) {
  const { data: backup } = await change("POST", "fleet/backup/contents", { body: file, isQuiet: true });
  await callRoll();
  const alive = members().filter(answers);
  const namesakes = (saved) => alive.filter(({ name }) => name === saved.name);
  const isKnown = (member) => backup.nodes.some(({ name }) => name === member.name);

  const which = h("select", {}, backup.nodes.map((each, at) => option(at, each.name + (namesakes(each).length ? "" : " (gone)"))));
  which.value = Math.max(0, backup.nodes.findIndex((each) => !namesakes(each).length));
  const where = h("select", {}, option("", "Choose…"), alive.map((each, at) => option(at, title(each))));
  // A node that is in use is never the default.
  const likely = alive.filter((each) => each.unclaimed || (each.is_self && !isKnown(each)));
  if (likely.length === 1) where.value = alive.indexOf(likely[0]);

  const caution = h("p", { class: "caution warn" });
  const chosen = () => [backup.nodes[which.value], alive[where.value]];
  function explain() {
    const [saved, spare] = chosen();
    const twin = namesakes(saved).find((each) => each !== spare);
    caution.hidden = !spare;
    if (!spare) return;
    const twice = twin ? ` ${twin.name} still runs at ${twin.address}, so two nodes would have its name and channels.` : "";
    setText(caution, `The node at ${spare.address} loses its own settings, and becomes “${saved.name}”.${twice}`);
  }
  which.onchange = where.onchange = explain;
  explain();

  const missing = backup.missing.length > 0 && hint(`Not in this backup: ${names(backup.missing)}.`);
  formDialog("Restore to a spare", [labelled("Node in the backup", which), missing, labelled("Spare", where), caution], {
    verb: "Restore",
    async submit() {
      const [saved, spare] = chosen();
      if (!spare) throw new Refusal(NO_SPARE);
      const restored = await send(saved, spare);
      if (spare.is_self) notePort(restored.web_port);
      report(restored, spare.is_self ? ownCode() : restored.access_code);
      forgetTheDead(saved, spare);
    },
  });
}

async function send(node, spare) {
  if (spare.is_self) return (await change("PUT", "fleet/restore/here", { body: { node } })).data;
  const code = spare.unclaimed ? null : await askForCode(ownerOf(spare));
  const { data } = await change("PUT", "fleet/restore", { body: { node, address: spare.address, code } });
  const address = spare.address.replace(/\d+$/, data.web_port);
  keepCode(data.access_code ?? code, false, ownerOf({ name: data.name, address }));
  return data;
}

function forgetTheDead(saved, spare) {
  const isReplaced = (each) => !answers(each) && each.name === saved.name && each.id !== spare.id;
  // If that fails, the dead node stays in the list, with its own Forget button.
  for (const { id } of members().filter(isReplaced)) tellAll("forget", { id }).catch(() => {});
}

function report({ name, lacks, notes }, code) {
  const upload = lacks.length > 0 && [`Upload its files again under Shows: ${names(lacks, 12)}.`];
  const toDo = [...(upload || []), ...notes].map((each) => h("li", {}, each));
  const dialog = h(
    "dialog",
    { "aria-label": "Restored", onclose: () => dialog.remove() },
    h(
      "div",
      { class: "column" },
      h("h2", {}, `The spare is now “${name}”`),
      code && h("div", { class: "claimed good" }, h("p", {}, "Write down its access code: ", h("strong", { class: "own-code" }, code))),
      toDo.length > 0 && [h("h3", {}, "Still to do"), h("ul", { class: "findings" }, toDo)],
      button("Close", () => dialog.close(), { class: "primary" }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}
