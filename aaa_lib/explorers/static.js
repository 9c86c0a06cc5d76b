(() => {
  const root = document.currentScript.parentElement;
  const data = JSON.parse(root.querySelector('script[type="application/json"]').textContent);
  const sliders = [...root.querySelectorAll("input")];
  const figure = root.querySelector(".aaa-figure");

  function show() {
    const frame = data.frames[sliders.map((slider) => slider.value).join()];
    sliders.forEach((slider, k) => {
      const text = data.texts[k][slider.value];
      slider.setAttribute("aria-valuetext", text);
      slider.nextElementSibling.textContent = text;
    });
    root.querySelector(".aaa-status").textContent = frame.status;
    while (figure.children.length > frame.images.length) figure.lastChild.remove();
    frame.images.forEach(([source, alt], k) => {
      const image = figure.children[k] ?? figure.appendChild(figure.firstChild.cloneNode());
      image.src = data.sources[source];
      image.alt = alt;
    });
  }

  root.addEventListener("input", show);
  // The theme turns the page on the arrow keys, which here belong to the slider.
  root.addEventListener("keydown", (event) => event.stopPropagation());
})();
