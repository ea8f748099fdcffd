// Each slider carries its diagram's numbers at every age. They are only ever written as text.
for (const slider of document.querySelectorAll(".slider input")) {
  const figure = slider.closest(".figure");
  const frames = JSON.parse(slider.dataset.frames);
  const show = () => {
    const frame = frames[slider.value];
    figure.querySelector(".scope").textContent = frame.scope;
    figure.querySelector(".call code").textContent = frame.call;
    figure.querySelector(".slider b").textContent = frame.age;
    figure.querySelector("[role=img]").setAttribute("aria-label", frame.description);
    slider.setAttribute("aria-valuetext", frame.age);
    for (const number of figure.querySelectorAll("[data-number]")) {
      const value = frame.values[number.dataset.number];
      number.querySelector("text").textContent = value;
      number.classList.toggle("none", Number(value) === 0);
    }
  };
  slider.addEventListener("input", show);
  slider.closest(".slider").hidden = false;
  show();
}
