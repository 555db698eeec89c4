"""What a deck holds: sections, each a run of points. The cells' tags say what becomes of each."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from stochbook.engine.chapter import Cell, Notebook, facts, shown, source, tags, text, title
from stochbook.pages import layout, pieces
from stochbook.pages.pieces import SETUP, Blocks, wrapped
from stochbook.pages.slides import choice, points
from stochbook.pages.slides.points import Point
from stochbook.pages.slides.prose import Text, joined, passages

KEEP, SKIP = "slide-keep", "slide-skip"
#: A cell is shown whole, or by its key passages, or is only in the notes, or is left out.
Use = Literal["whole", "key", "notes", "out"]
_SLIDE_TYPES: dict[str, Use] = {
    "slide": "whole",
    "subslide": "whole",
    "fragment": "whole",
    "notes": "notes",
    "skip": "out",
}
_BOXES: dict[str, Use] = {
    "question": "whole",
    "pitfall": "notes",
    "goals": "notes",
    "exercise": "out",
    "solution": "out",
}
_BACK_MATTER = {"further reading", "references", "bibliography"}
#: With no `Report`, these cells state the values.
_VALUES = {"parameters", "injected-parameters"}
#: Code that printed a result is shown above it, if it has no more lines than this.
MOST_CODE_LINES = 10

#: A text becomes points once its passages are chosen.
Item = Point | Text


@dataclass
class Section:
    heading: str
    points: list[Point] = field(default_factory=list)


def outline(notebook: Notebook) -> list[Section]:
    """The title with the opening paragraph, then the model, then the other headings."""
    name = title(notebook)
    drafts = _drafts(notebook, name)
    opening = _texts(drafts[0][1])
    sections = [
        Section(name, [Point(_take_paragraph(opening[0]) if opening else [], kind="title")])
    ]
    if any(shown(notebook, "parameters")):
        drafts[0] = ("The model", drafts[0][1])
        for each in opening:
            choice.choose_model(each)
    elif values := [c for c in notebook["cells"] if _VALUES & set(tags(c))]:
        drafts[0][1].extend(Point([pieces.code(source(cell))]) for cell in values)
    known: set[str] = set()
    for heading, items in drafts:
        choice.choose(_texts(items), known)
        sections.append(Section(heading, _points(items)))
    return _with_notes_placed(sections)


def _drafts(notebook: Notebook, name: str) -> list[tuple[str, list[Item]]]:
    """What stands under each heading. An answer goes back under the heading of its part."""
    drafts: list[tuple[str, list[Item]]] = [(name, [])]
    part = name
    for group in layout.groups(notebook | {"cells": [*map(_with_type_as_tag, notebook["cells"])]}):
        if group.kind == "heading":
            marks, heading = source(group.cells[0]).split(maxsplit=1)
            if marks != "#" or heading.strip() != name:
                drafts.append((heading, []))
                part = heading if len(marks) <= 2 else part
            continue
        for cell in group.cells:
            if layout.shows(cell, "answer") and drafts[-1][0] != part:
                drafts.append((part, []))
            usual = (
                "out" if drafts[-1][0].lower() in _BACK_MATTER else _BOXES.get(group.kind, "key")
            )
            drafts[-1][1].extend(_items(cell, _use(cell, usual), group.kind))
    return drafts


def _with_type_as_tag(cell: Cell) -> Cell:
    """The layout keeps only the tags of a cell's metadata."""
    kind = cell.get("metadata", {}).get("slideshow", {}).get("slide_type")
    return cell | {"metadata": {"tags": [*tags(cell), f"slideshow:{kind}"]}}


def _slide_type(cell: Cell) -> str:
    return tags(cell)[-1].removeprefix("slideshow:")


def _use(cell: Cell, usual: Use) -> Use:
    if SKIP in tags(cell):
        return "notes"
    return "whole" if KEEP in tags(cell) else _SLIDE_TYPES.get(_slide_type(cell), usual)


def _items(cell: Cell, use: Use, box: str) -> Iterator[Item]:
    if use == "out":
        return
    if _slide_type(cell) in ("slide", "subslide"):
        yield Point([], kind="break")
    if cell["cell_type"] == "code":
        for item in _code_items(cell, use):
            if use == "notes" and isinstance(item, Point):
                item = Point([], item.notes or item.blocks)
            yield item
    elif cell["cell_type"] == "markdown" and use == "whole" and box in _BOXES:
        yield Point(wrapped(f"sb-box sb-{box}", [source(cell)]), kind="box")
    elif cell["cell_type"] == "markdown":
        yield _prose(source(cell), use)


def _prose(markdown: str, use: Use) -> Item:
    if use == "notes":
        return Point([], [markdown])
    found = passages(markdown)
    for passage in found:
        passage.shown = use == "whole"
    return found


def _code_items(cell: Cell, use: Use) -> Iterator[Item]:
    is_setup = bool(SETUP & set(tags(cell)))
    is_hidden = (
        is_setup or {"hide-input", "remove-input"} & set(tags(cell)) or not source(cell).strip()
    )
    code: Blocks = [] if is_hidden else [pieces.code(source(cell))]
    if use == "whole":
        yield Point(code)
    explains = use == "key" and len(source(cell).splitlines()) <= MOST_CODE_LINES
    for output in _outputs(cell):
        about = facts(output)
        kind = about.get("kind")
        if kind == "answer":
            yield points.answer(about)
        elif kind == "parameters":
            yield points.values(output)
        elif kind == "solution":
            yield _prose(about["text"], use)
        elif kind in ("prose", "summary"):
            said = text(output["data"]["text/markdown"])
            usual: Use = "notes" if kind == "summary" else "whole" if is_setup else "key"
            yield _prose(said, usual if use == "key" else use)
        elif kind in ("figure", None):
            for point in points.result(output):
                if explains and point.kind == "text":
                    point.blocks, explains = [*code, *point.blocks], False
                yield point


def _outputs(cell: Cell) -> list[dict[str, Any]]:
    """A cell's outputs, less its warnings and the value that a plotting call returned."""
    outputs = [] if "remove-output" in tags(cell) else cell.get("outputs", [])
    draws = any(kind.startswith("image/") for out in outputs for kind in out.get("data", {}))
    return [
        out
        for out in outputs
        if out.get("name") != "stderr" and not (draws and [*out.get("data", {})] == ["text/plain"])
    ]


def _take_paragraph(opening: Text) -> Blocks:
    """Removes the first paragraph and returns it, unless it leads into something else."""
    end = next((k for k, p in enumerate(opening) if k and p.opens_paragraph), len(opening))
    first = opening[:end]
    if not first or first[-1].kind != "sentence" or (opening[end:] and first[-1].runs_on):
        return []
    del opening[:end]
    return [joined(first)]


def _texts(items: list[Item]) -> list[Text]:
    return [item for item in items if isinstance(item, list)]


def _points(items: list[Item]) -> list[Point]:
    runs = ([item] if isinstance(item, Point) else points.from_text(item) for item in items)
    return [point for run in runs for point in run]


def _with_notes_placed(sections: list[Section]) -> list[Section]:
    """Notes that have no point go to the next of their section, or else to the one before."""
    last = sections[0].points[0]
    for section in sections:
        waiting: Blocks = []
        for point in section.points:
            if point.blocks:
                point.notes, waiting, last = waiting + point.notes, [], point
            else:
                waiting += point.notes
        last.notes += waiting
        section.points = [p for p in section.points if p.blocks or p.kind in ("title", "break")]
    return [s for s in sections if any(point.kind != "break" for point in s.points)]
