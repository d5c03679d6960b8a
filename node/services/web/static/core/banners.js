// What overrides the show, or this page, stays in sight in every view, with its way out.

import { act, stopRecording, stopTest } from "./actions.js";
import { button, h, keepRows, setText } from "./dom.js";
import { node } from "./node.js";
import { clock, names } from "./words.js";

function* banners({ status, reachable, heardAt, movedTo }) {
  if (movedTo) {
    const control = () => h("a", { class: "button", href: movedTo }, "Go there");
    yield { key: movedTo, tone: "warn", text: `The web UI has moved to ${new URL(movedTo).host}.`, control };
  } else if (!reachable) {
    const since = heardAt ? ` This page shows how it was at ${heardAt.toLocaleTimeString()}.` : "";
    yield { key: "gone", tone: "bad", text: `The node cannot be reached. Trying again…${since}` };
  }
  if (!reachable || !status) return;
  const { test, master, locked, outputs, xlights, recording, held } = status;
  if (test) {
    const where = test.outputs.length === outputs.length ? "all outputs" : names(test.outputs);
    const text = `${test.pattern === "identify" ? "Identifying" : `Test: ${test.pattern}`} on ${where}`;
    yield {
      key: "test",
      tone: "info",
      text,
      timer: `${clock(test.seconds_left)} left`,
      control: () => button("Stop", stopTest),
    };
  }
  if (held.length) yield { key: "held", tone: "info", text: `A button or an editor holds ${names(held)} above every console.` };
  if (recording) {
    const text = recording.armed ? "Ready to record." : "Recording.";
    const control = () => button("Stop", stopRecording);
    yield { key: "recording", tone: "info", text, timer: clock(recording.seconds), control };
  }
  if (master.blackout) {
    const control = () => button("Lift blackout", () => act("master", { blackout: false }));
    yield { key: "blackout", tone: "warn", text: "Blackout is on.", control };
  }
  if (master.level < 100) {
    const control = () => !locked && button("Full", () => act("master", { level: 100 }));
    yield { key: `master ${locked}`, tone: "warn", text: `The master is at ${master.level}%.`, control };
  }
  if (xlights.window_seconds_left > 0 && !locked) {
    const control = () => button("Close", () => act("xlights/window", { on: false }));
    const timer = `${clock(xlights.window_seconds_left)} left`;
    yield { key: "uploads", tone: "info", text: "xLights may upload.", timer, control };
  }
  if (locked) {
    const control = () => button("Unlock", () => act("lock", { on: false }));
    yield { key: "lock", tone: "info", text: "Locked for the show.", control };
  }
}

export function updateBanners(parent) {
  keepRows(
    parent,
    banners(node),
    (each) => each.key,
    ({ tone, control }) => {
      const [text, timer] = [h("p", { role: tone === "bad" ? "alert" : "status" }), h("span", { class: "timer" })];
      return {
        element: h("div", { class: `notice ${tone}` }, text, timer, control?.()),
        update(banner) {
          setText(text, banner.text);
          setText(timer, banner.timer ?? "");
        },
      };
    },
  );
}
