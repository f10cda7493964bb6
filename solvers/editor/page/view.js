/** Which part of the plan is on the screen. Pixels are worked out here, as SVG cannot hold a map's coordinates. */

/** @import { Edge, Point } from "./types.d.ts" */
import { byId } from "./dom.js";
import { clamp, middle, minus } from "./vectors.js";

const MARGIN = 90;

export const view = { centre: /** @type {Point} */ ([0, 0]), perMetre: 40, redraw: () => {} };

/** @returns {Point} */
export function size() {
  return [byId("stage").clientWidth, byId("stage").clientHeight];
}

/** The screen's size is read once, for many points. @returns {(point: Point) => Point} */
export function projection() {
  const [width, height] = size(), { centre, perMetre } = view;
  return (
    [x, y],
  ) => [width / 2 + (x - centre[0]) * perMetre, height / 2 - (y - centre[1]) * perMetre];
}

/** @param {Point} pixel @returns {Point} */
export function toPlan([left, top]) {
  const [width, height] = size(), { centre, perMetre } = view;
  return [centre[0] + (left - width / 2) / perMetre, centre[1] - (top - height / 2) / perMetre];
}

/** Move the view, so that what was at one point of the plan is at another. @param {Point} from @param {Point} to */
export function pan(from, to) {
  view.centre = minus(view.centre, minus(to, from));
  view.redraw();
}

/** @param {number} factor @param {Point} pixel */
export function zoom(factor, pixel = middle([[0, 0], size()])) {
  const before = toPlan(pixel);
  view.perMetre = clamp(view.perMetre * factor, 0.01, 1000);
  pan(before, toPlan(pixel));
}

/** @param {Edge} box */
export function fit(box) {
  const [width, height] = size(), [wide, high] = minus(box[1], box[0]);
  const scale = Math.min((width - 2 * MARGIN) / wide, (height - 2 * MARGIN) / high);
  view.perMetre = clamp(scale, 0.01, 150);
  view.centre = middle(box);
  view.redraw();
}

/** The least round length that spans so many pixels. @param {number} pixels */
export function roundLength(pixels, steps = [1, 2, 5, 10]) {
  const metres = pixels / view.perMetre, decade = 10 ** Math.floor(Math.log10(metres));
  return decade * (steps.find((step) => step * decade >= metres) ?? 10);
}
