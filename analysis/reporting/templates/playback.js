"use strict";
(() => {
  const FRAME_MILLISECONDS = 140;
  const [clock, slider, button, controls, film] =
    ["clock", "slider", "play", "controls", "film"].map((id) => document.getElementById(id));
  const { frames, clocks } = JSON.parse(film.textContent);
  const crowds = document.querySelectorAll(".crowd");
  let timer = null;
  let isUntouched = true;

  function show(index) {
    slider.value = index;
    slider.setAttribute("aria-valuetext", clocks[index]);
    // A frame holds numbers and colours, never a name from the plan.
    crowds.forEach((crowd, sheet) => (crowd.innerHTML = frames[index][sheet]));
    clock.textContent = clocks[index];
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  const isAtEnd = () => slider.valueAsNumber === frames.length - 1;

  function play() {
    // The page opens on a busy moment, but the first viewing should begin at the start.
    if (isUntouched || isAtEnd()) show(0);
    isUntouched = false;
    button.textContent = "Pause";
    timer = setInterval(() => (isAtEnd() ? pause() : show(slider.valueAsNumber + 1)), FRAME_MILLISECONDS);
  }

  button.addEventListener("click", () => (timer === null ? play() : pause()));
  slider.addEventListener("input", () => {
    isUntouched = false;
    pause();
    show(slider.valueAsNumber);
  });
  slider.setAttribute("aria-valuetext", clock.textContent);
  controls.hidden = false;
})();
