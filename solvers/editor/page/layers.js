/** The layers of a CAD file, and their roles. */

/** @import { Opened, Source } from "./types.d.ts" */
import { byId, html, say } from "./dom.js";
import { fitAll } from "./plan.js";
import { attempt, call } from "./server.js";
import { commit, shapes, state, tracing, update, watch } from "./store.js";

const ROLES = [
  "floor",
  "rooms",
  "walls",
  "windows",
  "obstacles",
  "doors",
  "exits",
  "crowd",
  "ignore",
];
const UNITS = ["m", "cm", "mm", "ft", "in"];

/** Read the file anew. That replaces the shapes, and can be undone. @param {Partial<Source>} changes */
function reread(changes) {
  say("Reading the plan.");
  return attempt(async () => {
    const wasEmpty = !shapes().length;
    /** @type {Opened} */
    const { drawing, ...read } = await call("open", {
      source: { ...state.drawing.storeys[0].source, ...changes },
    });
    commit({ ...state.drawing, storeys: drawing.storeys }, { ...read, selected: null });
    if (wasEmpty || "units" in changes) fitAll();
    say();
  });
}

/** @param {string} layer @param {string} role */
function setRole(layer, role) {
  /** @type {Record<string, string[]>} */
  const layers = {};
  // Naming one layer for a role would take that role from the others, so all are named.
  for (const each of state.tracing?.layers ?? []) {
    const own = each.name === layer ? role : each.role;
    if (own) layers[own] = [...(layers[own] ?? []), each.name];
  }
  return reread({ layers });
}

/** @param {string} name @param {string[]} choices @param {string} value @param {string} unset @param {(value: string) => unknown} change */
function row(name, choices, value, unset, change) {
  const options = [
    html("option", { value: "", disabled: "" }, unset),
    ...choices.map((choice) => html("option", {}, choice)),
  ];
  const select = html("select", { "aria-label": name }, ...options);
  select.value = value;
  select.onchange = () => change(select.value);
  return html("div", { class: "row" }, html("span", {}, name), select);
}

/** A draft holds no layers, so they are read again. */
export async function fetchLayers() {
  if (state.drawing.storeys.length > 1) return; // a change of role would keep only one
  const { source } = state.drawing.storeys[0];
  if (tracing() || !source || !/\.(dxf|wkt|(geo)?json)$/i.test(source.file)) return;
  update({ tracing: (await call("open", { source })).tracing });
}

/** For a file that holds several storeys. @param {string} level */
function levelRow(level) {
  const input = html("input", {
    "aria-label": "Storey",
    value: level,
    size: 9,
    placeholder: "the only one",
  });
  input.onchange = () => reread({ level: input.value.trim() || undefined });
  return html("div", { class: "row" }, html("span", {}, "Storey"), input);
}

export function showLayers() {
  watch(["tracing", "drawing"], () => {
    const { source } = state.drawing.storeys[0];
    byId("layers").hidden = !tracing();
    byId("layers").replaceChildren(
      html("h2", {}, "Layers"),
      html(
        "p",
        { class: "quiet" },
        "A change here reads the file anew. Click a dashed opening to make it an exit.",
      ),
      row("Unit", UNITS, source?.units ?? "", "as in the file", (units) => reread({ units })),
      levelRow(source?.level ?? ""),
      ...(tracing()?.layers ?? []).map(({ name, role }) =>
        row(name, ROLES, role ?? "", "no role", (chosen) => setRole(name, chosen))
      ),
    );
  });
}
