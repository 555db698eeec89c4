// Steps through a deck, shows its notes, and keeps the speaker's window and the room's together.

MathJax.tex = { tags: "none" }; // a numbered display can't be shown row by row
const root = document.documentElement;
const isSpeakers = location.search === "?notes";
let slides = [], at = { slide: 0, step: 0, blank: false }, partner = isSpeakers ? opener : null;

// What appears at each press. A point brings its first row, item or equation with it.
function stepsOf(slide) {
  return all(slide, ".sb-point").flatMap((point) => {
    const rows = all(point, "div.math mjx-container > svg").flatMap((svg) => rowsOf(svg).slice(1));
    const items = all(point, ":scope > :is(ul, ol) > li + li");
    const clauses = rows.length ? all(point, ":scope > div.math ~ p") : [];
    const later = point.dataset.kind === "text" ? [...rows, ...items].map((part) => [part]) : [];
    later.at(-1)?.push(...clauses);
    return [[point], ...later];
  });
}

function show(wanted, tell = true) {
  const slide = Math.max(0, Math.min(slides.length - 1, wanted.slide)), { steps } = slides[slide];
  at = { slide, step: Math.max(0, Math.min(steps.length - 1, wanted.step ?? 0)), blank: !!wanted.blank };
  slides.forEach((each, k) => each.classList.toggle("sb-current", k === slide));
  steps.forEach((parts, k) => parts.forEach((part) => part.classList.toggle("sb-later", k > at.step)));
  root.classList.toggle("sb-blank", at.blank);
  root.dataset.slide = slide + 1;
  document.querySelector(".sb-controls output").value = `${slide + 1} / ${slides.length}`;
  history.replaceState(null, "", `#${slide + 1}${at.step ? `.${at.step + 1}` : ""}`);
  showNotes();
  if (tell) partner?.postMessage({ at }, "*");
}

// "#5" is slide 5 as it first appears, and "#5.3" is its third step.
function addressed() {
  const [slide, step] = location.hash.slice(1).split(".").map((number) => (parseInt(number) || 1) - 1);
  return { slide, step };
}

function move(by) {
  const slide = at.slide + by, step = at.step + by;
  if (at.blank) show({ ...at, blank: false });
  else if (slides[at.slide].steps[step]) show({ ...at, step });
  else if (slides[slide]) show({ slide, step: by < 0 ? Infinity : 0 });
}

function showNotes() {
  if (!root.classList.contains("sb-speaker")) return;
  const notes = document.querySelector(".sb-notes"), points = all(slides[at.slide], ".sb-point");
  if (notes.slide !== at.slide) {
    notes.slide = at.slide;
    MathJax.typesetClear([notes]);
    notes.replaceChildren(...points.map(() => document.createElement("div")));
    points.forEach((point, k) => notes.children[k].append(point.querySelector("template").content.cloneNode(true)));
    MathJax.texReset(); // the notes repeat the slide's labels
    MathJax.typeset([notes]);
  }
  const now = points.findLastIndex((point) => !point.classList.contains("sb-later"));
  [...notes.children].forEach((note, k) => note.classList.toggle("sb-now", k === now));
  notes.scrollTop = notes.children[now].offsetTop - 60;
  const next = slides[at.slide + 1], kind = next?.querySelector(".sb-point").dataset.kind;
  const ahead = next ? ["Next: ", ...next.firstElementChild.cloneNode(true).childNodes] : ["This is the last slide."];
  document.querySelector(".sb-ahead").replaceChildren(...ahead, ["figure", "answer"].includes(kind) ? ` (${kind})` : "");
}

function scale() {
  const [across, down] = root.classList.contains("sb-speaker") ? [0.54, 0.8] : [1, 1];
  root.style.setProperty("--scale", Math.min((across * innerWidth) / 1280, (down * innerHeight) / 720));
}

function toggleNotes() {
  root.classList.toggle("sb-speaker");
  scale();
  showNotes();
}

function openSpeakersWindow() {
  if (partner && !partner.closed) return partner.focus();
  partner = open(`${location.href.split(/[?#]/)[0]}?notes${location.hash}`, "_blank", "popup,width=1200,height=700");
  if (!partner) alert("The browser blocked the speaker's window. Allow pop-ups, or press N for the notes.");
  else if (root.classList.contains("sb-speaker")) toggleNotes();
}

// Two files have no common origin, so each window knows the other by who opened whom.
function listen({ source, data }) {
  if (!source || (isSpeakers ? source !== opener : source.opener !== window)) return;
  if (data.at) show(data.at, false);
  if (data.slider) moveSlider(data.slider);
  if (data.hello && (data.hello === "first" || partner !== source)) {
    partner = source;
    show(at);
    all(document, ".sb-slider input").forEach(tellSlider);
  }
}

function tellSlider(input) {
  partner?.postMessage({ slider: { number: all(document, ".sb-slider input").indexOf(input), value: input.value } }, "*");
}

function moveSlider({ number, value }) {
  const input = all(document, ".sb-slider input")[number];
  if (input.value === value) return;
  input.value = value;
  input.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: "told" }));
}

const forward = () => move(1), back = () => move(-1), blank = () => show({ ...at, blank: !at.blank });
const KEYS = {
  ArrowRight: forward, ArrowDown: forward, PageDown: forward, " ": forward,
  ArrowLeft: back, ArrowUp: back, PageUp: back,
  Home: () => show({ slide: 0 }),
  End: () => show({ slide: Infinity, step: Infinity }),
  b: blank, ".": blank,
  f: () => root.requestFullscreen(),
  n: toggleNotes,
  s: openSpeakersWindow,
};

function press(event) {
  const { key, target } = event, action = KEYS[key.length === 1 ? key.toLowerCase() : key];
  const taken = target.matches("input") ? /^Arrow|Home|End/ : target.matches("button") ? /^ $/ : /^$/;
  if (!action || event.altKey || event.ctrlKey || event.metaKey || taken.test(key)) return;
  event.preventDefault();
  if (event.shiftKey && [forward, back].includes(action)) show({ slide: at.slide + (action === back ? -1 : 1), step: Infinity });
  else action();
}

addEventListener("sb-math-ready", () => {
  fitDeck();
  slides = all(document, ".sb-slide");
  for (const slide of slides) slide.steps = stepsOf(slide);
  root.classList.toggle("sb-speaker", isSpeakers);
  scale();
  show(addressed(), false);
  addEventListener("resize", scale);
  addEventListener("hashchange", () => show(addressed()));
  addEventListener("keydown", press);
  addEventListener("message", listen);
  addEventListener("click", ({ target }) => KEYS[target.dataset.key]?.());
  addEventListener("input", ({ target, detail }) => detail !== "told" && tellSlider(target));
  if (!isSpeakers) return;
  document.title = `Notes: ${document.title}`;
  partner?.postMessage({ hello: "first" }, "*");
  setInterval(() => partner?.postMessage({ hello: "again" }, "*"), 1000); // in case the room's window was reloaded
});
