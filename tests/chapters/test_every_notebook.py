"""What holds for every notebook, including one that was added a minute ago."""

import re

import pytest
from support import PROJECT, executed, ran

from lib.inputs import InputError
from lib.report import live
from stochbook.engine.chapter import facts, shown, source, tags
from stochbook.pages.layout import BOXES
from stochbook.pages.pieces import SETUP

pytestmark = pytest.mark.parametrize("name", PROJECT.names)


def cells(name, kind=None):
    found = PROJECT.chapter(name).notebook()["cells"]
    return [cell for cell in found if kind in (None, cell["cell_type"])]


def test_the_source_has_no_outputs_and_its_ids_are_its_own(name):
    assert not any(c["outputs"] or c["execution_count"] for c in cells(name, "code"))
    assert len({cell["id"] for cell in cells(name)}) == len(cells(name))


def test_tags_are_known(name):
    used = {tag for cell in cells(name) for tag in tags(cell)}
    assert used <= {*BOXES, *SETUP, "side", "hide-input", "slide-keep", "slide-skip"}
    assert {"goals", "question", "parameters", "side"} <= used


def test_boxes_name_themselves_for_readers_of_the_bare_notebook(name):
    for tag in ("question", "exercise"):
        for cell in cells(name, "markdown"):
            assert tag not in tags(cell) or f"**{tag.capitalize()}" in source(cell), cell["id"]


def test_it_has_three_kinds_of_exercise_with_solutions(name):
    prose = "\n".join(source(cell) for cell in cells(name, "markdown"))
    kinds = re.findall(r"\*\*Exercise \d \((.*?)\)", prose)
    assert {"by hand", "in code", "what if"} <= set(kinds)
    assert prose.count("**Solution.**") == len(kinds)


def test_markdown_is_plain(name):
    for cell in cells(name, "markdown"):
        assert not re.search(r"```\{|:::|\{\w+\}`|<[a-z]+[ >]", source(cell)), cell["id"]


def test_every_parameter_is_explained(name):
    assert all(parameter.meaning for parameter in PROJECT.chapter(name).declared.values())


def test_it_has_a_slider_whose_frames_differ(name):
    figures = [facts(output) for output in shown(executed(name).notebook, "figure")]
    sliders = [figure["slider"] for figure in figures if "slider" in figure]
    assert sliders
    assert all(len(set(s["frames"])) == len(s["values"]) > 4 for s in sliders)
    assert all(figure["alt"] and figure["caption"] for figure in figures)


def test_it_runs_without_a_warning_or_a_disagreement(name):
    outputs = [out for cell in executed(name).notebook["cells"] for out in cell.get("outputs", [])]
    assert not [out for out in outputs if out.get("name") == "stderr"]
    assert not executed(name).disagreements


def test_with_live_controls_and_no_kernel_it_gives_the_same_numbers(name, monkeypatch):
    boxes = []
    monkeypatch.setattr(live, "someone_is_there", lambda: True)
    monkeypatch.setattr(live, "display", boxes.append)
    assert ran(name).results == executed(name).results
    assert boxes
    assert all(box.children[-1].value and not box.children[-2].value for box in boxes)


def other_values(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value // 2, value - 1, value + 1]
    if isinstance(value, float):
        return [0.9 * value, value + 0.01]
    return [[*value[:-1], last] for last in other_values(value[-1])]


def look(run):
    pictures = [out["data"]["image/svg+xml"] for out in shown(run.notebook, "figure")]
    return run.results, run.text, pictures


def test_every_parameter_has_an_effect(name):
    """Text, files and values that are unset by default are covered by the chapter's own tests."""
    plain = look(ran(name))

    def changes(parameter):
        for value in other_values(parameter.default):
            try:
                given = {parameter.name: value}
                if value != parameter.default and (
                    look(ran(name, **given)) != plain
                    or look(ran(name, "stills", **given))[2] != look(executed(name))[2]
                ):
                    return True
            except InputError:
                continue
        return False

    declared = PROJECT.chapter(name).declared.values()
    numeric = [p for p in declared if not re.search("None|'|\\[]", repr(p.default))]
    assert [p.name for p in numeric if not changes(p)] == []
