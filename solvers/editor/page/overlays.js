/** Lays the density, the playback, the stairs and a CAD file's layers over the floor. */

/** @import { Sheet } from "./types.d.ts" */
import { byId, svg } from "./dom.js";
import { state, tracing, watch } from "./store.js";
import { projection, view } from "./view.js";

/** The number of the answer's sheet for the storey on show, or −1. */
function sheetNumber() {
  const { name } = state.drawing.storeys[state.storey];
  return state.answer?.sheets.findIndex(({ storey }) => storey === name) ?? -1;
}

/** @param {Sheet} sheet */
export function peakMap(sheet) {
  return sheet.peak.map(({ path, colour }) => svg("path", { d: path, fill: colour }));
}

function fillDensity() {
  const number = sheetNumber(), sheet = state.answer?.sheets[number], picture = svg("g");
  if (!sheet) return byId("density").replaceChildren();
  // The server makes the frames from numbers and colours alone.
  if (state.film && state.frame !== null) {
    picture.innerHTML = state.film.frames[state.frame][number];
  } else picture.append(...peakMap(sheet));
  byId("density").replaceChildren(
    svg(
      "clipPath",
      { id: `inside-${number}` },
      svg("path", { d: sheet.floor, "clip-rule": "evenodd" }),
    ),
    svg("path", { class: "stair", d: sheet.stairs }),
    picture,
    svg("path", { class: "hairline", d: sheet.steps }),
  );
}

function fillUnderlay() {
  const paths = (state.tracing?.layers ?? []).map(({ path, role }) =>
    svg("path", { d: path, class: role && role !== "ignore" ? "hairline" : "hairline unused" })
  );
  byId("underlay").replaceChildren(...paths);
}

/** Move them with the view. */
export function drawOverlays() {
  const sheet = state.answer?.sheets[sheetNumber()], onScreen = projection(), { perMetre } = view;
  if (sheet) {
    byId("density").setAttribute(
      "transform",
      `translate(${onScreen(sheet.corner)}) scale(${perMetre / sheet.per_metre})`,
    );
  }
  if (state.tracing) {
    byId("underlay").setAttribute(
      "transform",
      `translate(${onScreen(state.tracing.origin)}) scale(${perMetre} ${-perMetre})`,
    );
  }
}

export function showOverlays() {
  watch(["answer", "frame", "storey"], fillDensity);
  watch(["tracing"], fillUnderlay);
  watch(["tracing", "drawing"], () => byId("underlay").style.display = tracing() ? "" : "none");
}
