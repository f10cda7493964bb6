/** Draws the grid, the shapes and their labels. */

/** @import { Edge, Point, Shape } from "./types.d.ts" */
import { byId, rounded, svg } from "./dom.js";
import { faultPlaces } from "./faults.js";
import { drawOverlays } from "./overlays.js";
import { freeOpenings } from "./pointer.js";
import { edges, ends, isArea, isOpening } from "./shapes.js";
import { selection, shapes, state, tracing, watch } from "./store.js";
import {
  bounds,
  direction,
  distance,
  distanceTo,
  isInside,
  middle,
  normal,
  plus,
} from "./vectors.js";
import { fit, projection, roundLength, size, toPlan, view } from "./view.js";

const FROM_THE_BOTTOM = ["start", "area", "line", "furniture", "wall", "column", "door", "exit"];
const MOST_HANDLES = 300, LONGEST_NAME = 16;
let onScreen = (/** @type {Point} */ point) => point;

/** @param {Point[]} points */
function line(points) {
  return "M" +
    points.map((point) => onScreen(point).map((each) => each.toFixed(1)).join(" ")).join(" ");
}

/** A rectangle round an edge. @param {Edge} edge @param {number} half @param {number} beyond */
function band(edge, half, beyond) {
  const a = plus(edge[0], direction(edge), -beyond),
    b = plus(edge[1], direction(edge), beyond),
    out = normal(edge);
  return line([plus(a, out, half), plus(b, out, half), plus(b, out, -half), plus(a, out, -half)]) +
    "Z";
}

/** @param {Shape} shape @param {string} style */
function figure(shape, style = shape.kind) {
  const half = (shape.size ?? 0) / 2;
  if (shape.kind === "column") return circle(shape.points[0], half * view.perMetre, style);
  const rings = [shape.points, ...shape.holes].map((ring) =>
    line(ring) + (isArea(shape) ? "Z" : "")
  );
  return svg("path", {
    class: style,
    d: shape.kind === "wall" ? band(ends(shape), half, half) : rings.join(""),
  });
}

/** @param {Point} point @param {number} r @param {string} style */
function circle(point, r, style) {
  const [cx, cy] = onScreen(point);
  return svg("circle", { cx, cy, r, class: style });
}

/** The gap that a door leaves in the wall that it sits in. @param {Shape} door */
function doorway(door) {
  const centre = middle(ends(door));
  return shapes().filter((each) =>
    each.kind === "wall" && distanceTo(centre, ends(each)) <= (each.size ?? 0) / 2
  )
    .map((wall) =>
      svg("path", { class: "doorway", d: band(ends(door), (wall.size ?? 0) / 2 + 0.02, 0) })
    );
}

/** Text along an edge, on the side that is off the floor. @param {Edge} edge @param {string} text @param {string} style @param {number} pixels */
function label(edge, text, style, pixels) {
  const probe = plus(middle(edge), normal(edge), 0.05);
  const isIn = shapes().some((shape) => shape.kind === "floor" && isInside(probe, shape.points));
  const [x, y] = onScreen(
    plus(middle(edge), normal(edge), (isIn ? -pixels : pixels) / view.perMetre),
  );
  const degrees = (270 - Math.atan2(direction(edge)[1], direction(edge)[0]) * 180 / Math.PI) % 180 -
    90;
  return svg("text", { x, y, class: style, transform: `rotate(${degrees} ${x} ${y})` }, text);
}

/** A long name would run into the next label. @param {Shape} opening */
function caption(opening) {
  const width = `${rounded(distance(...ends(opening)))} m`;
  return opening.name.length > LONGEST_NAME ? width : `${opening.name} · ${width}`;
}

