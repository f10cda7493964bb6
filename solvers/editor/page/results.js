/** The answer beside the drawing. */

/** @import { Answer } from "./types.d.ts" */
import { byId, html, rounded } from "./dom.js";
import { state, watch } from "./store.js";

/** @param {Answer} answer */
export function timeOf({ time }) {
  return time === null ? "Not empty" : `${time.toFixed(1)} s`;
}

/** How one time differs from another. @param {number | null} time @param {number | null} other @param {string} than */
export function difference(time, other, than) {
  if (time === null || other === null || Math.abs(time - other) < 0.05) return "";
  const words = `${Math.abs(time - other).toFixed(1)} s ${
    time < other ? "quicker" : "slower"
  } than ${than}`;
  return html("span", { class: time < other ? "better" : "worse" }, words);
}

/** @param {string} name @param {string} value */
function row(name, value) {
  return html("div", { class: "row" }, html("span", {}, name), html("b", {}, value));
}

/** @param {Answer} answer */
function details(answer) {
  const { hand, people } = answer,
    left = `${rounded(answer.remaining, 0)} people remain (${answer.outcome}).`;
  const exits = answer.exits.flatMap((exit) => {
    const bar = html("div", { class: "bar" });
    bar.style.width = `${100 * exit.people / people}%`;
    return [
      row(`${exit.name}, ${rounded(exit.width)} m`, `${rounded(exit.people, 0)} people`),
      bar,
    ];
  });
  return [
    html("div", { id: "time" }, timeOf(answer)),
    html(
      "p",
      {},
      answer.time === null ? left : difference(answer.time, state.earlierTime, "before"),
    ),
    row("By hand calculation", `${hand.time.toFixed(1)} s`),
    row("Highest density", `${answer.peak_density.toFixed(1)} per m²`),
    ...answer.warnings.map((warning) => html("p", { class: "warning" }, warning)),
    html("h2", {}, "Governing cut"),
    html(
      "p",
      {},
      `${hand.opening}: ${rounded(hand.people, 0)} people at ${rounded(hand.capacity)} a second`,
    ),
    html("h2", {}, "Use of the exits"),
    ...exits,
  ];
}

function refresh() {
  const { answer, isStale, error } = state;
  const title = !isStale ? "Time to empty" : error ? "Out of date" : "Working…";
  document.body.classList.toggle("stale", isStale);
  byId("answer").replaceChildren(html("h2", {}, title), ...(answer ? details(answer) : []));
  byId("error").hidden = !error;
  byId("error").textContent = error;
  const notes = [...new Set([...state.notices, ...(answer?.notices ?? [])])].map((note) =>
    html("p", { class: "quiet" }, note)
  );
  byId("notes").replaceChildren(...(notes.length ? [html("h2", {}, "Notes"), ...notes] : []));
}

export function showResults() {
  watch(["answer", "isStale", "error", "notices"], refresh);
}
