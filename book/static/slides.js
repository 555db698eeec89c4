// A deck: fits each slide once its math is drawn, and steps through them.

const SPLITS = "p, li, tbody tr, div.math, .sb-card, .sb-code, .sb-figure, .sb-printed";
const LARGEST = 1.2, SMALLEST_BEFORE_SPLIT = 0.85;
let slides = [], current = 0;

const overflows = (box) => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1;
const parts = (box) => [...box.querySelectorAll(SPLITS)].filter((part) => !part.parentElement.closest(SPLITS));

function shrink(box, smallest) {
  for (let zoom = LARGEST; zoom >= smallest; zoom *= 0.95) {
    box.style.setProperty("--zoom", zoom);
    if (!overflows(box)) return true;
  }
  box.style.setProperty("--zoom", 1);
  return false;
}

function keep(box, wanted) {
  parts(box).forEach((part, k) => wanted(k) || part.remove());
  for (const holder of box.querySelectorAll("ul, ol, .sb-scroll, .sb-main, .sb-side, .sb-box")) {
    if (!holder.querySelector(SPLITS)) holder.remove();
  }
}

// What does not fit goes on to a copy of the slide, and what can't be split is made smaller.
function fit(slide) {
  const box = slide.querySelector(".sb-content");
  if (shrink(box, SMALLEST_BEFORE_SPLIT)) return;
  const { bottom } = box.getBoundingClientRect();
  const all = parts(box);
  let cut = all.findIndex((part, k) => k > 0 && part.getBoundingClientRect().bottom > bottom);
  const tableStart = all.indexOf(all[cut]?.closest("tbody")?.rows[0]);
  if (tableStart > 0) cut = tableStart; // a table is split only if it has the slide to itself
  if (cut > 0) {
    const rest = slide.cloneNode(true);
    slide.after(rest);
    keep(box, (k) => k < cut);
    keep(rest.querySelector(".sb-content"), (k) => k >= cut);
    fit(rest);
  }
  shrink(box, 0.05);
}

function show(number) {
  current = Math.max(0, Math.min(slides.length - 1, number));
  slides.forEach((slide, k) => slide.classList.toggle("sb-current", k === current));
  document.querySelector(".sb-controls output").value = `${current + 1} / ${slides.length}`;
  history.replaceState(null, "", `#${current + 1}`);
}
const showFromAddress = () => show((parseInt(location.hash.slice(1)) || 1) - 1);

function scale() {
  document.documentElement.style.setProperty("--scale", Math.min(innerWidth / 1280, innerHeight / 720));
}

addEventListener("sb-math-ready", () => {
  document.querySelectorAll(".sb-slide").forEach(fit);
  slides = [...document.querySelectorAll(".sb-slide")];
  scale();
  showFromAddress();
  addEventListener("resize", scale);
  addEventListener("hashchange", showFromAddress);
});

addEventListener("click", ({ target }) => target.dataset.step && show(current + Number(target.dataset.step)));

addEventListener("keydown", (event) => {
  const { key, target } = event;
  const taken = target.matches("input") ? /^Arrow|Home|End/ : target.matches("button") ? /^ $/ : /^$/;
  if (event.altKey || event.ctrlKey || event.metaKey || taken.test(key)) return;
  const steps = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity, End: Infinity };
  if (key === "f") document.documentElement.requestFullscreen();
  if (key in steps) {
    event.preventDefault();
    show(current + steps[key]);
  }
});