function labels() {
  const chosen = selection(), floors = shapes().filter(({ kind }) => kind === "floor");
  /** @type {(shape: Shape) => SVGElement[]} */
  const lengths = (shape) =>
    edges(shape).filter((edge) => distance(...edge) * view.perMetre > 45).slice(0, 24)
      .map((edge) =>
        label(
          edge,
          `${rounded(distance(...edge))} m`,
          shape === chosen ? "dimension" : "",
          shape.kind === "floor" ? 38 : 14,
        )
      );
  const named = shapes().filter((shape) =>
    shape.kind === "exit" || (shape === chosen && isOpening(shape))
  );
  return [
    ...floors.filter((floor) => floor !== chosen && floor.points.length <= 8).flatMap(lengths),
    ...(chosen && !isOpening(chosen) ? lengths(chosen) : []),
    ...named.map((shape) => label(ends(shape), caption(shape), "exit-label", 19)),
  ];
}

function grid() {
  const [width, height] = size(), [left, top] = toPlan([0, 0]), step = roundLength(14, [1, 5, 10]);
  return [step, 5 * step].map((metres, isMajor) => {
    const [x0, y0] = onScreen([
      Math.floor(left / metres) * metres,
      Math.ceil(top / metres) * metres,
    ]);
    let d = "";
    for (let x = x0; x < width; x += metres * view.perMetre) d += `M${x} 0V${height}`;
    for (let y = y0; y < height; y += metres * view.perMetre) d += `M0 ${y}H${width}`;
    return svg("path", { d, class: isMajor ? "grid major" : "grid" });
  });
}

function marks() {
  const chosen = selection(),
    handles = chosen && chosen.points.length <= MOST_HANDLES ? chosen.points : [];
  return [
    ...freeOpenings().map((points) => svg("path", { class: "opening", d: line(points) })),
    ...(chosen ? [figure(chosen, "selected")] : []),
    ...handles.map((point) => circle(point, 5, "handle")),
    ...faultPlaces().map((point) => circle(point, 18, "fault")),
    ...labels(),
  ];
}

/** In a building, the cut is not drawn, as its pieces lie on several storeys. */
function governingCut() {
  const pieces = state.drawing.storeys.length > 1 ? [] : state.answer?.hand.cut ?? [];
  return pieces.map((piece) =>
    svg("path", { class: "cut", d: line(piece.line.map(([x, y]) => [x, y])) })
  );
}

function draw() {
  onScreen = projection();
  /** @type {(kind: string) => Shape[]} */
  const all = (kind) => shapes().filter((shape) => shape.kind === kind);
  byId("grid").replaceChildren(...grid());
  // The fill hides the outline wherever two floors overlap.
  byId("floors").replaceChildren(
    ...all("floor").map((floor) => figure(floor, "outline")),
    ...all("floor").map((floor) => figure(floor)),
  );
  byId("shapes").replaceChildren(
    ...governingCut(),
    ...FROM_THE_BOTTOM.flatMap(all).flatMap((
      shape,
    ) => [...(shape.kind === "door" ? doorway(shape) : []), figure(shape)]),
  );
  byId("marks").replaceChildren(...marks());
  byId("scale").textContent = `${rounded(roundLength(60))} m`;
  byId("scale").style.width = `${roundLength(60) * view.perMetre}px`;
  drawOverlays();
}

export function fitAll() {
  const own = state.drawing.storeys.flatMap((storey) =>
    storey.shapes.flatMap((shape) => shape.points)
  );
  const { origin, far } = tracing() ?? { origin: [0, 0], far: [20, 10] };
  // Stairs may reach beyond the storeys.
  for (
    const { corner, size, per_metre: scale } of state.isStale ? [] : state.answer?.sheets ?? []
  ) {
    own.push(corner, plus(corner, [size[0], -size[1]], 1 / scale));
  }
  fit(bounds(own.length ? own : [origin, far]));
}

export function showPlan() {
  view.redraw = draw;
  watch(["drawing", "storey", "selected", "answer", "error", "tracing"], draw);
  addEventListener("resize", draw);
}
