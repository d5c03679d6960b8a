// Draws props where they stand: a dot for each pixel, and their names.

import { fill, h } from "../core/dom.js";
import { pictures } from "../watch/live.js";
import { labels } from "./labels.js";
import { shader } from "./shade.js";
import { extentOf, idOf, placer } from "./strings.js";

const DENSITY = 2; // canvas pixels to one of the page's
const LARGEST_DOT_PX = 7; // its radius
const REACH_PX = 24; // of a finger
const UNLIT = 0xff3d3633;

/** The usual distance between two pixels, along the wire or, in a matrix, across it. */
function pitchOf(spots, area) {
  const steps = [];
  for (let at = 2; at < spots.length; at += 2) steps.push(Math.hypot(spots[at] - spots[at - 2], spots[at + 1] - spots[at - 1]));
  const apart = Float32Array.from(steps.filter((each) => each > 0.01)).sort();
  const along = apart[apart.length >> 1] ?? Infinity;
  const across = (2 * area) / spots.length / along;
  return across > along / 8 ? Math.min(along, across) : along;
}

/** The canvas pixels of a dot, as steps from its middle. */
function dotOf(radius, width) {
  const [steps, reach] = [[], Math.floor(radius)];
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) if (x * x + y * y <= radius * radius) steps.push(y * width + x);
  }
  return Int32Array.from(steps);
}

/** `margin_px` is kept free around the props. With `isSteady` its height does not follow theirs. `isChosen(prop)` marks a name. */
export function stage({ margin_px = 22, tallest = 0.62, isSteady = false, isChosen, onFit }) {
  const canvas = h("canvas", { role: "img" });
  const names = h("div", { class: "names", "aria-hidden": true });
  const ring = h("div", { class: "ring", hidden: true });
  const element = h("div", { class: "stage" }, canvas, names, ring);
  const view = { scale: 1, x: 0, y: 0 }; // from the display to the page's pixels
  let [props, drawn, image, unlit, room_px, asked] = [[], [], null, null, 0, 0];

  function fit() {
    if (!room_px) return;
    const [left, top, right, bottom] = extentOf(props);
    const [wide, high] = [right - left || 1e-6, bottom - top || 1e-6];
    const most_px = Math.max(160, Math.min(tallest * innerHeight, room_px));
    view.scale = Math.min((room_px - 2 * margin_px) / wide, (most_px - 2 * margin_px) / high, 1000);
    const height_px = Math.round(isSteady ? most_px : Math.max(96, high * view.scale + 2 * margin_px));
    view.x = room_px / 2 - (view.scale * (left + right)) / 2;
    view.y = height_px / 2 - (view.scale * (top + bottom)) / 2;
    image = new ImageData(DENSITY * room_px, DENSITY * height_px);
    Object.assign(canvas, { width: image.width, height: image.height });
    place();
    onFit?.();
  }

  function project(prop) {
    const [at, { width, height }] = [placer(prop.table), prop.table];
    const spots = Float32Array.from({ length: prop.strings.reduce((sum, each) => sum + each.points.length, 0) });
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    let next = 0;
    for (const { points } of prop.strings) {
      for (let each = 0; each < points.length; each += 2, next += 2) {
        const [x, y] = at(points[each], points[each + 1]);
        [spots[next], spots[next + 1]] = [view.x + view.scale * x, view.y + view.scale * y];
        for (const axis of [0, 1]) {
          box[axis] = Math.min(box[axis], spots[next + axis]);
          box[axis + 2] = Math.max(box[axis + 2], spots[next + axis]);
        }
      }
    }
    const pitch_px = pitchOf(spots, width * height * view.scale ** 2);
    const radius = Math.max(1.5, DENSITY * Math.min(LARGEST_DOT_PX, 0.4 * pitch_px));
    const middles = Int32Array.from({ length: spots.length / 2 }, (_, each) => {
      const [x, y] = [Math.round(DENSITY * spots[2 * each]), Math.round(DENSITY * spots[2 * each + 1])];
      return x < radius || x >= image.width - radius ? -image.data.length : y * image.width + x;
    });
    const shades = prop.strings.map((each) => shader(each.gamma));
    return { prop, spots, box, middles, shades, radius_px: radius / DENSITY, dot: dotOf(radius, image.width) };
  }

  /** After a prop has changed. The view stays. */
  function place() {
    if (!image) return;
    drawn = props.map(project);
    unlit = new Uint32Array(image.width * image.height);
    for (const { middles, dot } of drawn) {
      for (const middle of middles) for (const step of dot) unlit[middle + step] = UNLIT;
    }
    label();
    paint();
  }

  /** Whether no dot is drawn in a box. */
  function isBare(box) {
    const [left, top, right, bottom] = box.map((each) => Math.round(DENSITY * each));
    for (let y = top; y < bottom; y++) if (unlit.subarray(y * image.width + left, y * image.width + right).includes(UNLIT)) return false;
    return true;
  }

  function label() {
    if (unlit) fill(names, labels(drawn, { wide_px: room_px, high_px: image.height / DENSITY, isBare, isChosen }));
  }

  function paint() {
    if (!unlit) return;
    const cells = new Uint32Array(image.data.buffer);
    cells.set(unlit);
    for (const { prop, middles, dot, shades } of drawn) {
      let next = 0;
      prop.strings.forEach(({ output, first, points }, index) => {
        const rgb = pictures.get(output)?.rgb;
        for (let pixel = 0; 2 * pixel < points.length; pixel++, next++) {
          const colour = shades[index](rgb, first + pixel);
          if (colour) for (let step = 0; step < dot.length; step++) cells[middles[next] + dot[step]] = colour;
        }
      });
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  }

  /** Rings a string's pixel, from 0, as one dot among thousands is hard to find. With no string, none. */
  function point(string, pixel = 0) {
    ring.hidden = true;
    for (const { prop, spots } of string ? drawn : []) {
      let at = 2 * pixel;
      for (const each of prop.strings) {
        if (idOf(each) === idOf(string)) {
          ring.hidden = false;
          ring.style.translate = `${spots[at]}px ${spots[at + 1]}px`;
        }
        at += each.points.length;
      }
    }
  }

  /** The prop whose pixel is nearest to a pointer, or else the smallest around it. */
  function propAt({ clientX, clientY }) {
    const { left, top } = canvas.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    let [nearest, least] = [null, REACH_PX];
    for (const { prop, spots } of drawn) {
      for (let at = 0; at < spots.length; at += 2) {
        const distance = Math.hypot(spots[at] - x, spots[at + 1] - y);
        if (distance < least) [nearest, least] = [prop, distance];
      }
    }
    const area = ({ box }) => (box[2] - box[0]) * (box[3] - box[1]);
    const around = drawn.filter(({ box }) => Math.max(box[0] - x, x - box[2], box[1] - y, y - box[3]) < REACH_PX);
    return nearest ?? around.sort((a, b) => area(a) - area(b))[0]?.prop;
  }

  new ResizeObserver(([{ contentRect }]) => {
    const width = Math.floor(contentRect.width);
    if (!width || width === room_px) return;
    room_px = width;
    requestAnimationFrame(fit);
  }).observe(element);

  return {
    element,
    view,
    place,
    label,
    point,
    propAt,
    show(shown) {
      props = shown;
      canvas.ariaLabel = "The props where they stand";
      fit();
    },
    /** At most once for each of the screen's frames. */
    draw() {
      asked ||= requestAnimationFrame(() => {
        asked = 0;
        paint();
      });
    },
  };
}
