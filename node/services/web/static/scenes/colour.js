// Colours as the settings write them, for the screen. The node alone judges them, and works out the pixels' levels.

const WHITES = { warmwhite: 2700, neutralwhite: 4000, coolwhite: 6500 };
// A black body in sRGB, by kelvin.
const GLOWS = [
  [1000, [255, 30, 0]],
  [2000, [255, 138, 22]],
  [2700, [255, 172, 89]],
  [4000, [255, 210, 165]],
  [6500, [255, 249, 254]],
  [15000, [181, 200, 255]],
];
const pen = document.createElement("canvas").getContext("2d");
const wordOf = (colour) => colour.toLowerCase().replace(/[\s_-]/g, "");

export const hexOf = (rgb) => `#${rgb.map((each) => Math.round(each).toString(16).padStart(2, "0")).join("")}`;

/** Undefined, unless it is a white. */
export function kelvinOf(colour) {
  const kelvin = Number(wordOf(colour).match(/^(\d+)°?k$/)?.[1] ?? WHITES[wordOf(colour)]);
  return kelvin >= GLOWS[0][0] && kelvin <= GLOWS.at(-1)[0] ? kelvin : undefined;
}

function glow(kelvin) {
  const above = Math.max(
    GLOWS.findIndex(([each]) => each >= kelvin),
    1,
  );
  const [[low, from], [high, to]] = GLOWS.slice(above - 1);
  return from.map((each, at) => each + ((to[at] - each) * (kelvin - low)) / (high - low));
}

/** Red, green and blue, each to 255, or null if it is no colour. */
export function rgbOf(colour) {
  if (kelvinOf(colour)) return glow(kelvinOf(colour));
  const word = wordOf(colour);
  let digits = word.match(/^(?!\d{3}$)(?:#|0x)?([\da-f]{3}|[\da-f]{6}|[\da-f]{8})$/)?.[1];
  if (!digits && /^[a-z]+$/.test(word)) {
    pen.fillStyle = "transparent"; // which stays, if the browser does not know the name
    pen.fillStyle = word;
    digits = pen.fillStyle.match(/^#(.{6})$/)?.[1];
  }
  if (!digits) return null;
  const pairs = digits.length === 3 ? [...digits].map((each) => each + each) : digits.match(/../g);
  const [red, green, blue, white = 0] = pairs.map((each) => parseInt(each, 16));
  return [red, green, blue].map((each) => Math.min(each + white, 255));
}

export const cssOf = (colour) => hexOf(rgbOf(colour) ?? [0, 0, 0]);
export const blend = (colours) => `linear-gradient(90deg, ${[colours[0], ...colours].map(cssOf).slice(colours.length > 1)})`;

/** Hue in degrees, and saturation and brightness in percent. */
export function hsbOf([red, green, blue]) {
  const most = Math.max(red, green, blue);
  const range = most - Math.min(red, green, blue);
  const [side, sixths] = most === red ? [green - blue, 6] : most === green ? [blue - red, 2] : [red - green, 4];
  return [range && (60 * (sixths + side / range)) % 360, most && (100 * range) / most, most / 2.55];
}

export function fromHsb([hue, saturation, brightness]) {
  const part = (sixths) => Math.max(0, Math.min(sixths, 4 - sixths, 1));
  return hexOf([5, 3, 1].map((turn) => 2.55 * brightness * (1 - (saturation / 100) * part((turn + hue / 60) % 6))));
}
