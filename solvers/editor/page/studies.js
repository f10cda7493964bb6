/** The two long jobs: the search for the best exits, and the report. */

/** @import { Point } from "./types.d.ts" */
import { button, byId, html, say } from "./dom.js";
import { attempt, call } from "./server.js";
import { commit, state, update } from "./store.js";
import { pin } from "./variants.js";

/** @param {string} path @param {string} doing */
async function work(path, doing) {
  say(`${doing} `, button(() => call("stop", {}), {}, "Stop"));
  byId("search").disabled = byId("report").disabled = true;
  try {
    return await call(path, { drawing: state.drawing });
  } finally {
    byId("search").disabled = byId("report").disabled = false;
  }
}

async function search() {
  const { drawing } = state, [storey] = drawing.storeys;
  pin();
  /** @type {{ exits: Point[][], notices: string[] }} */
  const { exits, notices } = await work(
    "search",
    "Searching for the best places for the exits. This takes a minute or so.",
  );
  const old = storey.shapes.filter(({ kind }) => kind === "exit");
  const shapes = [
    ...storey.shapes.filter((shape) => !old.includes(shape)),
    ...exits.map((points, index) => ({ ...old[index], points })),
  ];
  const apply = () => {
    commit({ ...drawing, storeys: [{ ...storey, shapes }] }, { selected: null });
    update({ notices });
    say("The exits are in the best places that were found. Undo moves them back.");
  };
  if (state.drawing === drawing) apply();
  else {say(
      "The search has ended, but the drawing has changed since it began. ",
      button(apply, {}, "Show its layout"),
    );}
}

async function report() {
  const { file, link } = await work("report", "Writing the report.");
  say("The report is in ", html("a", { href: link, target: "_blank" }, file), ".");
}

export function showStudies() {
  byId("search").onclick = () => attempt(search);
  byId("report").onclick = () => attempt(report);
}
