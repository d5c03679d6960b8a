// The outlets of a device (its lanes, its pins, or itself), and which of them are free.

import { listOf } from "../core/settings.js";
import { plainly } from "./catalogue.js";
import { PICO_LANE_PINS } from "./pictures.js";

export const PORT_KEYS = ["driver", "device", "protocol", "lane", "gpio"];
const GPIOS = 28;
const FIRST_GPIO = 4; // those below it are for I2C and HATs, so they are offered last

/** Each output's data line, and any backup line, as { name, driver, device, lane, gpio }. */
const linesOf = (outputs) =>
  outputs.flatMap((output) => [output, ...listOf(output.backup).map((backup) => ({ ...output, ...backup }))]);

/** By GPIO, what has it. `machine` is what GET devices gives. */
export function headerUsers(machine, outputs) {
  const users = new Map(machine.header.filter((each) => each.button).map(({ gpio }) => [gpio, "a button"]));
  for (const line of linesOf(outputs)) {
    const device = machine.devices.find(({ names }) => names.includes(line.device));
    for (const gpio of [...(device?.gpios ?? []), ...listOf(line.gpio)]) users.set(Number(gpio), String(line.name));
  }
  return users;
}

/** Each is { label, pin, port, user, caution }, where `port` has the keys that put an output there. */
export function outletsOf(machine, device, connection, outputs) {
  const { driver, protocol, lanes, lacks, defaults } = connection;
  const named = device.device && device.device !== defaults.device && { device: device.device };
  const port = { driver, ...named, ...(protocol && { protocol }) };
  const users = headerUsers(machine, outputs);
  if (!lacks.includes("gpio"))
    return Array.from({ length: GPIOS }, (_, place) => (place + FIRST_GPIO) % GPIOS).map((gpio) => ({
      label: `GPIO ${gpio}`,
      pin: machine.header[gpio]?.pin,
      port: { ...port, gpio },
      user: users.get(gpio),
      caution: machine.header[gpio]?.other_use,
    }));
  const lines = linesOf(outputs).filter((line) => line.device && (device.names ?? [device.device]).includes(line.device));
  if (lanes === 1) {
    const user = lines[0]?.name ?? device.gpios?.map((gpio) => users.get(gpio)).find(Boolean);
    return [{ label: device.title ?? connection.title, pin: device.data_pin, port, user }];
  }
  // Output Expanders chain, so another board's lanes appear once the last lane is taken.
  const highest = protocol === "pixelblaze" ? Math.min(Math.max(0, ...lines.map(({ lane }) => Number(lane) || 1)), 63) : 0;
  return Array.from({ length: lanes * (1 + Math.floor(highest / lanes)) }, (_, place) => ({
    label: `Lane ${place + 1}`,
    pin: protocol === "pixelnode" ? PICO_LANE_PINS[place] : undefined,
    port: { ...port, lane: place + 1 },
    user: lines.find((line) => Number(line.lane ?? 1) === place + 1 || plainly(line.protocol) !== protocol)?.name,
  }));
}

export const isFree = ({ user, caution }) => user === undefined && !caution;

/** Where an output is plugged in, in a few words. */
export function portTitle(output) {
  const [driver, protocol, device] = [plainly(output.driver), plainly(output.protocol), String(output.device ?? "")];
  const bus = device.match(/spidev(\d+)\./);
  if (driver === "virtual") return "No hardware";
  if (output.gpio !== undefined) return `GPIO ${output.gpio}`;
  if (bus) return `SPI ${bus[1]}`;
  if (protocol === "pixelnode") return `Pico lane ${output.lane ?? 1}`;
  const name = device.startsWith("/") ? device.split("/").at(-1) : device;
  return [driver === "dmx" ? "DMX" : driver, name, output.lane && `lane ${output.lane}`].filter(Boolean).join(" ") || "No port";
}
