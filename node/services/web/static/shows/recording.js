// Records what a console sends, as a sequence.

import { change } from "../core/access.js";
import { stopRecording } from "../core/actions.js";
import { formDialog } from "../core/dialog.js";
import { button, card, h, hint, labelled, setText, tick } from "../core/dom.js";
import { itemFinder, reloadFiles, sequences } from "../core/playable.js";
import { attempt } from "../core/toast.js";
import { clock, size } from "../core/words.js";

export function recording() {
  const name = h("input", { required: true, placeholder: "Take 1", autocomplete: "off" });
  const armed = tick("Wait for the first change", false);
  const [state, figures] = [h("p", { role: "status" }), hint()];
  const stop = button("Stop recording", stopRecording, { class: "primary" });
  const running = h("div", { class: "column" }, h("div", {}, state, figures), stop);
  const controls = h("fieldset", { class: "column" }, labelled("Name", name), armed, h("button", {}, "Record"));
  const form = h("form", { onsubmit: begin }, controls);

  function begin(event) {
    event.preventDefault();
    const start = (replace) =>
      change("PUT", "recording", { body: { name: name.value.trim(), armed: armed.control.checked, replace } });
    const taken = itemFinder(sequences())(name.value.trim());
    if (!taken) return attempt(() => start(false));
    const warning = h("p", {}, `There is a sequence ${taken.name} already.`);
    formDialog("Record over it?", warning, { verb: "Replace", submit: () => start(true) });
  }

  return {
    element: card("Recording", hint("Keeps what a console sends as a sequence."), form, running),
    update({ status: { recording, locked } }) {
      if (form.hidden && !recording) reloadFiles();
      [form.hidden, running.hidden, controls.disabled] = [Boolean(recording), !recording, locked];
      if (!recording) return;
      setText(state, recording.armed ? `${recording.name} starts at the first change.` : `Recording ${recording.name}.`);
      setText(figures, recording.armed ? "" : `${clock(recording.seconds)} · ${size(recording.bytes)}`);
    },
  };
}
