import json
import re
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from lecture import NAME, lecture
from shell import small_book, stochbook
from support import PROJECT, executed

from stochbook.book import site
from stochbook.pages import portable
from stochbook.project import CHAPTERS, Project, pages

FAULTS = r"""() => {
  const all = (selector) => [...document.querySelectorAll(`.sb-page :is(${selector})`)];
  const prose = document.querySelector(".sb-page").cloneNode(true);
  prose.querySelectorAll("pre, code, mjx-container, script").forEach((e) => e.remove());
  const wide = innerWidth >= 1280;
  const apart = (row) => {
    const [main, side] = [...row.children].map((e) => e.getBoundingClientRect());
    return wide ? side.left >= main.right && side.top < main.bottom : side.top >= main.bottom - 1;
  };
  const clipped = (e) => wide && e.scrollWidth > e.clientWidth + 1;
  return Object.entries({
    "math error": all("[data-mjx-error], .math:not(:has(mjx-container))"),
    "red command": all("mjx-container [fill=red]"),
    "raw TeX": prose.textContent.match(/.{0,20}(\\[a-z]{3,}|\$).{0,20}/g) || [],
    "broken image": all("img").filter((image) => !image.naturalWidth),
    "not side by side": all(".sb-row:has(> .sb-main + .sb-side)").filter((row) => !apart(row)),
    "clipped": all(".sb-code pre, div.math").filter(clipped),
    "sideways scroll": document.documentElement.scrollWidth > innerWidth + 1 ? [innerWidth] : [],
  }).flatMap(([what, found]) => found.map((e) => `${what}: ${e.textContent?.slice(0, 80) ?? e}`));
}"""


def serious(page, *rules):
    options = {"resultTypes": ["violations"], "preload": False}
    options |= {"runOnly": list(rules)} if rules else {}
    # Each formula is drawn by hundreds of paths, which are hidden from assistive technology.
    found = Axe().run(page, {"exclude": ["mjx-container"]}, options).response["violations"]
    grave = [v for v in found if v["impact"] in ("serious", "critical")]
    return [(v["id"], v["nodes"][0]["html"][:150], v["nodes"][0]["failureSummary"]) for v in grave]


def dead_links(page):
    dead = []
    for address in set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")):
        scheme, _, path, _, fragment = urlsplit(address)
        if scheme == "file":
            try:
                with open(url2pathname(path), encoding="utf-8") as file:  # noqa: PTH123
                    if fragment and f'id="{unquote(fragment)}"' not in file.read():
                        dead.append(address)
            except OSError:
                dead.append(address)
    return dead


@pytest.mark.parametrize("name", list(pages(PROJECT.toc)))
def test_page(name, built, visit):
    page = visit(built / f"{name}.html")
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate("document.querySelectorAll('.sb-page details').forEach(d => d.open = true)")
    assert page.evaluate(FAULTS) == []
    assert dead_links(page) == []
    assert serious(page) == []
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert serious(page, "color-contrast", "link-in-text-block") == []

    if name.startswith(CHAPTERS):
        assert (built / f"{name}.html").stat().st_size < 2_000_000
        assert page.locator(".sb-row:has(> .sb-main) > .sb-side .sb-code").count()
        assert page.locator(".sb-slider").count()
    for figure in page.locator(".sb-figure:has(.sb-slider)").all():
        seen = set()
        for key in ("Home", "ArrowRight", "End"):
            figure.locator("input").press(key)
            picture = figure.locator("img")
            assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)")
            seen.add((picture.get_attribute("src"), figure.locator("output").text_content()))
        assert len({src for src, _ in seen}) == len({value for _, value in seen}) == 3

    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 400)))")
    assert page.evaluate(FAULTS) == []
    assert serious(page, "scrollable-region-focusable", "button-name", "link-name") == []
    link = page.get_by_role("link", name="Published answers").first
    page.locator(".bd-header-article .primary-toggle").click()
    link.click(trial=True)


def test_the_checks_can_fail(built, visit):
    page = visit(built / f"{CHAPTERS}/greenwood_matrix.html")
    page.add_style_tag(
        content=".sb-row { display: block !important } h1 { color: #eee !important }"
    )
    page.evaluate(
        r"""document.querySelector(".sb-page").insertAdjacentHTML("beforeend",
        '<a href="absent.html" style="display: block; width: 200vw">$\\beta$</a>')"""
    )
    kinds = {fault.partition(":")[0] for fault in page.evaluate(FAULTS)}
    assert kinds >= {"not side by side", "raw TeX", "sideways scroll"}
    assert len(dead_links(page)) == 1
    assert serious(page, "color-contrast")


def test_search_finds_a_chapter_from_a_folder(built, visit):
    page = visit(built / "book/intro.html")
    page.locator(".bd-sidebar-primary .search-button__button").click()
    page.keyboard.type("vaccinated\n")
    page.locator("#search-results a", has_text="Measles").first.click()
    page.wait_for_url(re.compile("measles.html"))
    assert page.locator("h1", has_text="Measles").count()


def test_downloads_and_the_copied_command(built, visit):
    page = visit(built / f"{CHAPTERS}/measles.html")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy command").click()
    assert page.evaluate("navigator.clipboard.readText()") == "stochbook run measles"
    *texts, lib = (
        (built / CHAPTERS / link.get_attribute("href")).read_bytes()
        for link in page.locator("a[download]").all()
    )
    notebook, results = map(json.loads, texts)
    assert lib == portable.archive()
    assert notebook["cells"][0]["id"] == "get-lib"
    assert notebook | {"cells": notebook["cells"][1:]} == executed("measles").notebook
    assert results["results"] == executed("measles").results
    assert "jupyter.widget" not in json.dumps(notebook)
    page.emulate_media(media="print")
    assert page.locator(".sb-figure:has(.sb-slider) img").is_visible()
    assert not page.locator(".sb-slider input").is_visible()


def test_a_users_text_stays_text_in_the_site(tmp_path, visit):
    name = r"<script>alert(1)</script> $x$ \(y\) a|b `c` {ref}`d` {{ e }} ::: *f* [g](h) &amp; -- %"
    code = f"""
from lib.report import literal
name = {name!r}
report.say(literal(name))
report.table([literal(name)], [[literal(name)]])
report.result("named", name, exact=1, note=name)
report.answer(literal(name), "named")
report.figure(literal(name), alt=name)(lambda ax: None)
"""
    root = small_book(tmp_path, code)
    folder = site.build(Project(root, root / "_build"), None, None, None)
    page = visit(folder / CHAPTERS / "sixes.html")
    # A sentence, a header, a cell, an answer, a card's label and note, a caption, and the summary.
    assert page.locator(".sb-page").inner_text().count(name) == 9
    assert page.get_by_alt_text(name).count() == 1


def test_the_math_of_a_lecturers_notebook(here, visit):
    stochbook("run", lecture(here))
    page = visit(here / f"results/{NAME}.html")
    assert not page.locator("[data-mjx-error]").count()
    assert page.locator("span.math mtext").all_text_contents() == ["(1)"]
    displayed = page.locator("li mjx-container[display]").bounding_box()
    assert displayed["width"] > page.locator("ol li").first.bounding_box()["width"] / 2
