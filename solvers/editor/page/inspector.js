/** Typed dimensions of the selected shape. */

/** @import { Shape } from "./types.d.ts" */
import { button, byId, html, rounded } from "./dom.js";
import { ends, isArea, isOpening, moved, replaced, stretched, withPoints } from "./shapes.js";
import { commit, selection, shapes, state, watch, withShapes } from "./store.js";
import { bounds, direction, distance, middle, minus, plus } from "./vectors.js";

/** @typedef {{ label: string, value: number, change: (value: number) => Shape, isPlace?: boolean }} Dimension */

/** @param {Shape} shape @returns {Dimension[]} */
function dimensions(shape) {
  const [low, high] = bounds(shape.points), line = ends(shape);
  const [x, y] = isOpening(shape) ? middle(line) : isArea(shape) ? low : line[0];
  /** @type {Dimension[]} */
  const found = [
    { label: "x", value: x, isPlace: true, change: (value) => moved(shape, [value - x, 0]) },
    { label: "y", value: y, isPlace: true, change: (value) => moved(shape, [0, value - y]) },
  ];
  if (isArea(shape)) {
    const [width, depth] = minus(high, low);
    found.push({ label: "Width", value: width, change: (value) => stretched(shape, 0, value) });
    found.push({ label: "Depth", value: depth, change: (value) => stretched(shape, 1, value) });
  } else if (shape.points.length === 2) {
    const behind = isOpening(shape) ? 0.5 : 0;
    found.push({
      label: isOpening(shape) ? "Width" : "Length",
      value: distance(...line),
      change: (value) =>
        withPoints(shape, (_, end) => plus([x, y], direction(line), (end - behind) * value)),
    });
  }
  if (shape.size) {
    found.push({
      label: shape.kind === "wall" ? "Thickness" : "Diameter",
      value: shape.size,
      change: (size) => ({ ...shape, size }),
    });
  }
  return found;
}

/** @param {Shape} changed */
export function changeSelection(changed) {
  if (state.selected !== null) commit(withShapes(replaced(shapes(), state.selected, changed)));
}

export function deleteSelection() {
  commit(withShapes(shapes().filter((_, index) => index !== state.selected)), { selected: null });
}

/** @param {Dimension} dimension */
function field({ label, isPlace }) {
  const input = html("input", {
    name: label,
    type: "number",
    step: "any",
    required: "",
    ...(isPlace ? {} : { min: 0.01 }),
  });
  input.onchange = () => {
    const shape = selection(),
      dimension = shape && dimensions(shape).find((each) => each.label === label);
    if (dimension && input.reportValidity()) changeSelection(dimension.change(input.valueAsNumber));
  };
  return html("label", {}, `${label} (m)`, input);
}

function nameField() {
  const input = html("input", { name: "Name" });
  input.onchange = () => {
    const shape = selection(),
      typed = input.value.trim().replaceAll('"', "'").replaceAll("\\", "/");
    // A .geo file tells exits and doors by the start of their names.
    if (shape) {
      changeSelection({
        ...shape,
        name: typed.toLowerCase().startsWith(shape.kind) ? typed : `${shape.kind} ${typed}`.trim(),
      });
    }
  };
  return html("label", {}, "Name", input);
}

let built = "";

/** The fields are built only for another shape, so that typing keeps its focus. */
function refresh() {
  const shape = selection(), form = byId("inspector");
  form.hidden = !shape;
  if (!shape) return;
  const own = dimensions(shape), layout = `${state.selected} ${shape.kind} ${own.length}`;
  if (layout !== built) {
    built = layout;
    form.replaceChildren(
      ...(isOpening(shape) ? [nameField()] : []),
      ...own.map(field),
      button(deleteSelection, {}, "Delete"),
    );
  }
  for (const input of form.querySelectorAll("input")) {
    const dimension = own.find(({ label }) => label === input.name);
    input.value = dimension ? rounded(dimension.value, 3) : shape.name;
  }
}

export function showInspector() {
  byId("inspector").onsubmit = (event) => event.preventDefault();
  watch(["drawing", "selected"], refresh);
}
