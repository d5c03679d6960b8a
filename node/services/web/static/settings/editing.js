// Loads, checks, saves and reconciles the settings. Whatever goes wrong, what was typed stays.

import { change, hasCode } from "../core/access.js";
import { changeSettings } from "../core/actions.js";
import { button, fill, h, setText } from "../core/dom.js";
import { Refusal, request } from "../core/http.js";
import { node } from "../core/node.js";
import { listOf, saveSettings, settings } from "../core/settings.js";
import { count } from "../core/words.js";
import { loadCatalogue } from "../ports/catalogue.js";
import { copyOf, draftOf, merge, overwrite, same } from "./draft.js";
import { withRenames } from "./renames.js";
import { inFormWords, placeOf } from "./wording.js";

const PAUSE_MS = 300; // in typing, after which the node checks the draft
const OVERTAKEN = { code: "overtaken", message: "Someone else has changed the settings since you loaded them." };

/** Its event "draft" says that the draft is to be drawn anew, and "results" that a plan or problems have come. */
export class Editing extends EventTarget {
  schema;
  catalogue;
  draft;
  plan; // the last that the node could make of the draft
  results = new WeakMap(); // that plan's part for each output and string of the draft
  problems = []; // each is { path, text }; one of an output or a string also has its `table`, and its `keys` there
  isFresh = true; // whether the plan is of the draft as it is now
  isHeld = false; // by a dialog, whose tables must stay the draft's
  #base;
  #seen;
  #timer;
  #turn = 0;
  #checks = Promise.resolve();
  #isBusy = false;
  #message = h("p", { role: "status" });
  #ways = h("div", { class: "row end" });
  #saveButton = button("Save", () => this.save(), { class: "primary" });
  #discardButton = button("Discard", () => this.#adopt(this.#base));
  bar = h("div", { hidden: true }, this.#message, this.#ways);

  constructor() {
    super();
    addEventListener("beforeunload", (event) => this.isEdited && event.preventDefault());
  }

  get isEdited() {
    return this.draft !== undefined && !same(this.#base, this.draft);
  }

  get outputs() {
    return listOf(this.draft.outputs);
  }

  update({ reachable }) {
    const running = settings();
    if (!reachable || !running || this.isEdited || this.isHeld) return;
    if (running !== this.#seen) this.#exchange(() => this.#load(running), () => {}); // the next status tries again
    else if (this.plan !== node.plan) this.#showRunning();
  }

  /** After every change to the draft. */
  edited() {
    clearTimeout(this.#timer);
    this.#turn++;
    this.#showBar();
    if (!this.isEdited) return this.#showRunning();
    this.isFresh = false;
    if (hasCode()) this.#timer = setTimeout(() => this.check(), PAUSE_MS);
    this.#tell("results");
  }

  /** One at a time, and only of the newest draft, as each takes the node some work. */
  check() {
    const turn = this.#turn;
    this.#checks = this.#checks.then(async () => {
      if (turn !== this.#turn) return;
      try {
        const body = withRenames(this.#base, this.draft);
        const { data } = await change("POST", "config/check", { body, isQuiet: true });
        if (turn === this.#turn) this.#show(data);
      } catch (error) {
        if (!(error instanceof Refusal)) return reportError(error);
        if (turn === this.#turn && error.problems.length) this.#note(error.problems);
      }
    });
  }

  save(overwrites = false) {
    if (!this.isEdited) return;
    clearTimeout(this.#timer);
    this.#turn++;
    this.#exchange(async () => {
      const before = copyOf(this.draft);
      const edit = (newest) => {
        if (!same(newest, this.#base)) throw new Refusal(OVERTAKEN);
        overwrite(newest, withRenames(this.#base, before));
      };
      await saveSettings(edit, { overwrites, done: "Saved, and running." });
      const saved = (this.#seen = settings());
      const hasNewChips = !same(saved.chips, this.#base.chips);
      this.#adopt(saved, merge(before, this.draft, saved));
      if (hasNewChips) this.#seen = null;
    });
  }

  #tell(what) {
    this.dispatchEvent(new Event(what));
  }

  async #load(running) {
    this.schema ??= (await request("GET", "config/schema", { isSlow: true })).data;
    const catalogue = await loadCatalogue();
    if (this.isEdited || this.isHeld) return;
    [this.catalogue, this.#seen] = [catalogue, running];
    this.#adopt(running);
  }

  #adopt(base, draft = draftOf(base)) {
    [this.#base, this.draft, this.problems] = [base, draft, []];
    this.#tell("draft");
    this.edited();
  }

  #showRunning() {
    const isOfDraft = node.plan.outputs.length === this.outputs.length;
    if (isOfDraft) this.#show(node.plan);
  }

  #show(plan) {
    const hadProblems = this.problems.length > 0;
    Object.assign(this, { plan, problems: [], isFresh: true });
    this.outputs.forEach((output, place) => {
      const result = plan.outputs[place];
      this.results.set(output, result);
      listOf(output.strings).forEach((string, at) => this.results.set(string, result.strings[at]));
    });
    if (hadProblems) this.#showBar();
    this.#tell("results");
  }

  #note(problems, prefix = "") {
    this.problems = problems.map(({ path, cause, remedy }) => {
      const output = path[0] === "outputs" && this.outputs[path[1]];
      const string = output && path[2] === "strings" && listOf(output.strings)[path[3]];
      const text = inFormWords(`${cause} ${remedy}`, this.catalogue);
      return { path, text, table: string || output, keys: path.slice(string ? 4 : 2) };
    });
    const [{ path, text }] = this.problems;
    const more = problems.length > 1 ? ` And ${count(problems.length - 1, "more problem")}.` : "";
    this.#showBar(`${prefix}${placeOf(path, this.draft, this.catalogue)}${text}${more}`, "bad");
    this.#tell("results");
  }

  #showBar(text = "Not saved yet.", tone = "info", way = this.#saveButton) {
    this.bar.hidden = tone === "info" && !this.isEdited;
    this.bar.className = `notice savebar ${tone}`;
    setText(this.#message, text);
    if (this.#ways.lastChild !== way) fill(this.#ways, this.#discardButton, way);
  }

  /** Runs one exchange with the node at a time. */
  async #exchange(action, onRefusal = (error) => this.#explain(error)) {
    if (this.#isBusy) return;
    this.#isBusy = true;
    try {
      await action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code !== "cancelled") onRefusal(error);
    } finally {
      this.#isBusy = false;
    }
  }

  #combine(load, onRefusal) {
    this.#exchange(async () => {
      const { data } = await load();
      this.#adopt(data, merge(this.#base, this.draft, data));
      this.#showBar("The form now has their changes and yours. Check it, then save.");
      this.#saveButton.focus();
    }, onRefusal);
  }

  #offer(text, label, action) {
    const way = button(label, action, { class: "primary" });
    this.#showBar(text, "warn", way);
    way.focus();
  }

  #explain(error) {
    if (["stale", "overtaken"].includes(error.code)) {
      this.#offer(error.message, "Load theirs, keep mine", () => this.#combine(() => request("GET", "config")));
    } else if (error.code === "file_changed") {
      const unreadable = (why) =>
        why.code === "invalid"
          ? this.#offer(`The edited file cannot be used. ${why.message}`, "Overwrite the file", () => this.save(true))
          : this.#explain(why);
      const reload = () => changeSettings("POST", "config/reload");
      this.#offer(error.message, "Reload it, keep mine", () => this.#combine(reload, unreadable));
    } else if (error.problems.length) {
      this.#note(error.problems, "Not saved. ");
      this.#tell("draft");
      const first = this.bar.closest(".view").querySelector('form :is([aria-invalid="true"], .problem[tabindex]:not(:empty))');
      first?.focus({ preventScroll: true });
      first?.scrollIntoView({ block: "center" });
    } else {
      this.#showBar(`Not saved. ${error}`, "bad");
    }
  }
}
