"""What Canvas, Moodle and Blackboard export: who is a student, and which columns take marks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lib.inputs.tables.cells import number
from lib.inputs.tables.headers import key

#: A row's cells by the keys of their headers.
Row = Mapping[str, str]
CANVAS, MOODLE, BLACKBOARD = "Canvas", "Moodle", "Blackboard"


@dataclass(frozen=True)
class Export:
    """A kind of file. Its `handle` is the column by which the platform names submitted files."""

    platform: str
    title: str
    handle: str = ""


@dataclass(frozen=True)
class Assignment:
    """A column that takes marks, with its maximum as the file states it."""

    column: int
    title: str
    maximum: str = ""

    @property
    def points(self) -> float | None:
        return number(self.maximum.replace(",", ".")) or number(self.maximum) or None


PLAIN = Export("", "a plain table")
GRADEBOOK = Export(CANVAS, "a Canvas gradebook", "id")
WORKSHEET = Export(MOODLE, "a Moodle grading worksheet", "identifier")
GRADES = Export(MOODLE, "a Moodle grade export")
GRADE_CENTER = Export(BLACKBOARD, "a Blackboard Grade Center file", "username")

_CANVAS_COLUMN = re.compile(r"(.*) \(\d+\)")
_MOODLE_COLUMN = re.compile(r"(?:\w+: )?(.*)(?<! total) \(Real\)")
# A calculated column has "up to" before its points.
_BLACKBOARD_COLUMN = re.compile(r"(.*?)(?: \[[^]:]*: ([\d.,]+)[^]]*\]|(?<![] ])) ?\|\d+")


def recognise(header: Sequence[str]) -> Export:
    """The kind of file that has this first row."""
    keys = [key(cell) for cell in header]
    opens = keys[:2] == ["student", "id"] or keys[:3] == ["lastname", "firstname", "id"]
    if opens and {"section", "sisloginid"} & set(keys):
        return GRADEBOOK
    if keys[0] == "identifier" and {"status", "grade"} <= set(keys):
        return WORKSHEET
    if "lastdownloadedfromthiscourse" in keys or any(map(_MOODLE_COLUMN.fullmatch, header)):
        return GRADES
    if "username" in keys and (
        "lastaccess" in keys or any(re.search(r"\|\d+$", h) for h in header)
    ):
        return GRADE_CENTER
    return PLAIN


def handle(export: Export, row: Row) -> str:
    """What stands for a student in the names of their files."""
    cell = row.get(export.handle, "") if export.handle else ""
    return re.sub(r"^\D+", "", cell) if export is WORKSHEET else cell


def is_named_test(name: str) -> bool:
    return sorted(re.findall(r"\w+", name.casefold())) == ["student", "test"]


def not_a_student(export: Export, row: Row, name: str, rows: Sequence[Row]) -> str:
    """What a row is, if it is not a student."""
    if export is GRADE_CENTER and row["username"].casefold().endswith("_previewuser"):
        return "Blackboard's preview user"
    if export is not GRADEBOOK:
        return ""
    if not row["id"] and name in ("", "Points Possible"):
        return "the points possible" if name else "the posting policy"
    if row.get("sisuserid"):
        return ""
    if is_named_test(name):
        is_test = _is_hashed(row) or not row.get("sisloginid")
    else:  # its name is translated
        is_test = _is_hashed(row) and sum(map(_is_hashed, rows)) == 1 < len(rows) - 1
    return f"Canvas's test student, {name!r}" if is_test else ""


def _is_hashed(row: Row) -> bool:
    return bool(re.fullmatch(r"[0-9a-f]{32,}", row.get("sisloginid", "")))


def assignments(
    export: Export, header: Sequence[str], body: Sequence[Sequence[str]]
) -> list[Assignment]:
    """The columns that take marks. Totals do not."""
    if export is WORKSHEET:
        keys = [key(cell) for cell in header]
        maximum = body[0][keys.index("maximumgrade")] if "maximumgrade" in keys else ""
        return [Assignment(keys.index("grade"), "Grade", maximum)]
    pattern = {GRADEBOOK: _CANVAS_COLUMN, GRADES: _MOODLE_COLUMN, GRADE_CENTER: _BLACKBOARD_COLUMN}
    possible = next((row for row in body if row[0] == "Points Possible"), [""] * len(header))
    found = []
    for column, cell in enumerate(header if export in pattern else ()):
        if parts := pattern[export].fullmatch(cell):
            maximum = (parts[2] or "") if export is GRADE_CENTER else possible[column]
            if not maximum.startswith("("):  # as in "(read only)"
                found.append(Assignment(column, parts[1], maximum))
    return found
