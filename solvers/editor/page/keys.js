/** The keyboard. */

/** @import { Point } from "./types.d.ts" */
import { byId } from "./dom.js";
import { changeSelection, deleteSelection } from "./inspector.js";
import { togglePlay } from "./player.js";
import { cancelDrag, isDragging } from "./pointer.js";
import { created, moved } from "./shapes.js";
import { commit, selection, shapes, update, withShapes } from "./store.js";
import { TOOLS } from "./tools.js";
import { plus } from "./vectors.js";

/** The button that each key presses. @type {Record<string, string>} */
const BUTTONS = {
  "mod+z": "undo",
  "mod+shift+z": "redo",
  "mod+y": "redo",
  "mod+s": "save",
  "mod+o": "open",
  "+": "zoom-in",
  "=": "zoom-in",
  "-": "zoom-out",
  "0": "fit",
  "p": "pin",
  ...Object.fromEntries(TOOLS.map(([tool, , key]) => [key, `tool-${tool}`])),
};
/** @type {Record<string, Point>} */
const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, 1], arrowdown: [0, -1] };

/** @param {KeyboardEvent} event @returns {(() => void) | undefined} */
function actionOf(event) {
  const hasModifier = event.ctrlKey || event.metaKey, shape = selection();
  const key = (hasModifier ? `mod+${event.shiftKey ? "shift+" : ""}` : "") +
    event.key.toLowerCase();
  const target = /** @type {HTMLElement} */ (event.target);
  if (key === "escape" && isDragging()) return cancelDrag;
  if (isDragging() || target.closest("dialog")) return;
  if (target.matches("input, select") && key !== "mod+s") return;
  if (key === "escape") return () => update({ tool: "select", selected: null });
  if (key === " " && !target.matches("button")) return togglePlay;
  if (key in BUTTONS) {
    return () => {
      target.blur();
      byId(BUTTONS[key]).click();
    };
  }
  if (!shape) return;
  if (key === "delete" || key === "backspace") return deleteSelection;
  if (key in ARROWS) {
    return () => changeSelection(moved(shape, plus([0, 0], ARROWS[key], event.shiftKey ? 1 : 0.1)));
  }
  if (key !== "mod+d") return;
  const copy = {
    ...moved(shape, [0.5, -0.5]),
    name: created(shape.kind, [], shapes()).name || shape.name,
  };
  return () => commit(withShapes([...shapes(), copy]), { selected: shapes().length });
}

export function followKeys() {
  addEventListener("keydown", (event) => {
    const action = actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
