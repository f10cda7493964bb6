/** Keeps each change on the server and in the browser, so that it outlives either. */

/** @import { Draft } from "./types.d.ts" */
import { call } from "./server.js";
import { onCommit, state, watch } from "./store.js";

/** The newer of the two copies. @param {string} key @param {string | null} onServer @returns {Draft | undefined} */
export function lastDraft(key, onServer) {
  // Without the server's copy, the plan's file has changed since, or was never edited.
  const drafts = (onServer ? [onServer, localStorage.getItem(key)] : []).flatMap((text) =>
    text ? [JSON.parse(text)] : []
  );
  return drafts.sort((a, b) => b.time - a.time)[0];
}

/** @param {string} key */
export function keepDrafts(key) {
  let sending = Promise.resolve();
  const keep = () => {
    const { drawing, variants, saved } = state,
      draft = { drawing, variants, saved, time: Date.now() };
    // In order, so that an older one cannot land last. If the server is gone, the run says so.
    sending = sending.then(() => call("draft", { draft })).catch(() => {});
    try {
      localStorage.setItem(key, JSON.stringify(draft));
    } catch {
      localStorage.removeItem(key); // it is too large for the browser
    }
  };
  onCommit(keep);
  watch(["variants"], keep);
  keep();
}
