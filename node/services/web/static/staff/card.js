// The technician's side of the staff page: which tiles it has, and its code.

import { change } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { button, card, h, hint, redraw, tick } from "../core/dom.js";
import { tryGet } from "../core/http.js";
import { folded } from "../core/playable.js";
import { listOf, saveSettings, settings } from "../core/settings.js";
import { attempt } from "../core/toast.js";

export function staffCard() {
  let [view, handover] = [null, null];
  const [tiles, code] = [hint(), h("div", { class: "column" })];
  const choose = button("Choose tiles…", () => chooseTiles());
  const open = h("a", { class: "button", href: "/staff", target: "_blank" }, "Open the page");
  const about = hint("Big tiles, a dimmer and Off, for a phone or a wall tablet. Its own code allows nothing else.");

  async function ask(method, path) {
    const { data } = await change(method, `staff/${path}`);
    handover = data.code ? data : null;
    await load();
  }

  const confirm = (verb, method, warning) => () =>
    formDialog(`${verb} the staff code?`, h("p", {}, warning), { verb, submit: () => ask(method, "code") });

  function drawCode() {
    if (!view.has_code) return button("Make a staff code", () => attempt(() => ask("POST", "code")), { class: "primary" });
    if (!handover) return button("Show the staff code", () => attempt(() => ask("POST", "handover")));
    return [
      h("img", { src: handover.qr_code, alt: "QR code that opens the staff page", width: 220, height: 220 }),
      h("p", {}, `Scan it, or open ${handover.link.split("#")[0]} and enter `, h("strong", {}, handover.code), "."),
      h(
        "div",
        { class: "row fills" },
        button("Replace…", confirm("Replace", "POST", "Every phone and tablet will need the new code.")),
        button("Withdraw…", confirm("Withdraw", "DELETE", "No phone or tablet can then use the staff page.")),
      ),
    ];
  }

  async function load() {
    view = (await tryGet("staff")) ?? view;
    if (!view) return;
    if (!view.has_code) handover = null;
    redraw(tiles, view.tiles, (all) => `Tiles: ${all.map((each) => each.name).join(", ") || "none yet"}.`);
    open.hash = handover?.code ?? "";
    redraw(code, [view.has_code, handover], drawCode);
  }

  return {
    element: card("Staff page", about, tiles, h("div", { class: "row fills" }, choose, open), code),
    update({ status }) {
      choose.disabled = status.locked || !settings() || !view;
      load();
    },
    hide: () => (handover = null),
  };
}

function chooseTiles() {
  const all = [...listOf(settings().scenes), ...listOf(settings().playlists)].map((each) => String(each.name));
  const chosen = listOf(settings().staff?.tiles ?? all).map(String);
  const others = all.filter((name) => !chosen.some((each) => folded(each) === folded(name)));
  const every = tick("All scenes and playlists, also new ones", settings().staff?.tiles === undefined);
  const list = h("fieldset", { "aria-label": "Tiles", disabled: every.control.checked }, [...chosen, ...others].map(row));
  every.control.addEventListener("change", () => (list.disabled = every.control.checked));

  function row(name) {
    const raise = () => element.previousElementSibling && element.after(element.previousElementSibling); // keeps the focus
    const up = button("Move up", raise, { class: "quiet", "aria-label": `Move ${name} up` });
    const element = h("div", { class: "heading", "data-name": name }, tick(name, chosen.includes(name)), up);
    return element;
  }

  const ticked = () => [...list.children].filter((each) => each.querySelector(":checked")).map((each) => each.dataset.name);
  formDialog("Tiles for staff", [every, list], {
    submit: () =>
      saveSettings((draft) => {
        if (every.control.checked) delete draft.staff;
        else draft.staff = { tiles: ticked() };
      }),
  });
}
