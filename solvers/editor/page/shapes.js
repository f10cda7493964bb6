/** What shapes are, and the changes that can be made to them. */

/** @import { Edge, Kind, Point, Shape } from "./types.d.ts" */
import {
  along,
  bounds,
  clamp,
  direction,
  distance,
  distanceTo,
  middle,
  minus,
  plus,
  tidy,
} from "./vectors.js";

/** @type {(shape: Shape) => boolean} */
export const isArea = ({ kind }) => ["floor", "furniture", "start", "area"].includes(kind);
/** @type {(shape: Shape) => boolean} */
export const isOpening = ({ kind }) => kind === "exit" || kind === "door";
/** @type {(shape: Shape) => Edge} */
export const ends = ({ points }) => [points[0], points[points.length - 1]];
/** @type {(box: Edge) => Point[]} */
export const rectangle = ([[x0, y0], [x1, y1]]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];

/** @param {Kind} kind @param {Point[]} points @param {Shape[]} others @returns {Shape} */
export function created(kind, points, others) {
  const size = kind === "wall" ? 0.2 : kind === "column" ? 0.5 : null;
  let number = 1;
  while (others.some(({ name }) => name === `${kind} ${number}`)) number += 1;
  const name = kind === "exit" || kind === "door" ? `${kind} ${number}` : "";
  return { kind, points: points.map(tidy), name, size, holes: [] };
}

/** @param {Shape} shape @returns {Edge[]} */
export function edges(shape) {
  const { points } = shape, count = isArea(shape) ? points.length : points.length - 1;
  return points.slice(0, count).map((point, index) => [point, points[(index + 1) % points.length]]);
}

/** @param {Shape} shape */
export function isRectangle(shape) {
  return isArea(shape) && shape.points.length === 4 &&
    edges(shape).every(([a, b]) => a[0] === b[0] || a[1] === b[1]);
}

/** @param {Shape} shape @param {(point: Point, index: number) => Point} change */
export function withPoints(shape, change) {
  return {
    ...shape,
    points: shape.points.map((point, index) => {
      const changed = change(point, index);
      return changed === point ? point : tidy(changed);
    }),
  };
}

/** @param {Shape} shape @param {Point} by */
export function moved(shape, by) {
  const holes = shape.holes.map((ring) => ring.map((point) => tidy(plus(point, by))));
  return { ...withPoints(shape, (point) => plus(point, by)), holes };
}

/** Stretched from its lower left corner. @param {Shape} shape @param {0 | 1} axis @param {number} length */
export function stretched(shape, axis, length) {
  const [low, high] = bounds(shape.points), factor = length / (high[axis] - low[axis]);
  /** @type {(point: Point) => Point} */
  const stretch = (
    point,
  ) => /** @type {Point} */ (point.with(axis, low[axis] + factor * (point[axis] - low[axis])));
  return {
    ...withPoints(shape, stretch),
    holes: shape.holes.map((ring) => ring.map(stretch).map(tidy)),
  };
}

/** The ends of an opening on an edge, as near to a point as it fits. @param {Edge} edge @param {Point} point @param {number} width */
export function placedOn(edge, point, width) {
  const half = Math.min(width, distance(...edge)) / 2;
  const centre = clamp(along(point, edge), half, distance(...edge) - half);
  return [centre - half, centre + half].map((reach) => tidy(plus(edge[0], direction(edge), reach)));
}

/** The edges in which an opening of this kind can sit. @param {Kind} kind @param {Shape[]} shapes */
export function hostEdges(kind, shapes) {
  const hosts = kind === "exit" ? ["floor", "furniture"] : ["wall", "furniture"];
  return shapes.filter((shape) => hosts.includes(shape.kind)).flatMap(edges);
}

/** Replace a shape, and carry along the openings that sit in it. @param {Shape[]} shapes @param {number} index @param {Shape} changed */
export function replaced(shapes, index, changed) {
  const old = shapes[index], before = edges(old), after = edges(changed);
  return shapes.map((shape, other) => {
    if (other === index) return changed;
    if (
      !isOpening(shape) || !hostEdges(shape.kind, [old]).length || before.length !== after.length
    ) {
      return shape;
    }
    const seat = before.findIndex((edge) =>
      shape.points.every((point) => distanceTo(point, edge) < 0.02)
    );
    if (seat < 0 || String(before[seat]) === String(after[seat])) return shape;
    const [first, last] = [0, 1].map((end) => minus(after[seat][end], before[seat][end]));
    const centre = plus(middle(ends(shape)), first, distance(first, last) < 1e-5 ? 1 : 0);
    return { ...shape, points: placedOn(after[seat], centre, distance(...ends(shape))) };
  });
}
