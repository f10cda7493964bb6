/** The size of the crowd, and the choices for its run. */

import { byId, html } from "./dom.js";
import { commit, state, watch } from "./store.js";

/** @param {{ model: string[], preset: string[] }} known */
export function showCrowd(known) {
  const choices = {
    ...known,
    motivation: ["calm", "normal", "eager"],
    route_choice: ["nearest", "quickest"],
  };
  const keys = /** @type {(keyof choices)[]} */ (Object.keys(choices)), people = byId("people");
  for (const key of keys) {
    byId(key).onchange = () => commit({ ...state.drawing, [key]: byId(key).value });
  }
  people.onchange = () =>
    people.reportValidity() && commit({ ...state.drawing, people: people.valueAsNumber || null });
  byId("crowd").onsubmit = (event) => event.preventDefault();
  watch(["drawing"], () => {
    const { drawing } = state;
    for (const key of keys) {
      const value = String(drawing[key]);
      byId(key).replaceChildren(
        ...[...new Set([...choices[key], value])].map((choice) => html("option", {}, choice)),
      );
      byId(key).value = value;
    }
    people.value = String(drawing.people ?? "");
    people.placeholder = drawing.has_own_crowd ? "as in the file" : "by density";
    people.disabled = byId("motivation").disabled = drawing.has_own_crowd;
  });
}
