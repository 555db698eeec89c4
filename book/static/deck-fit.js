// Deals each section's points out over slides. What is too large is split, and not made smaller.

const SMALLEST_LABEL = 20; // px, for the text in a figure
const GAP = 12, WIDEST_GAP = 36; // px, between two points
const UNBROKEN = "tr, .sb-card, .sb-together, span.math, div.math svg, img";

const all = (root, selector) => [...root.querySelectorAll(selector)];
const frame = (thing) => thing.getBoundingClientRect();

// The rows of an aligned display. Those of a matrix or of cases stand inside brackets.
const rowsOf = (svg) => all(svg, ':scope > g > [data-mml-node="math"] > [data-mml-node="mtable"]:only-child > g');

function fitDeck() {
  for (const section of all(document, ".sb-slide")) {
    const box = section.querySelector(".sb-content"), points = [...box.children];
    const runs = [[]];
    box.replaceChildren();
    for (const point of points) {
      box.append(point);
      const { kind } = point.dataset;
      if (kind === "figure") runs.push(...fitFigure(point).map((view) => [view]), []);
      else if (kind === "break") runs.push([]);
      else if (kind === "box" && runs.at(-1).at(-1)?.dataset.kind !== "box") runs.push(fitText(point, box));
      else runs.at(-1).push(...fitText(point, box));
      box.replaceChildren();
    }
    const room = box.clientHeight;
    for (const page of runs.flatMap((run) => evenly(run, room))) {
      const slide = section.cloneNode(true), spare = room - sum(page);
      slide.querySelector(".sb-content").append(...page);
      slide.style.setProperty("--gap", `${Math.min(WIDEST_GAP, GAP + Math.floor(spare / page.length))}px`);
      section.before(slide);
      if (page.length === 1 && ["text", "box", "answer"].includes(page[0].dataset.kind)) enlarge(page[0]);
    }
    section.remove();
  }
}

// A point that has a slide to itself is made larger, if it can be.
function enlarge(point) {
  const box = point.parentElement;
  point.style.zoom = 1.2;
  if (box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth) point.style.zoom = "";
}

const sum = (points) => points.reduce((total, point) => total + (point.needs ?? 0) + GAP, -GAP);

// The fewest slides, with the fullest as empty as it can be.
function evenly(points, room) {
  const dealt = (limit) => points.reduce((pages, point) => {
    if (pages.length && sum([...pages.at(-1), point]) <= limit) pages.at(-1).push(point);
    else pages.push([point]);
    return pages;
  }, []);
  const fewest = dealt(room).length;
  while (room > 0 && dealt(room - 10).length === fewest) room -= 10;
  return dealt(room);
}

function fitText(point, box) {
  all(point, "div.math mjx-container > svg").forEach((svg) => breakFormula(svg, box));
  all(point, "table").forEach((table) => breakTable(table, box.clientWidth));
  const parts = [];
  while (point) {
    const rest = frame(point).height > box.clientHeight && overflow(point, frame(box).bottom - 16);
    point.needs = frame(point).height;
    parts.push(point);
    if (rest) point.replaceWith(rest);
    point = rest;
  }
  return parts;
}

// Each place at which a point may be cut, in order: a word, a line of code, or an unbroken whole.
function* places(node) {
  for (const child of node.childNodes) {
    const range = new Range();
    if (child.matches?.(UNBROKEN)) {
      range.selectNode(child);
      if (!child.closest("thead")) yield range;
    } else if (child.nodeType === Node.TEXT_NODE) {
      for (const word of child.data.matchAll(node.closest("pre") ? /.+/g : /\S+/g)) {
        range.setStart(child, word.index);
        range.setEnd(child, word.index + word[0].length);
        yield range.cloneRange();
      }
    } else if (!child.matches?.("mjx-assistive-mml")) yield* places(child);
  }
}

// Takes what lies below `bottom` out of a point, and returns it as a new point.
function overflow(point, bottom) {
  const ranges = [...places(point)];
  const cut = ranges.find((range, k) => k > 0 && frame(range).bottom > bottom);
  if (!cut) return null;
  const { startContainer: node } = cut, parent = node.closest ? node : node.parentElement;
  const block = parent.closest("li, .sb-cards") ?? parent.closest("p"), header = parent.closest("table")?.tHead;
  const { top, height } = block ? frame(block) : {}, list = parent.closest("ol");
  if (top > frame(point).top + 60 && height < bottom - frame(point).top) cut.setStartBefore(block);
  const rest = point.cloneNode();
  cut.setEnd(point, point.childNodes.length);
  rest.append(point.querySelector("template").cloneNode(true), cut.extractContents());
  if (header) rest.querySelector("table").prepend(header.cloneNode(true));
  if (list) rest.querySelector("ol").start += list.children.length - (block.isConnected ? 1 : 0);
  all(point, "tbody").filter((body) => !body.rows.length).forEach((body) => body.parentElement.remove());
  return rest;
}

