"""A notebook that has no tags of ours and no Report."""

import json
from pathlib import Path

import pytest
from lecture import NAME, lecture
from shell import refusal, stochbook

from stochbook.engine.cache import fingerprint
from stochbook.engine.chapter import Chapter
from stochbook.pages.prose import balanced


@pytest.fixture
def notebook(here):
    return lecture(here / "course")


def test_a_papermill_cell_is_enough_to_run_it(notebook):
    done = stochbook("run", notebook, "-p", "alpha=1/4", "-p", "n=3", "-p", 'label="a" + 1')
    assert "double is computed in the parameters cell" in done.err
    page = Path(f"results/{NAME}.html").read_text("utf-8")
    assert "Total 2.0 3 &quot;a&quot; + 1" in page
    assert r"\begin{align}" in page
    assert "attachment:" not in page
    assert "figures/" not in page
    assert not Path(f"results/{NAME}.json").exists()
    cells = json.loads(Path(f"results/{NAME}.ipynb").read_bytes())["cells"]
    assert any("alpha = 0.25" in "".join(cell["source"]) for cell in cells)


def test_its_parameters_have_the_types_of_their_defaults(notebook):
    assert "the weight" in stochbook("list", notebook).out
    assert "n must be a whole number" in refusal("run", notebook, "-p", "n=2.5")
    assert "alpha must be a number" in refusal("run", notebook, "-p", "alpha=print(1)")
    assert "Did you mean alpha?" in refusal("run", notebook, "-p", "alpah=1")


def test_the_commands_that_need_results_say_so(notebook):
    Path("roster.csv").write_text("id\n1\n")
    for command, *options in (
        ("sweep", "--over", "alpha=1,2"),
        ("handouts", "--roster", "roster.csv"),
        ("quiz", "--variants", "2"),
    ):
        assert "makes no Report" in refusal(command, notebook, *options, "--out", "out")
    assert not Path("out").exists()


@pytest.mark.parametrize("file", ["rain.csv", "figures/a ramp.png"])
def test_an_edited_file_beside_it_makes_it_run_again(notebook, file):
    before = fingerprint(Chapter.read(notebook), {})
    assert fingerprint(Chapter.read(notebook), {}) == before
    path = notebook.parent / file
    path.write_bytes(path.read_bytes() + b"5\n")
    assert fingerprint(Chapter.read(notebook), {}) != before


def test_a_cell_closes_what_it_opens_and_nothing_else():
    assert balanced("</div><div><b>x") == "<div><b>x</b></div>"
