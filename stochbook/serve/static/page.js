// Putting a rerun's page in the place of the one that is shown, without moving the reader.

const HEADER = 64; // the theme's bar covers this much of the window

// The address changes with each rerun, and a relative link would change with it.
export function absolute(part) {
  for (const name of ["href", "action"]) {
    for (const link of part.querySelectorAll(`:is(a, form, link[rel=icon])[${name}]:not([${name}^="#"])`)) {
      link.setAttribute(name, new URL(link.getAttribute(name), location.href));
    }
  }
  if (part.dataset.content_root) part.dataset.content_root = new URL(part.dataset.content_root, location.href);
}

// Sections hold the same rows after a rerun, but a row's sentences can differ in number.
const rowsOf = (page) => [...page.querySelectorAll("h1, h2, .sb-row, .sb-alone, .sb-solution")];
const isSeen = (part) => part.checkVisibility() && part.getBoundingClientRect().bottom > HEADER;

// A function that scrolls to where the reader is now, once the page has been replaced.
function remember(page, panel) {
  const { top, bottom } = panel.getBoundingClientRect();
  const atForm = !panel.matches(".sb-docked") && top < innerHeight && bottom > HEADER;
  const rows = rowsOf(page), headings = rows.filter((row) => row.matches("h1, h2"));
  const first = rows.findIndex(isSeen);
  const section = headings.findLastIndex((heading) => rows.indexOf(heading) <= first);
  const offset = atForm ? top : rows[first]?.getBoundingClientRect().top;
  const within = first - rows.indexOf(headings[section]), atTop = !scrollY;
  return () => {
    if (atTop) return location.hash && document.getElementById(location.hash.slice(1))?.scrollIntoView();
    const now = rowsOf(page), heading = now.filter((row) => row.matches("h1, h2"))[section];
    const mark = atForm ? panel : now[now.indexOf(heading) + within];
    if (mark) scrollBy({ top: mark.getBoundingClientRect().top - offset, behavior: "instant" });
  };
}

// `panel` and `opener` are kept as they are, with what was typed into them.
export async function replacePage(html, panel, opener, signal) {
  const page = document.querySelector(".sb-page");
  const next = document.adoptNode(new DOMParser().parseFromString(html, "text/html").querySelector(".sb-page"));
  absolute(next);
  await Promise.all([...next.querySelectorAll("img")].map((image) => image.decode().catch(() => {})));
  while (document.documentElement.dataset.math !== "ready") await new Promise((done) => setTimeout(done, 50));
  signal.throwIfAborted();

  const restore = remember(page, panel), focused = document.activeElement, scrolled = panel.scrollTop;
  const folds = [...page.querySelectorAll("details")], gap = page.querySelector(".sb-gap");
  next.querySelectorAll("details").forEach((fold, k) => (fold.open = folds[k]?.open ?? false));
  MathJax.typesetClear([page]);
  next.querySelector(".sb-panel").replaceWith(panel, ...(gap ? [gap] : []));
  page.replaceChildren(...next.childNodes, opener);
  keepPunctuationWithMath();
  MathJax.texReset();
  MathJax.typeset([page]);
  dispatchEvent(new Event("sb-math-ready"));
  panel.scrollTop = scrolled;
  restore();
  focused.focus({ preventScroll: true });
}
