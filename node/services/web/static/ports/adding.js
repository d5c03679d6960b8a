// The dialogs that put outputs on ports.

import { formDialog } from "../core/dialog.js";
import { fill, h, labelled, setText } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { count } from "../core/words.js";
import { fromText } from "../settings/field.js";
import { plainly, takesChip } from "./catalogue.js";
import { chipPicker } from "./chip_picker.js";
import { portPicker } from "./port_picker.js";
import { addOutputs, movePort } from "./rows.js";

function chosenIn(picker) {
  if (picker.ports().length) return picker.ports();
  throw new Refusal({ code: "no_port", message: "Choose a free port." });
}

/** New outputs begin like the last one. */
export function addDialog(editing, changed) {
  const { catalogue, outputs, schema } = editing;
  const last = outputs.findLast(({ chip, driver }) => chip && plainly(driver) !== "virtual");
  const { minimum, maximum } = schema.properties.outputs.items.properties.pixels;
  const pixels = h("input", { type: "number", min: minimum, max: maximum, required: true, value: last?.pixels ?? 100 });
  const keys = h("fieldset", { class: "pair", hidden: true, disabled: true });
  let chip = { value: last?.chip ?? "ws2812b" };
  let kinds;

  function onChange(ports, connection) {
    keys.hidden = keys.disabled = !connection || !takesChip(connection);
    setText(dialog.querySelector(".primary"), ports.length > 1 ? `Add ${count(ports.length, "output")}` : "Add");
    if (keys.hidden || kinds === connection.kinds) return;
    kinds = connection.kinds;
    chip = chipPicker(catalogue.chips, { value: chip.value, kinds, isBrief: true });
    fill(keys, labelled("Chip", chip), labelled("Pixels on each", pixels));
  }

  const picker = portPicker({ outputs, several: true, onChange });
  const dialog = formDialog("Add outputs", picker.element, {
    verb: "Add",
    kind: "port-dialog",
    submit() {
      addOutputs(editing, chosenIn(picker), !keys.hidden && { chip: chip.value, pixels: fromText({ type: "integer" }, pixels.value) });
      changed({ select: [] });
    },
  });
  dialog.querySelector(".ways").prepend(keys); // in sight however long the list of ports is
}

export function portDialog(editing, output, changed) {
  const picker = portPicker({ outputs: editing.outputs.filter((each) => each !== output), current: output });
  formDialog(`Port of ${output.name}`, picker.element, {
    verb: "Use this port",
    kind: "port-dialog",
    submit() {
      movePort(editing, output, chosenIn(picker)[0]);
      changed();
    },
  });
}
