// What plays, where it is and why, and the transport.

import { act } from "../core/actions.js";
import { button, h, hint, setText } from "../core/dom.js";
import { files, kinds, offer, PARTS, play, titleOf } from "../core/playable.js";
import { clock, names } from "../core/words.js";
import { today } from "./slots.js";
import { dayAndTime } from "./times.js";

const move = (body) => act("play", body, "PATCH");
const stop = (afterItem) => act(`play?after_item=${afterItem}`, undefined, "DELETE");

export function why({ playback, multisync }, now) {
  const { name, item, part, started_by, until, repeat } = playback;
  const origin = {
    hand: "Started by hand",
    schedule: "Started by the schedule",
    leader: `Following ${multisync.leader ?? "a leader"}`,
    idle: "Plays while nothing else does",
  }[started_by];
  return [
    titleOf(name) !== titleOf(item) && (part === "items" ? `Playlist ${name}` : `${PARTS[part]} of ${name}`),
    origin + (until && repeat ? `, until ${dayAndTime(until, now)}` : ""),
    repeat && !until && started_by === "hand" && "repeats",
  ];
}

function whyNot({ schedule_stopped, multisync }, schedule) {
  const next = schedule?.slots.find((slot) => Date.parse(slot.start) > Date.parse(schedule.now));
  if (files() && !kinds().some(({ all }) => all.length)) return ["Add a sequence under Files, or make a scene, to begin"];
  return [
    schedule_stopped && "Stopped by hand",
    multisync.role === "follow" && "Waiting for a leader's next item",
    next && `Next: ${titleOf(next.play)}, ${dayAndTime(next.start, schedule.now)}`,
  ];
}

function stateOf({ playback, master, test }) {
  if (!playback) return ["idle", ""];
  if (test) return ["info", "Under a test pattern"];
  if (master.blackout) return ["warn", "Blackout"];
  if (!playback.in_control) return ["warn", "Taken over"];
  return playback.paused ? ["warn", "Paused"] : ["good", "Playing"];
}

function seekBar() {
  let isHeld = false;
  const [position, length] = [h("span"), h("span")];
  const bar = h("input", { type: "range", min: 0, step: 1, "aria-label": "Position", oninput: hold, onchange: seek });
  const letGo = () => setTimeout(() => bar.ariaBusy === "true" || (isHeld = false)); // where it began, with no change
  bar.addEventListener("pointerup", letGo);
  bar.addEventListener("pointercancel", letGo);

  function draw(seconds = Number(bar.value)) {
    setText(position, clock(Math.floor(seconds)));
    bar.ariaValueText = `${position.textContent} of ${length.textContent}`;
    bar.style.setProperty("--level", `${(100 * seconds) / bar.max}%`);
  }
  function hold() {
    isHeld = true;
    draw();
  }
  async function seek() {
    bar.ariaBusy = true;
    await move({ position_s: Number(bar.value) });
    [bar.ariaBusy, isHeld] = [false, false];
  }
  const element = h("div", { class: "seek" }, position, bar, length);
  return {
    element,
    update({ position_s, length_s, started_by }) {
      element.hidden = length_s === null;
      bar.disabled = started_by === "leader";
      if (isHeld || element.hidden) return;
      Object.assign(bar, { max: length_s, value: Math.floor(position_s) });
      setText(length, clock(length_s));
      draw(position_s);
    },
  };
}

export function playing() {
  let isPaused = false;
  const [title, badge, reason, next, rival] = [h("h2"), h("span"), h("p"), hint(), h("p", { class: "toned warn" })];
  const seek = seekBar();
  const pause = button("", () => move({ paused: !isPaused }), { class: "primary" });
  const steps = h(
    "div",
    { class: "steps" },
    button("Previous", () => move({ step: "previous" })),
    pause,
    button("Next", () => move({ step: "next" })),
  );
  const [stopNow, stopLater] = [button("Stop now", () => stop(false)), button("Stop after this item", () => stop(true))];
  const resume = button("Back to the schedule", () => act("schedule/resume", undefined, "POST"));
  const choice = h("select", { "aria-label": "What to play" });
  const start = h(
    "div",
    { class: "start" },
    choice,
    button("Play", () => play(choice.value), { class: "primary" }),
  );
  const words = h("div", { role: "status" }, h("div", { class: "row" }, title, badge), reason, rival);
  const element = h(
    "section",
    { class: "card playing", "aria-label": "Now playing" },
    h("div", { class: "column" }, h("div", {}, words, next), seek.element),
    h("div", { class: "column" }, steps, start, h("div", { class: "row fills" }, stopNow, stopLater, resume)),
  );

  function update({ status }) {
    const [{ playback }, schedule, focused] = [status, today(), document.activeElement];
    const origin = playback?.started_by;
    const [tone, state] = stateOf(status);
    setText(title, playback ? titleOf(playback.item) : "Nothing is playing");
    Object.assign(badge, { className: `badge ${tone}`, hidden: !state });
    setText(badge, state);
    setText(reason, (playback ? why(status, schedule?.now) : whyNot(status, schedule)).filter(Boolean).join(" · "));
    const senders = names(status.sources.filter((each) => each.in_control).map((each) => each.name || each.address));
    const takeover = `${status.held.length ? `The scene ${status.held.at(-1)}` : senders || "A console"} has taken over. The show runs on, and is back when that stops.`;
    setText(rival, playback?.in_control === false ? takeover : "");
    const coming = playback?.next_item && playback.next_item !== playback.item && `Next: ${titleOf(playback.next_item)}`;
    setText(next, [playback?.finishing && "Stops after this item", coming].filter(Boolean).join(" · "));

    if (playback) seek.update(playback);
    else seek.element.hidden = true;
    isPaused = Boolean(playback?.paused);
    setText(pause, isPaused ? "Play" : "Pause");
    stopNow.hidden = !playback || origin === "idle";
    steps.hidden = stopLater.hidden = stopNow.hidden || origin === "leader";
    if (playback?.length_s === null && playback.name === playback.item) steps.hidden = stopLater.hidden = true; // a scene
    stopLater.disabled = Boolean(playback?.finishing);
    resume.hidden = !status.schedule_stopped && !(origin === "hand" && playback.until);
    offer(choice, kinds().some(({ all }) => all.some((each) => each.name === choice.value)) ? choice.value : "");
    start.hidden = !stopNow.hidden || !choice.length;
    if (element.contains(focused) && focused.closest("[hidden]")) [pause, stopNow, choice].find((each) => !each.closest("[hidden]"))?.focus();
  }
  return { element, update };
}
