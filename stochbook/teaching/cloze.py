"""One variant as a cloze question: the model, its values, each part with its gaps, and feedback."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from lib.report import literal, num, results, table
from stochbook.engine.chapter import Cell, Notebook, facts, source, tags, text
from stochbook.pages import layout, questions
from stochbook.pages.pieces import SETUP, Html
from stochbook.pages.slides import choice, prose
from stochbook.pages.standalone import to_html
from stochbook.teaching import key, moodle
from stochbook.teaching.given import Given

#: No gap depends on these parameters.
_UNUSED = {"seed", "level"}
_HOW = (
    "**How to answer.** Only the boxes are marked, so you hand in no proof or figure. {} {} "
    "Type a plain number, such as 0.0123 or 1.23e-2, with no unit, percent sign, fraction or "
    "thousands separator. If a value is infinite, type *infinity*."
)
_EXACT = "Calculate each value without simulation."
_SIMULATED = (
    "A value marked *simulated* comes from your own simulation, and may be off by its sampling "
    "error. Calculate the others without simulation."
)
_NO_GAP = "*There is nothing to enter for this part.*"


@dataclass
class Part:
    """A question and its solution. The first part is the opening, which asks nothing."""

    heading: str = ""
    asked: list[str] = field(default_factory=list)
    stated: set[str] = field(default_factory=set)
    derivation: list[str] = field(default_factory=list)
    answers: list[dict[str, Any]] = field(default_factory=list)
    items: list[key.Item] = field(default_factory=list)
    is_exercise: bool = False


def question(
    name: str,
    solution: Notebook,
    items: Mapping[str, Sequence[key.Item]],
    given: Given,
    files: Mapping[str, bytes],
) -> moodle.Question:
    """`items` holds what is asked of each result. Its gaps follow the first part to answer it."""
    opening, *parts = _parts(solution, files)
    waiting = dict(items)
    for part in parts:
        for about in part.answers:
            for result, entry in zip(about["keys"], about["results"], strict=True):
                part.items += (_labelled(item, entry) for item in waiting.pop(result, []))
    # A part with no gap stays if a later one may build on it.
    parts = [part for part in parts if part.items or not part.is_exercise]
    while not parts[-1].items:
        parts.pop()

    simulates = any(item.kind == "simulated" for part in parts for item in part.items)
    how = _HOW.format(_SIMULATED if simulates else _EXACT, key.PRECISION)
    stated = _UNUSED.union(*(part.stated for part in parts))
    pieces: list[str | moodle.Gap] = [_html(*opening.asked, *_values(given, stated, files), how)]
    pieces += [piece for part in parts for piece in _asking(part)]
    feedback = "".join(_solution(part) for part in parts if part.items)
    return moodle.Question(name, pieces, feedback, files)


def _labelled(item: key.Item, entry: results.Record) -> key.Item:
    """Where a part speaks of an estimate too, the label says which of the two is wanted."""
    has_both = {"exact", "estimate"} <= entry.keys() and "heading" not in entry
    is_exact = has_both and item.answer == float(entry["exact"])
    return replace(item, label=f"{item.label}, exact value") if is_exact else item


def _parts(solution: Notebook, files: Collection[str]) -> list[Part]:
    parts, heading, opening = [Part()], "", True
    written, filled = solution["cells"], questions.with_values(solution)["cells"]
    pairs = zip(*map(layout.with_headings_apart, (written, filled)), strict=True)
    for raw, cell in (pair for pair in pairs if "remove-cell" not in tags(pair[0])):
        if cell["cell_type"] == "heading":
            opening &= source(cell).startswith("# ")
            heading = source(cell)[3:] if source(cell).startswith("## ") else heading
        elif cell["cell_type"] == "code" and SETUP & set(tags(cell)):
            parts[0].asked += _said(cell, files)
            heading = ""
        elif cell["cell_type"] == "code":
            if (answers := _shown(cell, "answer")) and (heading or len(parts) == 1):
                parts, heading = [*parts, Part(heading)], ""
            parts[-1].answers += map(facts, answers)
        elif cell["cell_type"] == "markdown" and {"question", "exercise"} & set(tags(cell)):
            parts.append(Part(heading, [source(cell)], is_exercise="exercise" in tags(cell)))
            parts[-1].stated = _names(raw) - _names(cell)
            heading, opening = "", False
        elif cell["cell_type"] == "markdown" and opening and not tags(cell):
            parts[0].asked.append(source(cell))
        elif cell["cell_type"] == "markdown" and not {"pitfall", "goals"} & set(tags(cell)):
            parts[-1].derivation += [source(cell)] * (not heading)
    return parts


def _shown(cell: Cell, kind: str) -> list[dict[str, Any]]:
    return [output for output in cell["outputs"] if facts(output).get("kind") == kind]


def _said(setup: Cell, files: Collection[str]) -> Iterator[str]:
    """What a setup cell states, but nothing of a file that the student does not get."""
    for output in _shown(setup, "prose"):
        if "file" not in facts(output) or facts(output)["file"] in files:
            yield text(output["data"]["text/markdown"])


def _names(cell: Cell) -> set[str]:
    return set(re.findall(r"`(\w+)`", source(cell)))


def _values(given: Given, stated: set[str], files: Mapping[str, bytes]) -> Iterator[str]:
    """What is given and is not `stated` in a part."""
    values = [v for v in [*given.parameters, *given.data] if v.name not in stated or v.is_long]
    if listed := replace(given, data=list({v.name: v for v in values}.values())).described():
        yield f"**Also given.**\n\n{listed}"
    if given.code:
        yield "~~~~python\n" + "\n\n".join([*given.imports, *given.code]) + "\n~~~~"
    if files:
        yield Html(f"<p><strong>Download</strong> {', '.join(map(moodle.link, files))}.</p>")


def _asking(part: Part) -> Iterator[str | moodle.Gap]:
    words = (re.sub(r"^\*\*Question\.\*\* *", "", each) for each in part.asked)
    yield _html(_heading(part), *words, _NO_GAP * (not part.items))
    for item in part.items:
        yield f"<p>{_inline(item.label)}: "
        yield moodle.Gap(item.answer, item.tolerance)
        yield "</p>\n"


def _solution(part: Part) -> str:
    """The right values, what they mean, and the key steps in a fold."""
    rows = [(literal(i.label), num(i.answer, 6), num(i.tolerance, 3)) for i in part.items]
    # Remarks on our own simulation's verdicts mean nothing to someone who can't see them.
    said = (a["text"].removesuffix(results.remarks(a["results"])) for a in part.answers)
    html = _html(_heading(part), *said, table(("Result", "Answer", "Tolerance"), rows))
    if steps := _key_steps(*part.derivation):
        html += f"<details><summary>Key steps of the derivation</summary>\n{steps}</details>\n"
    return html


@cache  # most are the same in every variant
def _key_steps(*derivation: str) -> str:
    """The equations that a slide would show, with the sentences that they need."""
    texts = [prose.passages(markdown) for markdown in derivation]
    choice.choose(texts, set())
    return _html(*(prose.joined(list(_chosen(passages))) for passages in texts))


def _chosen(passages: Sequence[prose.Passage]) -> Iterator[prose.Passage]:
    for before, passage in zip([None, *passages], passages, strict=False):
        if passage.shown:
            follows = not before or before.shown
            yield passage if follows else prose.Passage(choice.alone(passage.text), passage.kind)


def _heading(part: Part) -> str:
    return part.heading and f"#### {part.heading}"


@cache
def _inline(label: str) -> str:
    return _html(literal(label)).strip().removeprefix("<p>").removesuffix("</p>")


def _html(*blocks: str) -> str:
    html = to_html(filter(None, blocks))
    return html.replace("<table>", '<table class="table table-sm w-auto">')
