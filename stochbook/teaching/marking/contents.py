"""Telling from its content what a file is, and reading it as that."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from lib.inputs import InputError, require
from lib.inputs.tables.sheets import Grid, read_grid
from lib.inputs.tables.text import decode
from stochbook.teaching.marking import notebooks, sheets
from stochbook.teaching.marking.papers import Paper
from stochbook.teaching.marking.reading import decimal_mark
from stochbook.teaching.marking.unpacking import File, repacked

_MOST_SHEETS, _TOP_ROWS = 10, 5000


class NoAnswers(InputError):
    """A sound file of another kind, such as the student's working or their data."""


def papers(file: File, known: sheets.Known, scratch: Path) -> list[Paper]:
    """What a file holds for each student. `scratch` is an empty folder of our own."""
    require(not file.problem, file.problem)
    if file.content is None or file.content.startswith(b"%PDF"):
        kind = PurePosixPath(file.name).suffix if file.content is None else ".pdf"
        raise NoAnswers(f"A {kind} file is not read: only CSV, workbooks and notebooks are.")
    if file.name.endswith(".ipynb") or re.match(rb'(?s)\W*{.*"cells"', file.content):
        return [notebooks.read(decode(file.content)[0], known.results)]
    path = scratch / "The file"  # messages open with its name
    path.write_bytes(repacked(file.content) if file.content.startswith(b"PK") else file.content)
    strays: list[str] = []
    for grid in _grids(path):
        top = sheets.rows_of(grid, known, _TOP_ROWS)  # a student's data may have a million
        require(file.direct or not sheets.is_key(top), "This is an answer key, or a list of marks.")
        if any(cell in known.results or cell in known.labels for row in top for cell in row):
            found = sheets.read(sheets.rows_of(grid, known), known)
            require(found, "The table has no column of ids, or no row of answers.")
            for paper in found:
                usual = "," if grid.separator == ";" else ""
                paper.decimal_mark = decimal_mark(paper.answers.values()) or usual
            return found
        strays += [result for paper in sheets.read(top, known) for result in paper.strays]
    if strays:
        listing = ", ".join(map(repr, list(dict.fromkeys(strays))[:4]))
        raise NoAnswers(f"None of {listing} is a result in the key.")
    raise NoAnswers("The file names no result of this assignment.")


def _grids(path: Path) -> Iterator[Grid]:
    """The table, and then each sheet of a workbook, since a student's working may come first."""
    first = read_grid(path)
    yield first
    for number in range(1, _MOST_SHEETS + 1) if "(sheet" in first.name else ():
        with suppress(InputError):
            yield read_grid(path, sheet=str(number))
