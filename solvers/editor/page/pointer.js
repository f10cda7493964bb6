/** Turns the mouse, pen or finger into gestures, panning and zooming. */

/** @import { Point } from "./types.d.ts" */
import { byId } from "./dom.js";
import { dragging, drawing } from "./gestures.js";
import { pick } from "./picking.js";
import { created, edges, isArea } from "./shapes.js";
import { reach, snappedAlong, snapping } from "./snapping.js";
import { commit, shapes, state, tracing, update, withShapes } from "./store.js";
import { distance, distanceTo, tidy } from "./vectors.js";
import { pan, toPlan, zoom } from "./view.js";

const STILL = 3;
/** @type {{ move: (event: PointerEvent) => void, end: () => void, cancel: () => void } | null} */
let drag = null;

/** @param {MouseEvent} event @returns {Point} */
function pixel(event) {
  const { left, top } = byId("plan").getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

export function isDragging() {
  return drag !== null;
}

export function cancelDrag() {
  drag?.cancel();
  drag = null;
}

/** @param {PointerEvent} event */
function press(event) {
  /** @type {HTMLElement} */ (document.activeElement)?.blur();
  byId("plan").setPointerCapture(event.pointerId);
  const down = pixel(event), start = toPlan(down), before = shapes(), { tool, selected } = state;
  const mayEdit = event.button === 0 && !state.drawing.is_locked;
  if (mayEdit && (tool === "exit" || tool === "select") && tookOpening(start)) return;
  const picked = mayEdit && tool === "select" ? pick(start, before, selected) : undefined;
  // The floor is the background until it is selected.
  const isBackground = picked?.part === "body" && before[picked.index].kind === "floor" &&
    picked.index !== selected;
  const gesture = mayEdit && tool !== "select"
    ? drawing(tool, start, before)
    : picked && !isBackground && dragging(picked, start, before);
  let hasMoved = false;
  if (gesture) update({ selected: picked?.index ?? null });
  drag = {
    move(event) {
      hasMoved ||= distance(pixel(event), down) > STILL;
      if (!hasMoved) return;
      if (!gesture) return pan(start, toPlan(pixel(event)));
      const after = gesture(toPlan(pixel(event)));
      update({
        drawing: withShapes(after),
        selected: picked?.index ?? before.length,
        isStale: true,
      });
    },
    end() {
      if (!gesture) return hasMoved || update({ selected: picked?.index ?? null });
      if (picked) return commit(state.drawing);
      const after = hasMoved ? shapes() : gesture(start),
        isDone = after !== before && tool !== "wall";
      commit(withShapes(after), { selected: before.length, tool: isDone ? "select" : tool });
    },
    cancel: () => commit(withShapes(before)),
  };
}

/** Make an exit of an opening that the reader found. @param {Point} point */
function tookOpening(point) {
  const line = freeOpenings().find((each) =>
    distanceTo(point, [each[0], each[each.length - 1]]) < reach()
  );
  if (line) {
    commit(withShapes([...shapes(), created("exit", line, shapes())]), {
      selected: shapes().length,
    });
  }
  return Boolean(line);
}

/** Those that are no exit yet. */
export function freeOpenings() {
  const taken = shapes().filter(({ kind }) => kind === "exit").flatMap(edges);
  return (tracing()?.openings ?? []).filter((line) =>
    !taken.some((edge) => distanceTo(line[0], edge) < 0.1)
  );
}

/** @param {MouseEvent} event */
function addCorner(event) {
  const point = toPlan(pixel(event)), picked = pick(point, shapes(), state.selected);
  if (picked?.part !== "edge" || state.drawing.is_locked) return;
  const shape = shapes()[picked.index],
    corner = tidy(snappedAlong(point, edges(shape)[picked.number]));
  const points = shape.points.toSpliced(picked.number + 1, 0, corner);
  commit(withShapes(shapes().with(picked.index, { ...shape, points })), { selected: picked.index });
}

/** @param {PointerEvent} event */
function cursor(event) {
  if (state.drawing.is_locked) return "grab";
  if (state.tool !== "select") return "crosshair";
  const picked = pick(toPlan(pixel(event)), shapes(), state.selected);
  if (!picked) return "default";
  const shape = shapes()[picked.index];
  if (picked.part === "body") {
    return shape.kind === "floor" && picked.index !== state.selected ? "default" : "move";
  }
  if (picked.part === "corner" || !isArea(shape)) return "pointer";
  const [a, b] = edges(shape)[picked.number];
  return Math.abs(a[0] - b[0]) > Math.abs(a[1] - b[1]) ? "ns-resize" : "ew-resize";
}

export function followPointer() {
  const plan = byId("plan");
  plan.onpointerdown = press;
  plan.onpointermove = (event) => {
    snapping.isOff = event.altKey;
    if (drag) drag.move(event);
    else plan.style.cursor = cursor(event);
  };
  plan.onpointerup = () => {
    const ended = drag;
    drag = null;
    ended?.end();
  };
  plan.onpointercancel = cancelDrag;
  plan.ondblclick = addCorner;
  plan.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), pixel(event));
  }, { passive: false });
}
