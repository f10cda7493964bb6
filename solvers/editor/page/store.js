/** The state of the page, and its history. Nothing in it is changed in place. */

/** @import { Drawing, Shape, State } from "./types.d.ts" */

const MOST_STEPS = 200;

/** @type {State} */
export const state = {
  drawing: /** @type {Drawing} */ (/** @type {unknown} */ (null)),
  saved: "",
  storey: 0,
  selected: null,
  tool: "select",
  answer: null,
  earlierTime: null,
  isStale: true,
  error: "",
  film: null,
  frame: null,
  variants: [],
  notices: [],
  tracing: null,
};

/** The drawings that were committed, and the place of the current one among them. */
export const history = { steps: /** @type {Drawing[]} */ ([]), at: -1 };

/** @type {[(keyof State)[], () => void][]} */
const watchers = [];
/** @type {(() => void)[]} */
const afterCommit = [];

/** @param {(keyof State)[]} keys @param {() => void} watcher */
export function watch(keys, watcher) {
  watchers.push([keys, watcher]);
}

/** @param {() => void} action */
export function onCommit(action) {
  afterCommit.push(action);
}

/** @param {Partial<State>} changes */
export function update(changes) {
  Object.assign(state, changes);
  state.storey = Math.min(state.storey, state.drawing.storeys.length - 1);
  if (state.selected !== null && state.selected >= shapes().length) state.selected = null;
  for (const [keys, watcher] of watchers) if (keys.some((key) => key in changes)) watcher();
}

/** Those of the storey on show. */
export function shapes() {
  return state.drawing.storeys[state.storey].shapes;
}

/** The layers that were last read, unless another drawing has taken their place. */
export function tracing() {
  return state.tracing?.file === state.drawing.storeys[0].source?.file ? state.tracing : null;
}

export function selection() {
  return state.selected === null ? null : shapes()[state.selected];
}

/** The drawing with other shapes on that storey. @param {Shape[]} shapes */
export function withShapes(shapes) {
  const storeys = state.drawing.storeys;
  return {
    ...state.drawing,
    storeys: storeys.with(state.storey, { ...storeys[state.storey], shapes }),
  };
}

/** Make a change that can be undone, and is run. @param {Drawing} drawing @param {Partial<State>} more */
export function commit(drawing, more = {}) {
  if (JSON.stringify(drawing) !== JSON.stringify(history.steps[history.at])) {
    history.steps = [...history.steps.slice(0, history.at + 1), drawing].slice(-MOST_STEPS);
    history.at = history.steps.length - 1;
  }
  settle(more);
}

/** Undo with −1, and redo with 1. @param {number} steps */
export function stepHistory(steps) {
  if (!history.steps[history.at + steps]) return;
  history.at += steps;
  settle({ selected: null });
}

/** @param {Partial<State>} more */
function settle(more) {
  update({ drawing: history.steps[history.at], ...more });
  for (const action of afterCommit) action();
}
