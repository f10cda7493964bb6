/** The tools, the storeys, and the buttons for zooming and undoing. */

/** @import { State } from "./types.d.ts" */
import { button, byId, svg } from "./dom.js";
import { fitAll } from "./plan.js";
import { history, state, stepHistory, update, watch } from "./store.js";
import { zoom } from "./view.js";

/** @type {[tool: State["tool"], label: string, key: string, icon: string, hint: string][]} */
export const TOOLS = [
  [
    "select",
    "Select",
    "v",
    "M6 3l12 9-6 1-3 6z",
    "Drag a shape, a wall or the end of an exit. Double-click an outer wall to add a corner.",
  ],
  [
    "floor",
    "Room",
    "r",
    "M3 4h10v6h6v9H3z",
    "Drag a rectangle of floor. Floors that touch are one room.",
  ],
  ["wall", "Wall", "w", "M2 9h18v4H2z", "Drag from one end of the wall to the other. Esc ends."],
  [
    "exit",
    "Exit",
    "e",
    "M10 3H4v16h6M9 11h11m-4-4l4 4-4 4",
    "Click an outer wall, or drag along it.",
  ],
  [
    "door",
    "Door",
    "d",
    "M1 18h5V7a11 11 0 0 1 11 11h4",
    "Click a wall that you have drawn, or drag along it.",
  ],
  ["column", "Column", "c", "M11 5a6 6 0 1 0 .01 0z", "Click where the column stands."],
  [
    "furniture",
    "Furniture",
    "f",
    "M2 7h18M5 7v10M17 7v10M5 11h12",
    "Drag a rectangle that nobody can cross.",
  ],
  [
    "start",
    "Start area",
    "s",
    "M3 7V3h4M15 3h4v4M19 15v4h-4M7 19H3v-4M8 9v.5M14 9v.5M11 14v.5",
    "Drag the area in which people start. Without one, they fill the floor.",
  ],
];
const LOCKED = "An IFC model is shown as it is. Change its walls in the program that it came from.";

function refresh() {
  const { tool, drawing } = state;
  for (const [each] of TOOLS) {
    byId(`tool-${each}`).ariaPressed = String(each === tool);
    byId(`tool-${each}`).disabled = drawing.is_locked && each !== "select";
  }
  byId("hint").textContent = drawing.is_locked
    ? LOCKED
    : TOOLS.find(([each]) => each === tool)?.[4] ?? "";
  byId("undo").disabled = history.at <= 0;
  byId("redo").disabled = history.at >= history.steps.length - 1;
  const storeys = drawing.storeys.map(({ name }, storey) =>
    button(() => update({ storey, selected: null }), {
      "aria-pressed": String(storey === state.storey),
    }, name)
  );
  byId("storeys").replaceChildren(...(storeys.length > 1 ? storeys : []));
}

export function showTools() {
  for (const [tool, label, key, d] of TOOLS) {
    const icon = svg("svg", { viewBox: "0 0 22 22" }, svg("path", { d }));
    byId("tools").append(
      button(
        () => update({ tool, selected: null }),
        { id: `tool-${tool}`, title: `${label} (${key.toUpperCase()})` },
        icon,
        label,
      ),
    );
  }
  byId("undo").onclick = () => stepHistory(-1);
  byId("redo").onclick = () => stepHistory(1);
  byId("zoom-in").onclick = () => zoom(1.3);
  byId("zoom-out").onclick = () => zoom(1 / 1.3);
  byId("fit").onclick = fitAll;
  watch(["tool", "drawing", "storey"], refresh);
}
