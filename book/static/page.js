// What a page does: math, sliders and the copy button. It must load before MathJax.

window.MathJax = {
  options: { enableMenu: false, ignoreHtmlClass: "sb-page|tex2jax_ignore", processHtmlClass: "math" },
  tex: { tags: "ams" },
  svg: { fontCache: "global" },
  startup: {
    pageReady() {
      document.body.classList.add("tex2jax_ignore");
      keepPunctuationWithMath();
      return MathJax.startup.defaultPageReady().then(() => {
        dispatchEvent(new Event("sb-math-ready"));
        document.documentElement.dataset.math = "ready";
      });
    },
  },
};

// A formula is a box, so a line could otherwise break between it and its comma.
function keepPunctuationWithMath() {
  for (const formula of document.querySelectorAll("span.math")) {
    const next = formula.nextSibling;
    const signs = next?.nodeType === Node.TEXT_NODE && next.data.match(/^[.,;:?)]+/);
    if (!signs) continue;
    next.data = next.data.slice(signs[0].length);
    const pair = Object.assign(document.createElement("span"), { className: "sb-together" });
    formula.replaceWith(pair);
    pair.append(formula, signs[0]);
  }
}

// Whatever scrolls sideways has to be reachable without a mouse.
function reachByKeyboard() {
  for (const box of document.querySelectorAll("pre, div.math, .sb-scroll")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
addEventListener("sb-math-ready", reachByKeyboard);
addEventListener("resize", reachByKeyboard);
addEventListener("toggle", reachByKeyboard, true);

addEventListener("input", ({ target }) => {
  const slider = target.closest(".sb-slider");
  if (!slider) return;
  slider.data ??= JSON.parse(slider.querySelector("script").textContent);
  const value = slider.data.values[target.value];
  slider.parentElement.querySelector("img").src = slider.data.frames[target.value];
  slider.querySelector("output").value = value;
  target.setAttribute("aria-valuetext", value);
});

addEventListener("click", async ({ target }) => {
  if (!target.matches(".sb-command button")) return;
  const command = target.previousElementSibling;
  try {
    await navigator.clipboard.writeText(command.textContent);
    target.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(command);
    target.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  setTimeout(() => (target.textContent = "Copy command"), 2000);
});

addEventListener("beforeprint", () => {
  for (const solution of document.querySelectorAll(".sb-solution")) solution.open = true;
});
