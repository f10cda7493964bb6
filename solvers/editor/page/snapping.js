/** Draws the pointer to corners, to lines through them, and to round lengths. Alt switches it off. */

/** @import { Edge, Point, Shape } from "./types.d.ts" */
import { along, direction, distanceTo, plus } from "./vectors.js";
import { roundLength, view } from "./view.js";

const REACH = 7;

export const snapping = { isOff: false };

/** In metres: how near the pointer must be to something. */
export function reach() {
  return REACH / view.perMetre;
}

/** @param {number} length */
export function snappedLength(length) {
  const step = snapping.isOff ? 0.001 : roundLength(3, [1, 5, 10]);
  return Math.round(length / step) * step;
}

/** @param {Point} point @param {Shape[]} others @param {Point[]} more @returns {Point} */
export function snapped(point, others, more = []) {
  const corners = snapping.isOff ? [] : [...others.flatMap((shape) => shape.points), ...more];
  const [x, y] = point.map((value, axis) => {
    const near = corners.map((corner) => corner[axis]).filter((each) =>
      Math.abs(each - value) < reach()
    );
    return near.sort((a, b) => Math.abs(a - value) - Math.abs(b - value))[0] ??
      snappedLength(value);
  });
  return [x, y];
}

/** @param {Point} point @param {Edge} edge */
export function snappedAlong(point, edge) {
  return plus(edge[0], direction(edge), snappedLength(along(point, edge)));
}

/** @param {Point} point @param {Edge[]} edges @returns {Edge | undefined} */
export function nearestEdge(point, edges) {
  const gaps = edges.map((edge) => distanceTo(point, edge));
  return edges[gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b), Infinity))];
}
