// One scene, in a dialog. It shows on the pixels meanwhile, and nothing is written before Save.

import { change } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { button, fill, h, labelled, option, redraw, setText, tick } from "../core/dom.js";
import { node } from "../core/node.js";
import { titleOf } from "../core/playable.js";
import { numberOrText } from "../core/setting.js";
import { listOf, settings } from "../core/settings.js";
import { attempt } from "../core/toast.js";
import { lookEditor } from "./look_editor.js";
import { keysOf, kindOf, looksOf, placeOf, whereOf } from "./looks.js";
import { preview } from "./preview.js";
import { isIdle, removal, saveScene } from "./saving.js";
import { stringChoices } from "./strings.js";
import { film } from "./thumbnail.js";

const FILM_MS = 150;

function textField(label, attributes) {
  const problem = h("p", { class: "problem", role: "alert", id: `scene:${label[0]}` });
  const input = h("input", { autocomplete: "off", "aria-describedby": problem.id, ...attributes });
  const explain = (words) => {
    input.ariaInvalid = Boolean(words);
    setText(problem, words ?? "");
  };
  input.addEventListener("input", () => explain());
  return { element: h("div", {}, labelled(label, input), problem), input, explain, text: () => input.value.trim() };
}

function whyUnseen({ master, test }) {
  if (master.blackout) return "Blackout is on, so the pixels stay dark.";
  return test ? "A test pattern is on the pixels." : master.level === 0 ? "The master is at 0%." : "";
}

/** `first` is how it begins, and `old` the saved scene that it replaces, if any. */
export async function editScene(first, old) {
  if (await attempt(() => change("POST", "access"))) open(first, old);
}

function open(first, old) {
  const looks = looksOf(first);
  let [at, shown, filming] = [0, null, null];
  const { fade_s = 0.5, idle } = settings().shows ?? {};
  const name = textField("Name", { required: true, maxlength: 63, value: first.name });
  const fade = textField("Fade in (s)", { inputmode: "decimal", placeholder: fade_s, value: first.fade_s });
  const wasIdle = Boolean(old) && isIdle(old.name);
  const inPlace = idle && !wasIdle ? `, in place of ${titleOf(idle)}` : "";
  const powerOn = tick(`At power-on${inPlace}`, wasIdle || (!idle && !listOf(settings().scenes).length));
  const live = tick("Show on the pixels", true);
  const [strip, note] = [h("div", { class: "film" }), h("p", { class: "toned warn", role: "status" })];
  const place = h("div");
  const which = h("select", { "aria-label": "Look", onchange: () => choose(which.selectedIndex) });
  const drop = button("", dropLook, { class: "icon bin", "aria-label": "Remove this look", title: "Remove this look" });
  const several = h("div", { class: "heading" }, which, drop);
  const level = button("Give all looks this level", shareLevel, { class: "quiet" });
  const add = stringChoices().length > 1 && button("Add a look for some strings", addLook, { class: "quiet" });

  const pixels = preview(
    () => live.control.checked && { name: String(first.name), ...keysOf(looks, first) },
    (error) => {
      if (error?.code === "cancelled") live.control.checked = false;
      const elsewhere = explain(error?.problems ?? []);
      setText(note, error && !error.problems.length ? `No preview. ${error}` : elsewhere || whyUnseen(node.status));
    },
  );

  /** Puts problems, whose paths begin at the scene, at their fields. Gives the words of those that have none in sight. */
  function explain(problems) {
    const [here, elsewhere] = [{}, []];
    for (const { path, cause, remedy } of problems) {
      const [[look, key], words] = [placeOf(path, first), `${cause} ${remedy}`];
      const field = { name, fade_s: fade }[path[0]];
      if (field) field.explain(words);
      else if (look === at) here[key] = words;
      else elsewhere.push(look in looks ? `Look ${look + 1}: ${words}` : words);
    }
    return [...shown.explain(here), ...elsewhere].join(" ");
  }

  function explainSaving({ problems, causes }) {
    const own = problems.filter(({ path }) => path[0] === "scenes");
    if (!own.length) return causes;
    const elsewhere = explain(own.map((each) => ({ ...each, path: each.path.slice(2) })));
    dialog.querySelector('[aria-invalid="true"]')?.focus();
    return `Not saved. ${elsewhere}`;
  }

  function onEdit() {
    const titles = looks.map((look, place) => `${place + 1}. ${kindOf(look)} on ${whereOf(look)}`);
    redraw(which, titles, () => titles.map((title) => option(title)));
    which.selectedIndex = at;
    several.hidden = level.hidden = looks.length < 2;
    clearTimeout(filming);
    filming = setTimeout(() => redraw(strip, { ...looks[at], level: 0, strings: 0 }, film), FILM_MS);
    pixels.send();
  }

  function choose(look, isNew = false) {
    at = look;
    const onReplace = () => {
      choose(at);
      place.querySelector(".effects :checked").focus();
    };
    shown = lookEditor(looks[at], { onEdit, onReplace, isNew });
    fill(place, shown.element);
    onEdit();
  }

  function addLook() {
    const taken = looks.flatMap((look) => listOf(look.strings));
    const choices = stringChoices().map((each) => each.name);
    looks.push({ strings: [choices.findLast((each) => !taken.includes(each)) ?? choices[0]] });
    choose(looks.length - 1, true);
    which.focus();
  }

  function dropLook() {
    looks.splice(at, 1);
    choose(Math.max(at - 1, 0));
    (looks.length > 1 ? which : name.input).focus();
  }

  function shareLevel() {
    const { level } = looks[at];
    for (const look of looks) level === undefined ? delete look.level : (look.level = level);
    onEdit();
  }

  function submit() {
    const fading = fade.text() && { fade_s: numberOrText(fade.text().replace(",", ".")) };
    const atPowerOn = powerOn.control.checked === wasIdle ? undefined : !wasIdle;
    const scene = { name: name.text(), ...fading, ...keysOf(looks, first) };
    return saveScene(old, scene, { atPowerOn, mayPlay: live.control.checked });
  }

  live.control.addEventListener("change", () => pixels.send(setText(note, "")));
  const content = [
    h("div", { class: "monitor" }, strip, live, note),
    h("div", { class: "naming" }, name.element, fade.element, powerOn),
    several,
    place,
    h("div", { class: "row" }, add, level),
  ];
  const ways = { submit, explain: explainSaving, remove: old && removal(old), kind: "wide scene" };
  const dialog = formDialog(old ? "Edit the scene" : "New scene", content, ways);
  dialog.addEventListener("close", pixels.end);
  choose(0);
}
