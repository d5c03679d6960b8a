// What the node has found wrong, each with its remedy, and a button where one setting mends it.

import { changeSettings } from "../core/actions.js";
import { button, card, h, keepRows, manualLink, setText } from "../core/dom.js";
import { node } from "../core/node.js";
import { attempt } from "../core/toast.js";

const OF_THE_PATCH = ["patch_overlap", "patch_unreached"]; // a gap does no harm

function row() {
  let fix;
  const [message, remedy, more] = [h("p"), h("p", { class: "hint" }), manualLink("", "More in the manual")];
  const apply = button(
    "",
    () =>
      attempt(async () => {
        const { label, changes } = fix;
        await changeSettings("PATCH", "config", { body: changes, etag: node.status.settings.etag, done: `Done: ${label}` });
      }),
    { class: "primary" },
  );
  return {
    element: h("li", {}, h("div", {}, message, remedy, more), apply),
    update(finding) {
      fix = finding.fix;
      setText(message, finding.message);
      setText(remedy, finding.remedy);
      more.href = `/manual/reference/findings.md#${encodeURIComponent(finding.code)}`;
      setText(apply, fix?.label ?? "");
      apply.hidden = !fix;
    },
  };
}

export function findings() {
  const list = h("ul", { class: "findings" });
  const element = card("Findings", list);
  return {
    element,
    update({ status, plan }) {
      const all = [...status.findings, ...plan.warnings.filter(({ code }) => OF_THE_PATCH.includes(code))];
      element.hidden = !all.length;
      // A row's button never changes its meaning under a finger.
      keepRows(list, all, (finding) => finding.code + JSON.stringify(finding.fix), row);
    },
  };
}
