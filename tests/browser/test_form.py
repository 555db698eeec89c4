"""The form, on the static site and on a server, as a reader uses it."""

import json
import re
import shlex
from pathlib import Path

import pytest
from playwright.sync_api import expect
from serving import serving
from shell import refusal
from support import ROOT

from stochbook.project import CHAPTERS

expect.set_options(timeout=120_000)
DONE = "The whole page now shows"


@pytest.fixture(scope="module")
def server(built):
    with serving(ROOT) as running:
        yield running


@pytest.fixture
def reader(browser, server):
    """Opens an address behind a proxy that serves the book under /stat/, and nothing else."""
    contexts, faults = [], []

    def proxy(route):
        inside = route.request.url.replace(f"{server.address}/stat/", f"{server.address}/", 1)
        if inside == route.request.url:
            faults.append(inside)
            return route.abort()
        return route.continue_(url=inside)

    def opened(path, **device):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | device)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.route(re.compile("^http"), proxy)
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto(f"{server.address}/stat/{path}")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


def field(page, name):
    return page.get_by_label(name, exact=True)


def test_on_the_static_site_it_writes_a_command_that_a_shell_reads_back(built, visit, here):
    page = visit(built / f"{CHAPTERS}/climate_calibration.html")
    assert not page.get_by_role("button", name="Rerun").count()
    text = """it's "$(x)" `y` \\ é; *"""
    Path("my data.csv").write_text("1")
    field(page, "where").fill(text)
    field(page, "fit_mean").check()
    field(page, "data").set_input_files("my data.csv")
    field(page, "level").fill("1/3")
    field(page, "level").press("Tab")
    flags = ["data=my data.csv", f"where={text}", "fit_mean=true", "level=1/3"]
    words = shlex.split(page.locator(".sb-command code").inner_text())
    assert words == ["stochbook", "run", "climate_calibration"] + [
        word for flag in flags for word in ("-p", flag)
    ]
    message = refusal("run", "climate_calibration", "-p", "level=1/3").strip()
    expect(page.locator("#sb-level-error")).to_have_text(message)
    page.keyboard.press("Enter")  # Tab has led to its reset button
    expect(field(page, "level")).to_have_value("0.95")
    page.get_by_role("button", name="Reset all").click()
    expect(page.locator(".sb-command code")).to_have_text("stochbook run climate_calibration")
    page.emulate_media(media="print")
    assert page.locator(".sb-parameters").is_visible()
    assert not page.locator(".sb-form").is_visible()


def test_a_rerun_by_keyboard_with_a_mistake_and_back(reader):
    page = reader(f"{CHAPTERS}/insurance_claims.html")
    question, status = page.locator(".sb-question").first, page.locator(".sb-status")
    field(page, "rate").focus()
    for key in ("Control+a", "2", "Tab", "Tab", "x", "Enter"):
        page.keyboard.press(key)
    expect(status).to_have_text("Nothing was rerun. See days.")
    expect(page.locator("#sb-days-error")).to_contain_text("days=x is not allowed")
    expect(field(page, "days")).to_be_focused()
    expect(field(page, "rate")).to_have_value("2")
    for key in ("Control+a", "5", "0", "Enter"):
        page.keyboard.press(key)
    row = page.locator(".sb-new-numbers tr", has_text="Mean of the total")
    expect(row.locator("b")).to_have_text([re.compile(r"^10\b"), re.compile(r"^8\.85")])
    expect(status).to_contain_text(DONE)
    assert page.url.endswith("/stat/run/insurance_claims?rate=2&days=50")
    expect(question).to_contain_text("in 50 days")
    expect(field(page, "days")).to_be_focused()
    assert not page.locator(".math:not(:has(mjx-container)), .sb-stale").count()
    assert (
        page.locator(".bd-sidebar-primary a", has_text="Glossary")
        .evaluate("a => a.href")
        .endswith("/stat/book/glossary.html")
    )
    with page.expect_download() as download:
        page.get_by_role("link", name="Download notebook").press("Enter")
    first, *cells = json.loads(Path(download.value.path()).read_bytes())["cells"]
    assert re.search(r'SITE = "http://[\d.:]+/stat/"', first["source"])
    assert any("days = 50.0" in cell["source"] for cell in cells)

    page.go_back()
    expect(question).to_contain_text("in 59 days")
    expect(field(page, "rate")).to_have_value("1.5")
    page.go_forward()
    expect(question).to_contain_text("in 50 days")

    # From the middle of the text, which stays where it is.
    solution = page.locator(".sb-solution").first
    solution.locator("summary").press("Enter")
    solution.evaluate("fold => fold.scrollIntoView({block: 'center', behavior: 'instant'})")
    mark = page.locator("#exercises h2")
    before = mark.bounding_box()["y"]
    page.get_by_role("button", name="Change the values").press("Enter")
    assert mark.bounding_box()["y"] == pytest.approx(before, abs=2)
    page.keyboard.press("Control+a")
    page.keyboard.type("3\n")
    expect(question).to_contain_text("λ=3")
    expect(status).to_contain_text(DONE)
    page.keyboard.press("Escape")
    assert mark.bounding_box()["y"] == pytest.approx(before, abs=30)
    assert solution.evaluate("fold => fold.open")


def test_a_shared_address_and_a_file_on_a_phone(reader, tmp_path):
    phone = {"viewport": {"width": 390, "height": 800}, "is_mobile": True, "has_touch": True}
    page = reader("run/markov_chain?horizon=5", **phone)
    expect(page.locator(".sb-status")).to_contain_text(DONE)
    expect(field(page, "horizon")).to_have_value("5")
    rerun, error = page.get_by_role("button", name="Rerun"), page.locator("#sb-data-error")
    field(page, "matrix").fill("0.9\t0.2\n1/2\t1/2\n")
    rerun.tap()
    expect(page.locator(".sb-command code")).to_contain_text("matrix=[[0.9, 0.2], [1/2, 1/2]]")
    expect(page.locator("#sb-matrix-error")).to_contain_text("1.1")
    page.wait_for_function(
        """() => document.querySelector("#sb-matrix-error").getBoundingClientRect().bottom
              <= document.querySelector(".sb-actions").getBoundingClientRect().top"""
    )
    field(page, "matrix").fill("")
    (tmp_path / "empty.csv").touch()
    field(page, "data").set_input_files(tmp_path / "empty.csv")
    rerun.tap()
    expect(error).to_contain_text("empty.csv")

    name = "<img src=x onerror=alert(1)>"
    (tmp_path / "a.csv").write_text(f"from,to,count\n{name},b,3\nb,{name},2\nb,b,5\n")
    field(page, "data").set_input_files(tmp_path / "a.csv")
    rerun.tap()
    expect(page.locator(".sb-answer").first).to_contain_text(name)
    expect(page.locator(".sb-new-numbers")).to_contain_text(name)
    expect(error).to_be_empty()
    assert not page.locator("img[src=x]").count()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth + 1")
    page.reload()
    expect(page.locator(".sb-file")).to_have_text("Using a.csv")
    expect(page.locator(".sb-command code")).to_contain_text("-p data=a.csv -p horizon=5")
