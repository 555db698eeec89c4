import io
import subprocess

import pytest
from manual import cell, notebook
from playwright.sync_api import expect
from pypdf import PdfReader
from support import PROJECT, RELEASE, ROOT, executed

from lib.report.words import table
from stochbook.engine.chapter import shown
from stochbook.pages.pieces import svg_address
from stochbook.pages.slides import deck
from stochbook.project import Project

#: Each slide on which something lies outside its room, or is too small to read from the back.
FAULTS = """() => [...document.querySelectorAll(".sb-slide")].flatMap((slide, k) => {
  const every = (selector) => [...slide.querySelectorAll(selector)];
  const room = slide.querySelector(".sb-content").getBoundingClientRect(), faults = [];
  for (const part of every("p, li, pre, img, table, mjx-container > svg, .sb-card")) {
    const { left, right, bottom } = part.getBoundingClientRect();
    const outside = Math.max(room.left - left, right - room.right, bottom - room.bottom) > 1;
    if (outside && !part.closest("h1, h2")) faults.push("outside");
  }
  for (const part of every("p, li, td, pre, code, span, output, mjx-container")) {
    const small = part.closest("table, pre, code, figure, .sb-card, h2");
    if (parseFloat(getComputedStyle(part).fontSize) < (small ? 24 : 28)) faults.push("small");
  }
  for (const math of every("div.math svg > g")) { // MathJax draws 1,000 units to the em
    if (1000 * math.getScreenCTM().a < 28) faults.push("small mathematics");
  }
  for (const image of every("img.sb-picture[width]")) {
    const [across, down] = ["width", "height"].map((side) => 0.75 * image.getAttribute(side));
    const { width, height } = image.getBoundingClientRect();
    const fit = getComputedStyle(image).objectFit === "cover" ? Math.max : Math.min;
    const sizes = [...image.src.matchAll(/scale\\(([\\d.]+)(?: |%20)-/g)].map((m) => 100 * m[1]);
    const label = Math.min(...sizes) * fit(width / across, height / down);
    if (!sizes.length || label < 19.9) faults.push("small labels");
  }
  return [...new Set(faults)].map((fault) => `${k + 1}: ${fault}`);
})"""
LARGE_PICTURE = svg_address('<svg xmlns="http://www.w3.org/2000/svg" width="3000" height="2000"/>')
PICTURES = "new Set([...document.images].map((image) => image.alt)).size"


@pytest.fixture
def opened(tmp_path, visit):
    def open_deck(made, project=PROJECT):
        made = executed(made).notebook if isinstance(made, str) else made
        (tmp_path / "deck.html").write_bytes(deck(project, made))
        return visit(tmp_path / "deck.html")

    return open_deck


def address(page):
    return page.evaluate("location.hash")


def reaches(page, wanted):
    page.wait_for_function("(wanted) => location.hash === wanted", arg=wanted)


def go_to(page, selector):
    number = page.evaluate("(s) => slides.findIndex((slide) => slide.querySelector(s))", selector)
    page.evaluate("(hash) => location.hash = hash", f"#{number + 1}")
    page.wait_for_selector(f".sb-current {selector}", state="attached")
    return number + 1


@pytest.mark.parametrize("name", PROJECT.names)
def test_everything_is_legible_and_nothing_is_lost(name, opened, tmp_path):
    page = opened(name)
    assert page.evaluate(FAULTS) == []
    assert page.locator("[data-mjx-error], .math:not(:has(mjx-container))").count() == 0
    body = (tmp_path / "deck.html").read_text("utf-8").partition("<main")[2].partition("</main")[0]
    assert page.locator(".sb-card").count() == body.count('class="sb-card"')
    assert 0 < page.evaluate(PICTURES) == body.count("<figure")
    parts = len(list(shown(executed(name).notebook, "answer")))
    assert page.locator(".sb-slide").count() <= 6 + 6 * parts


def test_what_is_too_large_is_split(opened):
    words = [f"word{k}" for k in range(500)]
    cells = [
        "# Large\n\nA title.\n\n## Text",
        " ".join(words),
        f'<span><img alt="Large" src="{LARGE_PICTURE}"></span>',
        "\n".join(f"{k}. item{k}" for k in range(1, 41)),
        table([f"h{j}" for j in range(24)], [[f"r{k}c{j}" for j in range(24)] for k in range(20)]),
        "$$" + " + ".join(f"x_{{{k}}}" for k in range(60)) + "$$",
        "$$\\begin{aligned}" + "\\\\".join(["y &= z"] * 30) + "\\end{aligned}$$",
    ]
    code = cell("\n".join(f"line{k} = 1" for k in range(50)), "slide-keep")
    page = opened(notebook([*(cell(c, "slide-keep", kind="markdown") for c in cells), code]))
    assert page.evaluate(FAULTS) == []
    seen = " ".join(page.locator(".sb-content").all_text_contents()).split()
    assert [word for word in seen if word.startswith("word")] == words
    assert {f"r{k}c{j}" for k in range(20) for j in range(24)} <= set(seen)
    assert {f"line{k}" for k in range(50)} <= set(seen)
    assert page.locator("table:not(:has(th)), table:not(:has(td))").count() == 0
    assert page.locator('.sb-deck svg [data-mml-node="msub"]').count() == 60
    assert page.locator('.sb-deck svg [data-mml-node="mtr"]').count() == 30
    for numbered in page.locator("ol").all():
        first = numbered.locator("li").first.text_content()
        assert first == f"item{numbered.get_attribute('start') or 1}"