// A table that is too wide becomes several, each with the first column.
function breakTable(table, width) {
  const head = [...(table.rows[0]?.cells ?? [])];
  const cut = head.findIndex((cell, k) => k > 1 && frame(cell).right - frame(table).left > width + 1);
  if (cut < 0) return;
  const rest = table.cloneNode(true);
  table.after(rest);
  for (const row of table.rows) [...row.cells].slice(cut).forEach((cell) => cell.remove());
  for (const row of rest.rows) [...row.cells].slice(1, cut).forEach((cell) => cell.remove());
  breakTable(rest, width);
}

// A display that is too tall is cut between its rows, and one that is too wide before a sign.
function breakFormula(svg, box) {
  const whole = frame(svg), tall = whole.height > box.clientHeight - 40;
  if (!tall && whole.width <= box.clientWidth) return;
  const termsOf = (root) => (tall ? rowsOf(root) : all(root, ':scope > g > [data-mml-node="math"] > g'));
  const terms = termsOf(svg), fits = (term) =>
    tall ? frame(term).bottom - whole.top < box.clientHeight - 160 : frame(term).right - whole.left <= box.clientWidth;
  const cut = terms.findLastIndex((term, k) => k > 0 && fits(terms[k - 1]) && (tall || /^[=+−≤≥<>≈]$/.test(sign(term))));
  if (cut < 0) { // A single matrix or fraction can't be cut, and must still be seen whole.
    const ratio = Math.min(box.clientWidth / whole.width, (box.clientHeight - 40) / whole.height, 1);
    Object.assign(svg.style, { width: `${whole.width * ratio}px`, height: `${whole.height * ratio}px` });
    return;
  }
  const rest = svg.cloneNode(true), perUnit = whole.width / svg.viewBox.baseVal.width;
  svg.after(rest);
  termsOf(rest).slice(0, cut).forEach((term) => term.remove());
  terms.slice(cut).forEach((term) => term.remove());
  for (const part of [svg, rest]) {
    const { x, y, width, height } = part.getBBox();
    part.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
    Object.assign(part.style, { display: "block", marginInline: "auto", width: `${width * perUnit}px`, height: `${height * perUnit}px` });
  }
  [svg, rest].forEach((part) => breakFormula(part, box));
}

const sign = (term) => String.fromCodePoint(parseInt(term.querySelector(":scope > [data-c]")?.dataset.c ?? "20", 16));

// The size of the smallest text of a Matplotlib figure, as a fraction of the figure's width.
function smallestLabel(image) {
  const sizes = [...image.getAttribute("src").matchAll(/scale\((0\.\d+) -\1\)/g)].map((found) => 100 * found[1]);
  return Math.min(...sizes) / (0.75 * image.getAttribute("width"));
}

// The caption goes where it leaves the picture larger. A tall picture is shown in overlapping views.
function fitFigure(point) {
  const figure = point.querySelector("figure"), image = figure.querySelector("img");
  const shape = image.getAttribute("width") / image.getAttribute("height");
  if (!shape) return [point];
  const drawn = () => Math.min(frame(image).width, frame(image).height * shape), below = drawn();
  figure.classList.add("sb-beside");
  if (drawn() < 1.03 * below || figure.scrollHeight > point.clientHeight + 1) figure.classList.remove("sb-beside");
  const { width, height } = frame(image), needed = SMALLEST_LABEL / smallestLabel(image);
  if (drawn() >= Math.min(needed, width) - 0.5) return [point];
  image.style.width = `${Math.min(Math.ceil(needed), width)}px`;
  const views = 1 + Math.ceil((frame(image).width / shape - height) / (0.6 * height));
  return Array.from({ length: views }, (_, k) => {
    const view = point.cloneNode(true);
    Object.assign(view.querySelector("img").style, { margin: "0 auto", objectFit: "cover", objectPosition: `0 ${(100 * k) / (views - 1)}%` });
    return view;
  });
}
