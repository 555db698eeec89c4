"""An executed notebook as a page. Its cell tags say what stands beside what, and in which box.

The site, a run's HTML and the PDF all show this one layout.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from stochbook.engine import markdown
from stochbook.engine.chapter import GET_LIB, Cell, Notebook, facts, source, tags
from stochbook.pages import panel, pieces, questions
from stochbook.pages.pieces import SETUP, Blocks, folded, wrapped

BOXES = ("question", "pitfall", "exercise", "solution", "goals")
_OPENS_A_BOX = re.compile(r"\*\*(Question|Pitfall|Exercise)")


@dataclass
class Group:
    """A heading, or neighbouring cells that share a box (or that have none)."""

    kind: str
    cells: list[Cell] = field(default_factory=list)


def shows(cell: Cell, *kinds: str) -> bool:
    """Whether a cell has an output of one of these kinds."""
    return any(facts(output).get("kind") in kinds for output in cell.get("outputs", []))


def is_ordinary(notebook: Notebook) -> bool:
    """Whether an executed notebook shows nothing of a Report."""
    return not any(facts(out) for cell in notebook["cells"] for out in cell.get("outputs", []))


def with_headings_apart(cells: Sequence[Cell]) -> Iterator[Cell]:
    """The cells, with each heading taken out as a cell of the type "heading"."""
    for cell in cells:
        if cell["cell_type"] != "markdown":
            yield cell
            continue
        start, prose = 0, source(cell)
        for found in markdown.matches("^#{1,4} .+", prose):
            if prose[start : found.start()].strip():
                yield cell | {"source": prose[start : found.start()].strip()}
            yield {"cell_type": "heading", "source": found[0]}
            start = found.end()
        if prose[start:].strip():
            yield cell | {"source": prose[start:].strip()}


def groups(notebook: Notebook) -> list[Group]:
    """The page from top to bottom, without the cells that only set it up."""
    found: list[Group] = []
    cells = [c for c in questions.with_values(notebook)["cells"] if "remove-cell" not in tags(c)]
    if is_ordinary(notebook):  # it has no table of parameters to stand for their code
        cells = [c | {"metadata": {"tags": [t for t in tags(c) if t not in SETUP]}} for c in cells]
    for cell in with_headings_apart(cells):
        if {*SETUP, GET_LIB} & set(tags(cell)) and not shows(cell, "parameters", "prose"):
            continue
        kind = next((box for box in BOXES if box in tags(cell)), "")
        if cell["cell_type"] == "heading" or shows(cell, "parameters"):
            found.append(Group("heading" if cell["cell_type"] == "heading" else "parameters"))
        elif not found or found[-1].kind != kind or _OPENS_A_BOX.match(source(cell)):
            found.append(Group(kind))
        found[-1].cells.append(cell)
    return found


@dataclass
class Row:
    """Prose, the `side` cells to its right, and the prose that goes on below it."""

    main: list[Cell] = field(default_factory=list)
    side: list[Cell] = field(default_factory=list)
    after: list[Cell] = field(default_factory=list)


def rows(cells: Sequence[Cell]) -> list[Row]:
    """Each run of `side` cells stands beside the prose before it. An answer has its own row."""
    found = [Row()]
    for cell in cells:
        row = found[-1]
        if shows(cell, "answer", "summary"):
            found += [Row([cell]), Row()]
        elif "side" not in tags(cell):
            (row.after if row.side else row.main).append(cell)
        elif row.after:
            # Computed sentences speak of the code above them, and written ones lead on.
            written = [k for k, c in enumerate(row.after) if c["cell_type"] == "markdown"]
            cut = written[0] if written else 0
            found.append(Row(row.after[cut:], [cell]))
            del row.after[cut:]
        else:
            row.side.append(cell)
    return [row for row in found if row.main or row.side]


def _blocks(cells: Sequence[Cell]) -> Blocks:
    return [block for cell in cells for block in pieces.cell_blocks(cell)]


def _columns(cells: Sequence[Cell]) -> Blocks:
    page: Blocks = []
    for row in rows(cells):
        main, side, after = _blocks(row.main), _blocks(row.side), _blocks(row.after)
        if side and (main or after):
            columns = wrapped("sb-main", main) + wrapped("sb-side", side)
            page += wrapped("sb-row", columns + wrapped("sb-after", after))
        else:
            page += wrapped("sb-alone", main + side + after)
    return page


def page(notebook: Notebook, offers: Sequence[panel.Offer] = ()) -> Blocks:
    """The whole page. One that `offers` files is part of a site, and its parameters are a form."""
    blocks: Blocks = []
    parts, ordinary = groups(notebook), is_ordinary(notebook)
    for before, group, following in zip([None, *parts], parts, [*parts[1:], None], strict=False):
        if group.kind == "heading":
            blocks.append(heading := source(group.cells[0]))
            if ordinary:  # its links within the page use the names that Jupyter gives
                blocks.append(pieces.anchor(heading.lstrip("# ").replace(" ", "-")))
                blocks += [] if before else panel.links(offers)
        elif group.kind == "parameters":
            blocks += panel.blocks(notebook, group.cells[0], offers)
        elif group.kind == "solution":
            first = source(group.cells[0]).removeprefix("**Solution.**").lstrip()
            cells = [group.cells[0] | {"source": first}, *group.cells[1:]]
            blocks += folded("sb-solution", "Solution", _columns(cells))
        elif group.kind == "goals" and before and not before.kind:
            goals = wrapped("sb-side sb-box sb-goals", _blocks(group.cells))
            blocks += wrapped(
                "sb-row sb-opening", wrapped("sb-main", _blocks(before.cells)) + goals
            )
        elif group.kind:
            blocks += wrapped(f"sb-box sb-{group.kind}", _columns(group.cells))
        elif not (following and following.kind == "goals"):
            blocks += _columns(group.cells)
    return blocks
