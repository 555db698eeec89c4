"""The platform's own file, with the marks written into one column."""

import codecs
import csv
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass

from lib.inputs import require
from lib.inputs.tables import workbooks
from lib.inputs.tables.cells import is_number, listed, number, quoted
from lib.inputs.tables.text import decode
from stochbook.teaching import platforms
from stochbook.teaching.marking.looks import Look, Topic
from stochbook.teaching.marking.scoring import Score
from stochbook.teaching.platforms import Assignment
from stochbook.teaching.roster import Roster, Student, identity

#: Moodle's own default, and a percentage elsewhere.
DEFAULT_POINTS = 100.0
_NEW_COLUMN = "Mark"
#: Canvas writes these for a student who is excused, or to whom the assignment was not set.
_KEPT = ("EX", "N/A")


@dataclass(frozen=True)
class Target:
    """Where the marks go, what full marks are, and the sentences that say so."""

    column: Assignment
    points: float
    note: str


def target(roster: Roster, column: str | None, points: float | None) -> Target:
    """The file's only assignment, or the one that the lecturer names. None is guessed."""
    chosen = _column(roster, column)
    require(points is None or 0 < points < math.inf, f"--points {points} must be above 0.")
    full = points or chosen.points or DEFAULT_POINTS
    new = "a new " * (chosen.column == roster.grid.cells.shape[1])
    note = f"The marks are in {new}column {chosen.title!r}, out of {full:g}."
    if not points and not chosen.points:
        note += f"\nWarning: {roster.path.name} states no maximum. For another, give --points."
    elif chosen.points and full != chosen.points:
        note += f"\nWarning: {roster.path.name} states a maximum of {chosen.points:g}."
    return Target(chosen, full, note)


def _column(roster: Roster, wanted: str | None) -> Assignment:
    grid = roster.grid
    header = [""] * grid.cells.shape[1] if grid.header is None else list(grid.cells[grid.header])
    found = platforms.assignments(roster.export, header, grid.cells[1:].tolist())
    choices = listed([repr(header[assignment.column]) for assignment in found], 40)
    if wanted is None and found:
        require(
            len(found) == 1,
            f"{roster.path} has {len(found)} assignments, so name one with --column.\n"
            f"Choose from: {choices}.",
        )
        return found[0]
    title = wanted or _NEW_COLUMN
    named = [a for a in found if identity(title) in map(identity, (a.title, header[a.column]))]
    if found:
        require(
            len(named) == 1,
            f"--column {title!r}: {roster.path} has {len(named) or 'no'} assignments of that name."
            f"\nChoose from: {choices}.",
        )
        return named[0]
    same = (k for k, cell in enumerate(header) if identity(cell) == identity(title))
    return Assignment(next(same, len(header)), title)


def write(
    roster: Roster, to: Target, rows: Mapping[int, Student], scores: Mapping[Student, Score]
) -> tuple[bytes, list[Look]]:
    """The file, and what in it needs a look. A student with no mark keeps their cell."""
    content, column = roster.path.read_bytes(), to.column.column
    records, looks = _records(roster, content), []
    if column == roster.grid.cells.shape[1] and roster.grid.header is not None:
        records[roster.grid.header][column] = to.column.title
    for entry in roster.entries:
        student, record = rows.get(entry.index), records[entry.index]
        share, old = scores[student].share if student else None, record[column].strip()
        reason = "" if student else "On the roster but not in the key, so there is no mark."
        if share is not None:
            mark = round(share * to.points, 2)
            if old.upper() in _KEPT:
                reason = f"The cell says {quoted(old)}, which was kept. The mark would be {mark:g}."
            else:
                text = f"{mark:.2f}"
                record[column] = text.replace(".", ",") if "," in to.column.maximum else text
                if is_number(old) and number(old.replace(",", ".")) != mark:
                    reason = f"The mark {old} was replaced by {mark:g}."
        if reason:
            looks.append(Look(Topic.GRADEBOOK, student or entry.student, "", reason))
    for student in sorted(scores.keys() - rows.values(), key=lambda student: student.id):
        looks.append(Look(Topic.GRADEBOOK, student, "", "In the key but not on the roster."))
    width = max(roster.grid.cells.shape[1], column + 1)
    return _dumps(roster, content, [record[:width] for record in records]), looks


def _records(roster: Roster, content: bytes) -> list[list[str]]:
    """The grid's rows with a spare cell. Those of a text file are as it wrote them."""
    grid, written = roster.grid, {}
    if grid.separator.strip(" ") and not content.startswith(workbooks.SIGNATURES):
        reader, line = csv.reader(io.StringIO(decode(content)[0]), delimiter=grid.separator), 1
        for record in reader:
            written[line], line = record, reader.line_num + 1
    rows = zip(grid.rows, grid.cells.tolist(), strict=True)
    return [[*(written[n] if len(written.get(n, ())) == len(row) else row), ""] for n, row in rows]


def _dumps(roster: Roster, content: bytes, records: list[list[str]]) -> bytes:
    """Moodle takes commas and UTF-8. So does Blackboard in a CSV file, with every cell quoted."""
    platform, file = roster.export.platform, io.StringIO()
    semicolons = roster.grid.separator == ";" and platform in ("", platforms.CANVAS)
    csv.writer(
        file,
        delimiter=";" if semicolons else ",",
        quoting=csv.QUOTE_ALL if platform == platforms.BLACKBOARD else csv.QUOTE_MINIMAL,
        lineterminator="\r\n" if b"\r" in content else "\n",
    ).writerows(records)
    marked = content.startswith((codecs.BOM_UTF8, *workbooks.SIGNATURES))
    unmarked = not marked and decode(content)[1] == "UTF-8"
    return file.getvalue().encode("utf-8" if unmarked else "utf-8-sig")
