/** Plane geometry. */

/** @import { Edge, Point } from "./types.d.ts" */

/** @type {(a: Point, b: Point, times?: number) => Point} */
export const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1]];
/** @type {(a: Point, b: Point) => Point} */
export const minus = (a, b) => plus(a, b, -1);
/** @type {(a: Point, b: Point) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(...minus(a, b));
/** @type {(edge: Edge) => Point} */
export const middle = ([a, b]) => plus(a, minus(b, a), 0.5);
/** @type {(edge: Edge) => Point} */
export const direction = ([a, b]) => plus([0, 0], minus(b, a), 1 / (distance(a, b) || 1));
/** @type {(edge: Edge) => Point} */
export const normal = (edge) => [direction(edge)[1], -direction(edge)[0]];
/** To the micrometre, which keeps saved files short. @type {(point: Point) => Point} */
export const tidy = ([x, y]) => [Number(x.toFixed(6)), Number(y.toFixed(6))];
/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** How far along an edge a point lies. @type {(point: Point, edge: Edge) => number} */
export const along = (point, edge) => dot(minus(point, edge[0]), direction(edge));

/** @param {Point} point @param {Edge} edge */
export function distanceTo(point, edge) {
  const reach = clamp(along(point, edge), 0, distance(...edge));
  return distance(point, plus(edge[0], direction(edge), reach));
}

/** The lower left and the upper right corner. @param {Point[]} points @returns {Edge} */
export function bounds(points) {
  /** @type {(pick: (a: number, b: number) => number) => Point} */
  const corner = (pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
  return [corner(Math.min), corner(Math.max)];
}

/** @param {Point} point @param {Point[]} ring */
export function isInside([x, y], ring) {
  const crossed = ring.filter(([ax, ay], index) => {
    const [bx, by] = ring[(index + 1) % ring.length];
    return (ay > y) !== (by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax);
  });
  return crossed.length % 2 === 1;
}
