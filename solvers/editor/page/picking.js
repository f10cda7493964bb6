/** Finds what lies under the pointer. */

/** @import { Point, Shape } from "./types.d.ts" */
import { edges, isArea, isOpening } from "./shapes.js";
import { reach } from "./snapping.js";
import { distance, distanceTo, isInside } from "./vectors.js";

/** @typedef {{ index: number, part: "corner" | "edge" | "body", number: number }} Pick */

const FROM_THE_TOP = [
  "exit",
  "door",
  "column",
  "wall",
  "furniture",
  "line",
  "start",
  "area",
  "floor",
];

/** @param {Point} point @param {Shape[]} shapes @param {number | null} selected @returns {Pick | undefined} */
export function pick(point, shapes, selected) {
  const order = [...shapes.keys()].reverse().sort((a, b) =>
    FROM_THE_TOP.indexOf(shapes[a].kind) - FROM_THE_TOP.indexOf(shapes[b].kind)
  );
  for (const index of order) {
    const shape = shapes[index], hasHandles = index === selected || isOpening(shape);
    const number = shape.points.findIndex((corner) => distance(corner, point) < reach());
    // Seen from afar, a small shape would be all handles.
    const isLarge = edges(shape).some((edge) => distance(...edge) > 3 * reach());
    if (hasHandles && isLarge && number >= 0) return { index, part: "corner", number };
  }
  for (const index of order) {
    const shape = shapes[index], margin = reach() + (shape.size ?? 0) / 2;
    const number = edges(shape).findIndex((edge) => distanceTo(point, edge) < margin);
    const isResizing = isArea(shape) && (index === selected || shape.kind === "floor");
    if (number >= 0) return { index, part: isResizing ? "edge" : "body", number };
    if (shape.kind === "column" && distance(point, shape.points[0]) < margin) {
      return { index, part: "body", number };
    }
    if (shape.kind === "furniture" && covers(shape, point)) return { index, part: "body", number };
  }
  const index = order.find((each) => isArea(shapes[each]) && covers(shapes[each], point));
  return index === undefined ? undefined : { index, part: "body", number: 0 };
}

/** @param {Shape} shape @param {Point} point */
function covers(shape, point) {
  return isInside(point, shape.points) && !shape.holes.some((ring) => isInside(point, ring));
}
