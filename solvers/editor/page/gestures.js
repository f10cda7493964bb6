/** What a drag does. A gesture gives the shapes for each place of the pointer. */

/** @import { Kind, Point, Shape } from "./types.d.ts" */
/** @import { Pick } from "./picking.js" */
import {
  created,
  edges,
  ends,
  hostEdges,
  isOpening,
  isRectangle,
  moved,
  placedOn,
  rectangle,
  replaced,
  withPoints,
} from "./shapes.js";
import { nearestEdge, reach, snapped, snappedAlong, snappedLength } from "./snapping.js";
import {
  along,
  bounds,
  direction,
  distance,
  distanceTo,
  dot,
  middle,
  minus,
  normal,
  plus,
} from "./vectors.js";

/** @typedef {(point: Point) => Shape[]} Gesture */

const USUAL_WIDTH = { exit: 1.2, door: 0.9 };
const SHORTEST = 0.1;

/** Draws a new shape, which comes last. @param {Kind} kind @param {Point} start @param {Shape[]} shapes @returns {Gesture} */
export function drawing(kind, start, shapes) {
  const first = snapped(start, shapes);
  /** @type {(points: Point[]) => Shape[]} */
  const adding = (points) => [...shapes, created(kind, points, shapes)];
  if (kind === "column") return (point) => adding([snapped(point, shapes)]);
  if (kind === "exit" || kind === "door") {
    const seat = nearestEdge(start, hostEdges(kind, shapes));
    if (!seat || distanceTo(start, seat) > 4 * reach()) return () => shapes;
    return (point) => {
      const from = snappedAlong(start, seat), to = snappedAlong(point, seat);
      const isClick = distance(from, to) < 0.3;
      return adding(
        isClick
          ? placedOn(seat, from, USUAL_WIDTH[kind])
          : placedOn(seat, middle([from, to]), distance(from, to)),
      );
    };
  }
  return (point) => {
    const last = snapped(point, shapes, [first]), sides = minus(last, first).map(Math.abs);
    if (kind === "wall") return distance(first, last) < SHORTEST ? shapes : adding([first, last]);
    return Math.min(...sides) < SHORTEST ? shapes : adding(rectangle(bounds([first, last])));
  };
}

/** Moves a shape, or a part of it. @param {Pick} pick @param {Point} start @param {Shape[]} shapes @returns {Gesture} */
export function dragging({ index, part, number }, start, shapes) {
  const shape = shapes[index], others = shapes.filter((each) => each !== shape && !isOpening(each));
  /** @type {(point: Point) => Shape} */
  const changed = (point) => {
    if (part === "corner") return withCorner(shape, number, point, others);
    if (part === "edge") return withEdge(shape, number, minus(point, start), others);
    if (isOpening(shape)) {
      return slid(shape, plus(middle(ends(shape)), minus(point, start)), others);
    }
    const corner = shape.points[0];
    return moved(shape, minus(snapped(plus(corner, minus(point, start)), others), corner));
  };
  return (point) => replaced(shapes, index, changed(point));
}

/** @param {Shape} shape @param {number} number @param {Point} point @param {Shape[]} others */
function withCorner(shape, number, point, others) {
  const old = shape.points[number], rest = shape.points.filter((each) => each !== old);
  if (isOpening(shape) && rest.length === 1) {
    const width = Math.max(snappedLength(along(point, [rest[0], old])), SHORTEST);
    return withPoints(
      shape,
      (each) => each === old ? plus(rest[0], direction([rest[0], old]), width) : each,
    );
  }
  if (!isRectangle(shape)) {
    return withPoints(shape, (each) => each === old ? snapped(point, others, rest) : each);
  }
  const [x, y] = snapped(point, others);
  return withPoints(
    shape,
    (each) => [each[0] === old[0] ? x : each[0], each[1] === old[1] ? y : each[1]],
  );
}

/** An edge moves at right angles to itself. @param {Shape} shape @param {number} number @param {Point} by @param {Shape[]} others */
function withEdge(shape, number, by, others) {
  const edge = edges(shape)[number], out = normal(edge);
  const shift = dot(minus(snapped(plus(edge[0], out, dot(by, out)), others), edge[0]), out);
  return withPoints(shape, (point) => edge.includes(point) ? plus(point, out, shift) : point);
}

/** An opening goes to the nearest wall that holds it. @param {Shape} shape @param {Point} centre @param {Shape[]} others */
function slid(shape, centre, others) {
  const width = distance(...ends(shape));
  const seat = nearestEdge(
    centre,
    hostEdges(shape.kind, others).filter((edge) => distance(...edge) > width - 1e-6),
  );
  if (seat && (shape.kind === "exit" || distanceTo(centre, seat) < 4 * reach())) {
    return { ...shape, points: placedOn(seat, snappedAlong(centre, seat), width) };
  }
  return moved(shape, minus(snapped(centre, []), middle(ends(shape))));
}
