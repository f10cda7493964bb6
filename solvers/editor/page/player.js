/** The controls of the playback, and the key to its colours. */

import { byId, html } from "./dom.js";
import { state, update, watch } from "./store.js";

const MILLISECONDS_PER_FRAME = 90;
let timer = 0;

function pause() {
  clearInterval(timer);
  timer = 0;
  byId("play").textContent = "Play";
}

export function togglePlay() {
  const count = state.film?.frames.length ?? 0;
  if (timer || !count) return pause();
  update({ frame: (state.frame ?? count) < count - 1 ? state.frame : 0 });
  byId("play").textContent = "Pause";
  timer = setInterval(() => {
    if (state.frame === null || state.frame >= count - 1) pause();
    else update({ frame: state.frame + 1 });
  }, MILLISECONDS_PER_FRAME);
}

function refresh() {
  const { film, frame, answer } = state, isFilm = film && frame !== null;
  byId("play").disabled = byId("moment").disabled = !film;
  byId("peak").ariaPressed = String(!isFilm);
  byId("moment").max = String((film?.frames.length ?? 1) - 1);
  byId("moment").value = String(frame ?? 0);
  byId("clock").textContent = isFilm ? film.clocks[frame] : "";
  const key = (isFilm ? film.key : answer?.key ?? []).map(([colour, label]) => {
    const swatch = html("i");
    swatch.style.background = colour;
    return html("span", {}, swatch, label);
  });
  byId("key").replaceChildren(isFilm ? film.title : "Persons/m²", ...key);
}

export function showPlayer() {
  byId("play").onclick = togglePlay;
  byId("peak").onclick = () => update({ frame: null });
  byId("moment").oninput = () => {
    pause();
    update({ frame: Number(byId("moment").value) });
  };
  watch(["film", "frame", "answer"], refresh);
}
