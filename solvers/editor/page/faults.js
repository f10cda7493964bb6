/** Finds the places that an error message names. */

/** @import { Point } from "./types.d.ts" */
import { ends } from "./shapes.js";
import { shapes, state } from "./store.js";
import { middle } from "./vectors.js";

/** @returns {Point[]} */
export function faultPlaces() {
  // What follows these words describes the floor, and not the fault.
  const [fault] = state.error.split(/ spans |The nearest /);
  const elsewhere = state.drawing.storeys.filter(({ name }, index) =>
    index !== state.storey && fault.includes(`"${name}"`)
  );
  if (elsewhere.length) return [];
  const named = shapes().filter(({ name }) => name && fault.includes(`"${name}"`));
  if (named.length) return named.map((shape) => middle(ends(shape)));
  return [...fault.matchAll(/\((-?[\d.]+), (-?[\d.]+)\)/g)].map((
    [, x, y],
  ) => [Number(x), Number(y)]);
}
