// Is an output lit, and if not, why? The first reason that applies is the one to mend first.

import { pictures } from "./live.js";

const BLACK_MS = 2000; // a shorter black is part of the show

export const STATES = {
  fault: { tone: "bad", label: "Fault", why: "The device cannot be used. The cause and the remedy are below." },
  test: { tone: "info", label: "Test pattern", why: "A test has taken the place of the senders' picture." },
  blackout: { tone: "warn", label: "Blackout", dark: true, why: "Blackout is on." },
  blackoutHeld: { tone: "warn", label: "Held in blackout", why: "Blackout is on, and DMX holds its last levels." },
  master: {
    tone: "warn",
    label: "Master at 0",
    dark: true,
    why: "The master dimmer is at 0%. Raise it under Control.",
  },
  dimmer: {
    tone: "warn",
    label: "Dimmer at 0",
    dark: true,
    why: "The dimmer is at 0%. Raise its channel on the desk, or its level in Settings.",
  },
  brightness: { tone: "warn", label: "Brightness 0", dark: true, why: "Brightness is 0%. Raise it in Settings." },
  unfed: { tone: "warn", label: "No signal", dark: true, why: "No data is arriving for these pixels." },
  held: { tone: "warn", label: "Holding", why: "There is no signal, and the last picture is held. For dark, use Blackout under Control." },
  frozen: { tone: "warn", label: "Frozen", why: "Data is arriving, but it waits for a sync that does not come." },
  partial: { tone: "warn", label: "Partly fed", why: "Data is arriving for only some of these pixels." },
  black: {
    tone: "idle",
    label: "Black",
    dark: true,
    why: "Data is arriving, but its levels are at zero or too low to light.",
  },
  lit: { tone: "good", label: "Lit", why: "" },
};

/** The state of each output, in order. */
export function statesOf({ status, plan }) {
  const frozen = status.findings.some((each) => each.code === "sync_frozen");
  return status.outputs.map(({ name, state, signal }, index) => {
    if (state === "fault") return STATES.fault;
    if (status.test?.outputs.includes(name)) return STATES.test;
    const { dmx } = plan.outputs[index]; // which no dimmer reaches
    if (status.master.blackout) return dmx?.on_blackout === "hold" ? STATES.blackoutHeld : STATES.blackout;
    if (!dmx && status.master.level === 0) return STATES.master;
    if (!dmx && status.dimmer_percent === 0) return STATES.dimmer;
    if (plan.outputs[index].brightness === 0) return STATES.brightness;
    const picture = pictures.get(name);
    if (signal === "none") return picture && !picture.black ? STATES.held : STATES.unfed;
    if (frozen) return STATES.frozen;
    if (signal === "part") return STATES.partial;
    return picture?.black && performance.now() - picture.since > BLACK_MS ? STATES.black : STATES.lit;
  });
}
