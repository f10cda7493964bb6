/** Pinned layouts, side by side. */

/** @import { Variant } from "./types.d.ts" */
import { button, byId, html, svg } from "./dom.js";
import { peakMap } from "./overlays.js";
import { fitAll } from "./plan.js";
import { difference, timeOf } from "./results.js";
import { commit, state, update, watch } from "./store.js";

/** Keep the layout on show, unless it is pinned already or its answer is out of date. */
export function pin() {
  const { drawing, answer, isStale, variants } = state;
  if (
    !answer || isStale ||
    variants.some((each) => JSON.stringify(each.drawing) === JSON.stringify(drawing))
  ) return;
  const label = String(Math.max(0, ...variants.map((each) => Number(each.label))) + 1);
  update({ variants: [...variants, { label, drawing, answer }] });
  if (!variants.length) fitAll();
}

/** The lowest storey. @param {Variant} variant */
function thumbnail({ drawing, answer }) {
  const sheet = answer.sheets[answer.sheets.length - 1], { corner, per_metre: scale } = sheet;
  const exits = drawing.storeys.filter(({ name }) => name === sheet.storey).flatMap(({ shapes }) =>
    shapes
  ).filter(({ kind }) => kind === "exit")
    .map(({ points }) =>
      "M" +
      points.map(([x, y]) => `${(x - corner[0]) * scale} ${(corner[1] - y) * scale}`).join(" ")
    );
  return svg(
    "svg",
    { viewBox: `-60 -60 ${sheet.size[0] + 120} ${sheet.size[1] + 120}` },
    ...peakMap(sheet),
    svg("path", { class: "hairline", d: sheet.floor }),
    svg("path", { d: exits.join(""), fill: "none", stroke: "#16b364", "stroke-width": 100 }),
  );
}

/** @param {Variant} variant */
function card(variant) {
  const { label, drawing, answer } = variant, [first] = state.variants;
  const lines = [
    html("span", {}, `${label} · `, html("b", {}, timeOf(answer))),
    html("small", {}, difference(answer.time, first.answer.time, first.label)),
    html(
      "small",
      {},
      `${Math.round(answer.people)} people, up to ${answer.peak_density.toFixed(1)} per m²`,
    ),
    html("small", { class: "quiet" }, `${drawing.model}, ${drawing.preset}`),
  ];
  const restore = () => commit({ ...drawing, name: state.drawing.name }, { selected: null });
  const remove = () => update({ variants: state.variants.filter((each) => each !== variant) });
  return html(
    "div",
    { class: "variant" },
    button(
      restore,
      { title: "Go back to this layout" },
      thumbnail(variant),
      html("span", {}, ...lines.map((line) => html("div", {}, line))),
    ),
    button(remove, { class: "remove", "aria-label": `Remove variant ${label}` }, "×"),
  );
}

export function showVariants() {
  byId("pin").onclick = pin;
  watch(["isStale"], () => byId("pin").disabled = state.isStale);
  watch(["variants"], () => {
    byId("variants").hidden = !state.variants.length;
    byId("variants").replaceChildren(...state.variants.map(card));
    dispatchEvent(new Event("resize"));
  });
}
