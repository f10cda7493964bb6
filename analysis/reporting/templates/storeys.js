(() => {
  const selector = document.getElementById("storeys");

  function choose(chosen) {
    for (const button of selector.children) button.setAttribute("aria-pressed", button === chosen);
    for (const storey of document.querySelectorAll("[data-storey]")) {
      storey.classList.toggle("away", ![storey.dataset.storey, "all"].includes(chosen.value));
    }
  }

  for (const button of selector.children) button.addEventListener("click", () => choose(button));
  choose(selector.querySelector(`[value="${selector.dataset.first}"]`));
  selector.hidden = false;
})();
