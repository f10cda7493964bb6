/** Has each change run. Only the answer to the newest one counts. */

import { fitAll } from "./plan.js";
import { isDragging } from "./pointer.js";
import { call, CANCELLED, hasStatus } from "./server.js";
import { onCommit, state, update } from "./store.js";

let newest = 0, asked = "", hasAnswer = false;

async function run() {
  const { drawing } = state, question = JSON.stringify(drawing);
  if (question === asked) return update({ isStale: !hasAnswer });
  const number = ++newest;
  [asked, hasAnswer] = [question, false];
  update({ isStale: true, error: "", film: null, frame: null });
  try {
    const answer = await call("evaluate", { drawing });
    if (number !== newest) return;
    hasAnswer = true;
    const isStale = isDragging() && JSON.stringify(state.drawing) !== question;
    const hasNewStairs = !state.answer && drawing.storeys.length > 1;
    update({ answer, earlierTime: state.answer?.time ?? null, isStale });
    if (hasNewStairs) fitAll();
    const { film } = await call("film", {});
    if (number === newest) update({ film });
  } catch (error) {
    if (number !== newest) return;
    asked = "";
    const elsewhere = "Another tab has started a run. Change the drawing to run this one again.";
    update({
      error: hasStatus(error, CANCELLED) ? elsewhere : /** @type {Error} */ (error).message,
    });
  }
}

export function runEachChange() {
  onCommit(run);
}
