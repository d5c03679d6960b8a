// The plan's strings and the layout's props, as the pictures need them.

import { bytesOf } from "../watch/live.js";

const BOX = { x: 0, y: 0, width: 100, height: 100, rotation: 0 };

/** Each with its `output`, its `place` there from 1, and its `first` pixel in that output's preview. */
export function wiredStrings(output) {
  let next = 0;
  return (output.dmx ? [] : output.strings).map((string, index) => {
    const first = next + string.leading_nulls;
    next = first + string.pixels + string.trailing_nulls;
    return { ...string, output: output.name, place: index + 1, first };
  });
}

export const idOf = ({ output, place }) => `${output}/#${place}`;
export const stringsOf = (plan) => new Map(plan.outputs.flatMap(wiredStrings).map((each) => [idOf(each), each]));

/** A prop of the API's layout, as { table, strings }. `known` is from `stringsOf`. */
export function propOf({ prop, strings }, known) {
  const own = strings.filter((each) => known.has(idOf(each)));
  return {
    table: { ...BOX, ...prop },
    strings: own.map((each) => ({
      ...known.get(idOf(each)),
      prop_start: each.prop_start ?? undefined,
      points: new Float32Array(bytesOf(each.points).buffer),
    })),
  };
}

/** From a point of its box, -0.5 to 0.5 each way, to the display. */
export function placer({ x, y, width, height, rotation }) {
  const [cos, sin] = [Math.cos, Math.sin].map((each) => each((rotation * Math.PI) / 180));
  return (u, v) => [x + u * width * cos - v * height * sin, y + u * width * sin + v * height * cos];
}

/** [left, top, right, bottom] of some props. */
export function extentOf(props) {
  const corners = props.flatMap(({ table }) => [-0.5, 0.5].flatMap((u) => [-0.5, 0.5].map((v) => placer(table)(u, v))));
  const [xs, ys] = [0, 1].map((axis) => corners.map((each) => each[axis]));
  return props.length ? [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] : [-200, -100, 200, 100];
}
