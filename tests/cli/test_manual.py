"""The commands that the README and the guide show, given as they stand from an empty folder."""

import os
import re
import shlex
from pathlib import Path

import pytest
from manual import steps
from pypdf import PdfReader
from shell import finish, start, stochbook
from support import PROJECT, ROOT, executed

from stochbook.book.browser import chromium
from stochbook.errors import Failure
from stochbook.project import pages

pytestmark = pytest.mark.usefixtures("here")

PAGES = [ROOT / "README.md", ROOT / "book/intro.md", *sorted(ROOT.glob("book/guide/*.md"))]


def share_the_cache():
    """What the other tests have executed need not be executed again."""
    assert all(map(executed, PROJECT.names))
    Path("_build/cache").mkdir(parents=True, exist_ok=True)
    for name in PROJECT.names:
        if not Path("_build/cache", name).exists():
            Path("_build/cache", name).symlink_to(PROJECT.build / "cache" / name)


def give(program, *arguments):
    if program == "cd":
        os.chdir(*arguments)
    elif program == "make" and arguments == ("serve",):  # it never ends; tests/serve starts it
        assert "/stochbook serve\n" in (ROOT / "Makefile").read_text()
    elif program == "make":  # .ci/run gives these, and they can't run inside themselves
        assert f"make {arguments[0]}\n" in (ROOT / ".ci/run").read_text()
    elif program == "stochbook":
        if arguments[0] in ("book", "pdf"):
            share_the_cache()
        stochbook(*arguments)
    else:
        finish(start(program, *arguments))


def check_running():
    book = PdfReader("_build/stochbook.pdf")
    contents = book.pages[1].extract_text()
    assert "stochbook" in book.pages[0].extract_text()
    number = int(re.search(r"Measles: one person, then a whole town\s+(\d+)", contents)[1])
    opening = book.pages[number - 1].extract_text()
    assert opening.startswith("Measles")
    assert opening.rstrip().endswith(str(number))
    assert any("Solution" in page.extract_text() for page in book.pages[number:])
    assert len(book.outline) >= len(list(pages(PROJECT.toc)))


def check_writing():
    for page in ("intro", "checks", "chapters/sixes"):
        assert "Waiting for a six" in Path(f"_build/html/book/{page}.html").read_text("utf-8")
    assert "sb-answer" in Path("_build/html/book/chapters/sixes.html").read_text("utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if any(steps(p))], ids=lambda page: page.stem)
def test_commands(page):
    if page.stem == "running" and not os.environ.get("STOCHBOOK_NEEDS_BROWSER"):
        try:
            with chromium():
                pass
        except Failure as failure:
            pytest.skip(str(failure))
    for action, name, text in steps(page):
        if action == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                give(*shlex.split(line, comments=True))
        else:
            with Path(name).open("a" if action == "append" else "w", encoding="utf-8") as file:
                file.write(text)
    if check := {"running": check_running, "writing": check_writing}.get(page.stem):
        check()


def test_every_make_target_that_is_named_exists():
    named = {t for page in PAGES for t in re.findall(r"`make (\w+)`", page.read_text("utf-8"))}
    assert (
        {"book", "bench"}
        <= named
        <= set(re.findall(r"(?m)^(\w+):", (ROOT / "Makefile").read_text()))
    )


def test_the_stated_limits_are_those_that_the_chapters_enforce():
    table = (ROOT / "book/guide/limits.md").read_text("utf-8").partition("## Commands")[0]
    stated = re.findall(r"(?m)^\| (?:`(\w+)` )?\|.*\| ([\d,]+) \|$", table)
    assert stated
    chapter = None
    for name, limit in stated:
        chapter = PROJECT.chapter(name) if name else chapter
        code = "\n".join("".join(cell["source"]) for cell in chapter.notebook()["cells"])
        messages = re.sub(r'"\n\s*f?"', "", code)  # joins the lines of a long string
        assert re.search(rf"(at most|to) {limit}\b(?!,\d)", messages), (name, limit)
