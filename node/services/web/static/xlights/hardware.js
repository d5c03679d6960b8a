// Puts xLights' ports on ports of this machine, in their order.

import { fill, h, hint, labelled, setText } from "../core/dom.js";
import { Refusal } from "../core/http.js";
import { attempt } from "../core/toast.js";
import { count, spans } from "../core/words.js";
import { chipOf, loadCatalogue, takesChip } from "../ports/catalogue.js";
import { chipPicker } from "../ports/chip_picker.js";
import { portPicker } from "../ports/port_picker.js";
import { amendingDialog } from "./amending.js";

export const portName = ({ number, is_serial }) => `${is_serial ? "Serial port" : "Port"} ${number}`;
export const isPlugged = ({ output }) => output.driver !== "virtual" && !output.device?.includes("your-dmx-interface");

const titleOf = (ports) => (ports.length === 1 ? portName(ports[0]) : `Ports ${spans(ports.map(({ number }) => number))}`);
const refusal = (message) => new Refusal({ code: "no_port", message });

/** `use` gets each port with its output's keys. Ports that one device has no room for are left for another. */
export async function hardwareDialog(ports, review, use) {
  const catalogue = await attempt(loadCatalogue);
  if (!catalogue) return;
  const families = [...Map.groupBy(ports.filter(({ is_serial }) => !is_serial), ({ output }) => output.chip)];
  const [fields, rest] = [h("div", { class: "fields" }), hint()];
  const chips = new Map(families.map(([chip]) => [chip, { value: chip }]));
  let connection;

  function onChange(chosen, now) {
    const used = Math.min(chosen.length, ports.length);
    setText(dialog.querySelector(".primary"), used > 1 ? `Use ${count(used, "port")}` : "Use this port");
    setText(rest, used && used < ports.length ? `${titleOf(ports.slice(used))} can go on another device next.` : "");
    if (!now || now === connection) return;
    connection = now;
    fill(fields, families.map(chipField));
  }

  function chipField([name, family]) {
    const colours = Math.max(...family.map((each) => each.colours));
    const fit = catalogue.chips.filter(({ defaults }) => defaults.colour_order.length >= colours);
    const value = chipOf(catalogue, { chip: chips.get(name).value })?.name;
    chips.set(name, chipPicker(fit, { value, kinds: takesChip(connection) ? connection.kinds : undefined }));
    return labelled(`Chip on ${titleOf(family).toLowerCase()}`, chips.get(name));
  }

  function submit(signal) {
    const chosen = picker.ports().slice(0, ports.length);
    if (!chosen.length) throw refusal("Choose a free port.");
    if (takesChip(connection) === ports[0].is_serial)
      throw refusal(ports[0].is_serial ? "Choose a DMX interface." : "A DMX interface cannot drive pixels. Choose another device.");
    return use(chosen.map((keys, place) => [ports[place], { ...keys, chip: chips.get(ports[place].output.chip)?.value }]), signal);
  }

  const picker = portPicker({
    outputs: review.settings.outputs.filter(({ name }) => !ports.some(({ output }) => output.name === name)),
    several: ports.length > 1,
    wanted: ports.length,
    current: ports.length === 1 && isPlugged(ports[0]) ? ports[0].output : undefined,
    onChange,
  });
  const content = [picker.element, rest, fields, families.length > 0 && hint("xLights names only a family of chips. Choose the one that your pixels have.")];
  const dialog = amendingDialog(`${titleOf(ports)}: plugged into`, content, { verb: "Use this port", kind: "port-dialog", submit });
}
