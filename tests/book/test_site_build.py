import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from manual import sixes
from shell import ENVIRONMENT, everything, finish, refusal, small_book, start, stochbook
from support import PROJECT, ROOT

from stochbook.book import binder
from stochbook.engine import cache
from stochbook.engine.chapter import Chapter
from stochbook.files import write_all

pytestmark = pytest.mark.usefixtures("here")


def test_only_what_changed_is_executed_and_damage_is_mended(here):
    small_book(here)
    assert "Executed 2 of 2" in stochbook("book").err
    site = everything("_build/html")
    assert "Executed 0 of 2" in stochbook("book").err

    for path in [*Path("_build/cache/other").iterdir(), *Path("_build").rglob("sixes.html")]:
        path.write_bytes(path.read_bytes()[:999])
    assert "Executed 1 of 2" in stochbook("book").err
    assert everything("_build/html") == site

    Path("course.yml").write_text("sixes:\n  throws: 1\n")
    assert "Executed 1 of 3" in stochbook("book", "-f", "course.yml").err
    found = json.loads(Path("_build/html/book/chapters/sixes.json").read_bytes())
    assert found["parameters"]["throws"] == 1
    intro = Path("_build/html/book/intro.html").read_text("utf-8")
    assert f"At the defaults: {1 - (5 / 6) ** 4:.7f}" in intro
    assert "0.1667" in intro
    finish(start("jupyter-book", "build", ".", "-W", "--path-output", "stock"))
    assert "sb-answer" in Path("stock/_build/html/book/chapters/sixes.html").read_text("utf-8")


def test_the_fingerprint_follows_notebook_values_data_and_code(here, monkeypatch):
    def fingerprint(code="", **changed):
        chapter = Chapter.read(sixes(here, code, data=True))
        return cache.fingerprint(chapter, {"data": "d.csv"} | changed)

    Path("d.csv").write_text("1")
    seen = [fingerprint(), fingerprint("x = 1"), fingerprint(throws=2)]
    assert fingerprint() == seen[0]
    Path("d.csv").write_text("2")
    seen.append(fingerprint())
    monkeypatch.setattr(cache, "computing_code", lambda: "edited")
    assert len({*seen, fingerprint()}) == 5
    store = cache.Cache(here)
    store.put("sixes", "key", b"notebook")
    assert store.get("sixes", "key") == b"notebook"
    monkeypatch.setattr(cache, "environment", lambda: "upgraded")
    assert store.get("sixes", "key") is None


def test_one_job_or_two_builds_at_once_give_the_same_site(here):
    one, two = small_book(here / "one"), small_book(here / "two")
    builds = [start("stochbook", "book", "--jobs", 2, cwd=two) for _ in range(2)]
    finish(start("stochbook", "book", "--jobs", 1, cwd=one))
    said = sorted(finish(build).err.partition("Executed ")[2][:6] for build in builds)
    assert said == ["0 of 2", "2 of 2"]
    assert everything(one / "_build/html") == everything(two / "_build/html")


def test_a_disagreement_or_a_warning_fails_the_build(here):
    small_book(here, "exact += 0.1")
    assert "sixes p_six" in stochbook("book", status=1).err
    small_book(here)
    Path("book/intro.md").write_text("# Intro\n\n[A dead link](absent)\n")
    said = stochbook("book", status=1).err
    assert f"{here / 'book/intro.md'}:3" in said
    assert "absent" in said
    assert not Path("_build/html").exists()


def test_a_book_file_is_checked_before_anything_runs():
    for text, message in [
        ("meesles:\n  beta: 0.1", "Did you mean measles?"),
        ("measles:\n  beta: 2", "measles: beta=2"),
        ("measles: 2", "name: value"),
    ]:
        Path("course.yml").write_text(text)
        assert message in refusal("book", "-f", "course.yml")


def test_with_no_browser_pdf_says_how_to_get_one(monkeypatch):
    monkeypatch.setenv("STOCHBOOK_CHROMIUM", "absent")
    assert "playwright install chromium" in stochbook("pdf", status=1).err


def test_init_overwrites_nothing():
    Path("copy/notebooks").mkdir(parents=True)
    Path("copy/notebooks/measles.ipynb").write_text("mine")
    assert "measles.ipynb exists" in refusal("init", "copy")
    assert list(everything("copy").values()) == [b"mine"]


def test_the_wheel_carries_the_whole_book(here):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", here]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(here.glob("*.whl"))).extractall("site")
    Path("site/stochbook/sources/book/intro.md").write_text("from the wheel")
    finish(start("stochbook", "init", "copy", env=ENVIRONMENT | {"PYTHONPATH": "site"}))
    copied = {path.as_posix(): content for path, content in everything("copy").items()}
    notebooks = {f"notebooks/{n}.ipynb": PROJECT.chapter(n).content for n in PROJECT.names}
    expected = PROJECT.sources() | notebooks | binder.files()
    assert copied == expected | {"book/intro.md": b"from the wheel"}


@pytest.mark.parametrize("folder", ["inputs/tables", "models/new/deeper"])
def test_a_change_in_any_subfolder_changes_the_digest_of_the_code(here, folder):
    path = here / folder / "module.py"
    path.parent.mkdir(parents=True)
    seen = {cache.source_digest(here)}
    for content in "x = 1", "x = 2":
        path.write_text(content)
        seen.add(cache.source_digest(here))
    path.rename(path.with_stem("renamed"))
    assert len({*seen, cache.source_digest(here)}) == 4


def test_another_jupyter_book_project_is_not_taken_for_ours_and_keeps_its_site(here):
    files = {"_toc.yml": b"root: intro", "_config.yml": b"title: Mine", "notebooks/a.ipynb": b"{}"}
    write_all(here, files | {"_build/html/index.html": b"mine"})
    assert "measles" in stochbook("list").out
    assert "index.html was written or changed by someone other" in refusal("book")
    assert Path("_build/html/index.html").read_text() == "mine"
