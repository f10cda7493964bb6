/** Starts the page. */

import { showCrowd } from "./crowd.js";
import { say } from "./dom.js";
import { keepDrafts, lastDraft } from "./drafts.js";
import { show, showFiles } from "./files.js";
import { showInspector } from "./inspector.js";
import { followKeys } from "./keys.js";
import { fetchLayers, showLayers } from "./layers.js";
import { showOverlays } from "./overlays.js";
import { fitAll, showPlan } from "./plan.js";
import { showPlayer } from "./player.js";
import { followPointer } from "./pointer.js";
import { showResults } from "./results.js";
import { runEachChange } from "./running.js";
import { attempt, call } from "./server.js";
import { commit, state, update } from "./store.js";
import { showStudies } from "./studies.js";
import { showTools } from "./tools.js";
import { showVariants } from "./variants.js";

await attempt(async () => {
  const { opened, plain, draft, key, choices } = await call("start");
  const parts = [
    showTools,
    showOverlays,
    showPlan,
    showInspector,
    showResults,
    showPlayer,
    showVariants,
    showLayers,
    showStudies,
    followPointer,
    followKeys,
    runEachChange,
  ];
  for (const start of parts) start();
  showCrowd(choices);
  showFiles(plain);
  const last = lastDraft(key, draft);
  show(opened);
  if (last && JSON.stringify(last.drawing) !== state.saved) {
    commit(last.drawing, { saved: last.saved });
    say("This is the drawing as you left it. Undo leads back to the start.");
  }
  update({ variants: last?.variants ?? [] });
  fitAll();
  keepDrafts(key);
  await fetchLayers();
});
