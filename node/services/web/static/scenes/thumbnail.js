// Pictures of looks: the string runs across, and time runs down.

import { h } from "../core/dom.js";
import { hexOf, rgbOf } from "./colour.js";
import { coloursOf, effectOf, looksOf } from "./looks.js";

const MOST_LOOKS = 4;
const MOST_PIXELS = 128; // of a captured string

/** At full level, as a dim look would be hard to tell from the next. */
function drawn(look, shape) {
  const colours = coloursOf(look).map((each) => hexOf(rgbOf(each) ?? [0, 0, 0]));
  const { speed = 1, size = 1, direction } = look;
  const query = { effect: effectOf(look).name, colours, speed, size, ...(direction && { direction }), ...shape };
  return h("img", { src: `/api/v1/effects/picture.png?${new URLSearchParams(query)}`, alt: "", loading: "lazy" });
}

function captured({ levels, input = "rgb" }) {
  const canvas = h("canvas", { width: 1, height: 1 });
  const [bytes, colours] = [/16/.test(input) ? 2 : 1, input.match(/[rgbw]/gi)?.length ?? 1];
  const packed = new Blob([Uint8Array.from(atob(levels), (each) => each.charCodeAt(0))]);
  new Response(packed.stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer().then((buffer) => {
    const all = new Uint8Array(buffer);
    const pixels = Math.floor(all.length / bytes / colours);
    canvas.width = Math.min(pixels, MOST_PIXELS);
    const pen = canvas.getContext("2d");
    for (let x = 0; x < canvas.width; x++) {
      const first = Math.floor((x * pixels) / canvas.width) * colours;
      const level = (colour) => (colour < colours ? all[(first + colour) * bytes] : 0);
      const shown = colours > 1 ? [0, 1, 2] : [0, 0, 0]; // a DMX slot is grey
      pen.fillStyle = hexOf(shown.map((colour) => Math.min(level(colour) + level(3) + level(4), 255)));
      pen.fillRect(x, 0, 1, 1);
    }
  });
  return canvas;
}

/** A band for each of its first looks. */
export function thumbnail(scene) {
  const band = (look) => (look.levels ? captured(look) : drawn(look, { width: 64, frames: 40, seconds: 8 }));
  return h("span", { class: "thumbnail" }, looksOf(scene).slice(0, MOST_LOOKS).map(band));
}

/** A look as it moves. scenes.css steps through the picture's rows. */
export const film = (look) => (look.levels ? captured(look) : drawn(look, { width: 24, frames: 300, seconds: 12 }));
