/** Opening and saving. */

/** @import { Opened } from "./types.d.ts" */
import { button, byId, html, say } from "./dom.js";
import { fitAll } from "./plan.js";
import { attempt, call, hasStatus, WOULD_OVERWRITE } from "./server.js";
import { commit, state, watch } from "./store.js";

const dialog = () => /** @type {HTMLDialogElement} */ (document.getElementById("files"));

/** Undo leads back to the drawing before it. @param {Opened} opened */
export function show({ drawing, notices, tracing }) {
  commit(drawing, {
    saved: JSON.stringify(drawing),
    notices,
    tracing,
    storey: 0,
    selected: null,
    tool: "select",
    answer: null,
  });
  fitAll();
}

/** @param {string} path @param {object} body */
function open(path, body) {
  dialog().close();
  say("Reading the plan.");
  return attempt(async () => {
    show(await call(path, body));
    say();
  });
}

async function choose() {
  /** @type {{ plans: string[] }} */
  const { plans } = await call("plans");
  const choices = plans.map((file) => button(() => open("open", { source: { file } }), {}, file));
  byId("plans").replaceChildren(
    ...(plans.length ? choices : [html("p", {}, "The editor's folder holds no plans.")]),
  );
  dialog().showModal();
}

/** @param {boolean} overwrite */
async function save(overwrite) {
  const before = state.drawing;
  try {
    const { drawing, files } = await call("save", { drawing: before, overwrite });
    if (state.drawing === before) commit(drawing, { saved: JSON.stringify(drawing) });
    say(`Saved ${files.join(" and ")}.`);
  } catch (error) {
    if (!hasStatus(error, WOULD_OVERWRITE)) throw error;
    say(
      `${/** @type {Error} */ (error).message} Change the name, or `,
      button(() => attempt(() => save(true)), {}, "Replace"),
    );
  }
}

/** @param {Opened["drawing"]} plain */
export function showFiles(plain) {
  byId("new").onclick = () => show({ drawing: plain, notices: [], tracing: null });
  byId("open").onclick = () => attempt(choose);
  byId("save").onclick = () => attempt(() => save(false));
  byId("name").onchange = () => commit({ ...state.drawing, name: byId("name").value });
  byId("upload").onchange = () => {
    const form = new FormData(), [file] = byId("upload").files ?? [];
    if (!file) return;
    form.append("file", file);
    byId("upload").value = "";
    open("upload", form);
  };
  watch(["drawing", "saved"], () => {
    byId("name").value = state.drawing.name;
    byId("saved").textContent = JSON.stringify(state.drawing) === state.saved ? "" : "not saved";
  });
}
