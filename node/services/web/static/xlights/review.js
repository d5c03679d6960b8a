// What an import would do. The node keeps nothing until Apply: each choice sends the files again.

import { change } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { button, fill, fold, h, hint, labelled, option } from "../core/dom.js";
import { Refusal, upload } from "../core/http.js";
import { changeSettings } from "../core/settings.js";
import { count, names, spans } from "../core/words.js";
import { chipTitle } from "../ports/chip_picker.js";
import { portTitle } from "../ports/outlets.js";
import { hardwareDialog, isPlugged, portName } from "./hardware.js";
import { portlessDialog } from "./portless.js";

async function ask(files, choices, signal) {
  const body = new FormData();
  for (const [name, content] of files) body.append(name, content);
  body.append("choices", JSON.stringify(choices));
  await change("POST", "access", { isQuiet: true }); // a refusal during the upload may look like a broken connection
  const { data, etag } = await change("POST", "xlights/review", { body, by: upload, isQuiet: true, signal, onProgress() {} });
  return { ...data, etag };
}

const refusal = (message) => new Refusal({ code: "bad_request", message });
const pixelsOf = (strings) => strings.reduce((sum, { pixels }) => sum + pixels, 0);

/** Returns once the dialog is open. Throws a Refusal if the show cannot be read. */
export async function reviewDialog(files) {
  const closing = new AbortController();
  let [choices, turn] = [{}, 0];
  let review = await ask(files, choices, closing.signal);
  const body = h("fieldset", { class: "column", tabindex: -1, "aria-label": "The show's ports" });
  const state = h("p", { class: "hint", role: "status" });
  const controller = h("select", { onchange: () => chooseController() }, option("", "Choose…"), review.controllers.map(controllerOption));
  controller.value = review.controller ?? "";
  controller.options[0].disabled = true;

  /** With `mustWork`, choices that the node would refuse are not taken, and their dialog stays open. */
  async function choose(next, { mustWork = true, signal } = {}) {
    const mine = ++turn;
    body.disabled = true;
    fill(state, "Reading the show…");
    try {
      const answer = await ask(files, next, closing.signal);
      if (mine !== turn || signal?.aborted) return;
      if (mustWork && answer.problems.length) throw refusal(answer.problems.join(" "));
      [choices, review] = [next, answer];
    } finally {
      if (mine === turn) draw();
    }
  }

  const amend = (more, signal) => choose({ ...choices, controller: review.controller, ...more }, { signal });

  async function chooseController() {
    fill(dialog.querySelector(".ways .problem"));
    await choose({ controller: Number(controller.value) }, { mustWork: false }).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
      fill(state, String(error));
    });
  }

  const plug = (ports) =>
    hardwareDialog(ports, review, (plugged, signal) => {
      const next = { ports: { ...choices.ports }, serial_ports: { ...choices.serial_ports } };
      for (const [port, keys] of plugged) next[port.is_serial ? "serial_ports" : "ports"][port.number] = keys;
      return amend(next, signal);
    });

  function draw() {
    const { ports, portless, left_out, notes, problems } = review;
    const [faults, skipped] = [true, false].map((kind) => left_out.filter(({ is_fault }) => is_fault === kind));
    const unplugged = ports.filter((each) => !each.is_serial && !isPlugged(each));
    const pixels = pixelsOf(ports.flatMap(({ strings }) => strings));
    body.disabled = false;
    controller.value = review.controller ?? "";
    fill(state, review.input ? `${count(ports.length, "port")}, ${count(pixels, "pixel")}, by ${review.input}.` : "");
    fill(
      body,
      problems.map((each) => h("p", { class: "problem" }, `The settings would not work. ${each}`)),
      portless.length > 0 && portlessNotice(portless, () => portlessDialog(review, (models, signal) => amend({ models }, signal))),
      unplugged.length > 0 &&
        notice(
          "warn",
          unplugged.length === 1 ? `Port ${unplugged[0].number} is not plugged in anywhere yet.` : `Ports ${spans(unplugged.map(({ number }) => number))} are not plugged in anywhere yet.`,
          button("Choose hardware…", () => plug(unplugged), { class: "primary" }),
        ),
      ports.length > 0 && h("ul", { class: "show-ports", "aria-label": "Ports" }, ports.map((each) => portRow(each, () => plug([each])))),
      faults.length > 0 && omissions(`Left out: ${count(faults.length, "model")}`, faults, faults.length <= 5),
      skipped.length > 0 && omissions(`Not for a node: ${count(skipped.length, "model")}`, skipped, false),
      notes.length > 0 && h("ul", { class: "notes", "aria-label": "Notes" }, notes.map((each) => h("li", {}, each))),
      review.settings && hint("The node's other settings stay. A show does not know your power supply, and often not the colour order: set them under Settings."),
    );
  }

  async function submit() {
    if (body.disabled) throw refusal("Wait until the show is read.");
    if (review.controller === null) throw refusal("Choose the controller that this node is.");
    if (!review.settings) throw refusal("There is nothing to apply, as no model is placed on a port.");
    const replaces = review.ports.some(({ is_kept }) => is_kept) && { title: "Apply the show?", verb: "Apply" };
    try {
      await changeSettings("PUT", "config", { body: review.settings, etag: review.etag, done: "The show is imported.", ...replaces });
    } catch (error) {
      if (error.code !== "stale") throw error;
      await choose(choices, { mustWork: false });
      throw refusal("Someone has changed the node's settings meanwhile. Look through this again, then apply.");
    }
  }

  draw();
  const content = [h("div", { class: "which" }, labelled("This node is the controller", controller), state), body];
  const dialog = formDialog("Import an xLights show", content, { verb: "Apply", kind: "import", submit });
  dialog.addEventListener("close", () => closing.abort());
}

function controllerOption({ name, address, kind, can_receive, models }, place) {
  const about = can_receive ? [address, count(models, "model")] : [`${kind || "Its protocol"} is not for a node`];
  return h("option", { value: place, disabled: !can_receive || !models }, `${name} (${about.filter(Boolean).join(", ")})`);
}

const notice = (tone, text, way) => h("div", { class: `step ${tone}` }, h("p", {}, text), way);

function portlessNotice(models, open) {
  const waiting = models.filter(({ port }) => port === null).length;
  return waiting
    ? notice("warn", `${count(waiting, "model")} ${waiting === 1 ? "has" : "have"} no port in xLights, and would stay dark.`, button("Give ports…", open, { class: "primary" }))
    : notice("idle", `You gave ${count(models.length, "model")} a port.`, button("Change ports…", open));
}

function portRow(port, plug) {
  const { output, strings, is_serial, is_kept, slots } = port;
  const where = [portTitle(output), output.chip && chipTitle(output.chip)].filter(Boolean).join(", ");
  const label = isPlugged(port) ? where : "Not plugged in";
  return h(
    "li",
    {},
    h("p", {}, h("strong", {}, portName(port)), " ", h("span", { class: "hint" }, is_serial ? count(slots, "slot") : count(pixelsOf(strings), "pixel"))),
    h("p", { class: "models" }, is_serial ? "DMX" : names(strings.map(({ name }) => name), 12)),
    is_kept
      ? h("p", { class: "hint where" }, `Output ${output.name}: ${where}`)
      : button(label, plug, { class: "quiet where", "aria-label": `${portName(port)}: ${label}` }),
  );
}

const omissions = (title, models, open) =>
  fold(title, () => h("ul", { class: "notes" }, models.map(({ name, reason }) => h("li", {}, h("strong", {}, name), " ", reason))), { open, class: "group" });