def test_keys_reveal_step_by_step_and_leave_the_slider_alone(opened):
    page = opened("greenwood_means")
    count = page.locator(".sb-slide").count()
    for key, number in [("ArrowRight", 2), ("Shift+Space", 3), ("End", count), ("Home", 1)]:
        page.keyboard.press(key)
        assert page.locator(".sb-controls output").text_content() == f"{number} / {count}"

    number = go_to(page, '[data-mml-node="mtr"]')
    second_row = page.locator('.sb-current [data-mml-node="mtr"]').nth(1)
    while second_row.evaluate("(row) => !!row.closest('.sb-point.sb-later')"):
        page.keyboard.press("PageDown")
    for key, opacity in [("x", "0"), ("PageDown", "1"), ("PageUp", "0")]:
        page.keyboard.press(key)
        assert second_row.evaluate("(row) => getComputedStyle(row).opacity") == opacity
    place = address(page)
    page.reload()
    page.wait_for_selector("html[data-math=ready]", state="attached")
    assert address(page) == place and place.startswith(f"#{number}")

    page.keyboard.press(".")
    assert page.locator("main").evaluate("(main) => getComputedStyle(main).opacity") == "0"
    page.keyboard.press("PageDown")
    assert address(page) == place and page.locator(".sb-blank").count() == 0

    number = go_to(page, ".sb-slider")
    before = page.locator(".sb-current img").get_attribute("src")
    page.locator(".sb-current input").press("ArrowLeft")
    assert page.locator(".sb-current img").get_attribute("src") != before
    assert address(page) == f"#{number}"
    page.keyboard.press("PageDown")
    assert address(page) == f"#{number + 1}"
    assert page.locator(".sb-slide:visible").count() == 1


def test_the_speaker_reads_notes_that_the_room_does_not_see(opened):
    room = opened("greenwood_means")
    with room.expect_popup() as popup:
        room.keyboard.press("s")
    speaker = popup.value
    speaker.wait_for_selector("html[data-math=ready]", state="attached")
    number = go_to(room, ".sb-slider")
    reaches(speaker, f"#{number}")
    assert "Watch the gap between the curves" in speaker.locator(".sb-notes").inner_text()
    assert speaker.locator(".sb-notes mjx-container").count() > 0
    assert "Watch the gap" not in room.locator("body").inner_text()

    speaker.locator(".sb-current input").press("Home")
    picture = speaker.locator(".sb-current img").get_attribute("src")
    expect(room.locator(".sb-current img")).to_have_attribute("src", picture, timeout=60_000)

    room.reload()
    room.wait_for_function("() => document.documentElement.dataset.math && partner")
    speaker.keyboard.press("PageDown")
    reaches(room, f"#{number + 1}")
    room.keyboard.press("n")
    assert "Pitfall" in room.locator(".sb-notes").inner_text()
    room.keyboard.press("n")
    assert not room.locator(".sb-notes").is_visible()


def test_printing_gives_a_page_for_each_slide_with_every_step(opened):
    page = opened("greenwood_means")
    for key in "End", "PageUp", "PageUp", "n":
        page.keyboard.press(key)
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(pages) == page.locator(".sb-slide").count()
    page.emulate_media(media="print")
    hidden = page.locator(".sb-later").first
    assert hidden.evaluate("(step) => getComputedStyle(step).opacity") == "1"
    assert "use the forward equation" in " ".join(pages[-1].extract_text().split())
    assert "In the whole chapter" not in pages[-1].extract_text()


def test_a_copy_of_the_first_release_with_its_own_styles(opened, tmp_path):
    static = tmp_path / "book/static"
    static.mkdir(parents=True)
    names = "page.css page.js slides.css slides.js standalone.css standalone.html.j2"
    for name in names.split():
        command = ["git", "show", f"{RELEASE}:book/static/{name}"]
        old = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
        if old.returncode:
            pytest.skip("the first release is not in this checkout")
        (static / name).write_bytes(old.stdout)
    page = opened("greenwood_means", Project(tmp_path, tmp_path / "_build"))
    assert page.evaluate(FAULTS) == []
    page.keyboard.press("ArrowRight")
    assert address(page) == "#2"
