// Keeps what is on the pixels as a scene.

import { change } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { h, hint, labelled } from "../core/dom.js";
import { toast } from "../core/toast.js";
import { freeName } from "./saving.js";

export function capture() {
  const name = h("input", { required: true, maxlength: 63, autocomplete: "off", value: freeName("Captured") });

  async function keep(replace) {
    await change("POST", "scenes/capture", { body: { name: name.value.trim(), replace } });
    toast(`${name.value.trim()} is kept.`);
  }

  async function submit() {
    try {
      await keep(false);
    } catch (error) {
      if (error.code !== "scene_exists") throw error;
      formDialog("Replace it?", h("p", {}, error.message), { verb: "Replace", submit: () => keep(true) });
    }
  }

  const about = hint("The picture at the moment you press Keep becomes a still scene. The console can then go.");
  formDialog("Keep what is on now", [about, labelled("Name", name)], { verb: "Keep", submit });
  name.select();
}
