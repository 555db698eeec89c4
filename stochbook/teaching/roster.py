"""Who is in a class, and the name of each one's folder."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from lib.inputs import require
from lib.inputs.tables.headers import key
from lib.inputs.tables.roles import Role, find
from lib.inputs.tables.sheets import Grid
from lib.inputs.tables.table import Table, read_table
from stochbook import console
from stochbook.engine.cache import digest
from stochbook.teaching import platforms

MOST_STUDENTS = 2000
_IDS = ["student id", "student number", "student no", "id number", "candidate", "username", "email"]
ID = Role("id", "text", _IDS, optional=True, missing="keep")
NAME = Role("name", "text", ["full name", "student name", "student"], optional=True, missing="keep")
_GIVEN = Role("first name", "text", ["given name", "forename"], optional=True, missing="keep")
_FAMILY = Role("last name", "text", ["surname", "family name"], optional=True, missing="keep")
_ROLES = [replace(role, synonyms=tuple(role.synonyms)) for role in (ID, _GIVEN, _FAMILY, NAME)]
#: Where an id is looked for, in this order, when a student's own is missing or is a shared name.
_SPARE_IDS = ["username", "emailaddress", "email", "identifier", "sisloginid", "sisuserid"]


def identity(id: str) -> str:
    """An id apart from its letter case, its spacing and how its accents are encoded."""
    return " ".join(unicodedata.normalize("NFC", id).casefold().split())


@dataclass(frozen=True)
class Student:
    id: str
    name: str

    @property
    def addressed(self) -> str:
        """The name with the id, or the one of them that there is."""
        return self.id if self.name in ("", self.id) else f"{self.name} ({self.id})"

    @property
    def folder(self) -> str:
        """The id, if that is a safe name on every system. Else its letters, and a digest."""
        reserved = re.fullmatch(r"(?i)con|prn|aux|nul|com\d|lpt\d|key", self.id)
        if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", self.id) and not reserved:
            return self.id
        letters = "_".join(re.findall(r"\w+", unicodedata.normalize("NFC", self.id)))[:40]
        return f"{letters or 'student'}.{digest(identity(self.id).encode())[:8]}"


@dataclass(frozen=True)
class Entry:
    """A student's row of a roster."""

    student: Student
    index: int  # in the grid
    handle: str  # what the platform calls them in the names of files
    ids: list[str]  # all that the row holds


@dataclass(frozen=True)
class Roster:
    path: Path
    export: platforms.Export
    grid: Grid
    entries: list[Entry]
    notes: list[str]


def read_roster(path: Path) -> list[Student]:
    """The students of a platform's export, or of a table with a column of ids, names or both."""
    return [entry.student for entry in read(path).entries]


def read(path: Path) -> Roster:
    """A roster with all that the platform needs to take it back. Its notes are printed."""
    table = read_table(path)
    export = platforms.recognise(list(table.grid.cells[0]))
    grid, columns, notes = _plain(table) if export is platforms.PLAIN else _exported(table, export)
    keys = [key(cell) for cell in grid.cells[grid.header]] if grid.header is not None else []
    rows = {index: dict(zip(keys, grid.cells[index], strict=False)) for index in columns}
    everyone, entries = list(rows.values()), []
    for index, own in columns.items():
        row, line = rows[index], grid.rows[index]
        name = own.get("name") or f"{own.get('first name', '')} {own.get('last name', '')}".strip()
        ids = [cell for cell in (own.get("id"), *map(row.get, _SPARE_IDS)) if cell]
        is_somebody = name or own.get("id") or (export.platform and ids)
        what = platforms.not_a_student(export, row, name, everyone)
        if what := what or ("" if is_somebody else "it has no id and no name"):
            notes.append(f"Left out row {line}: {what}.")
            continue
        if export.platform and platforms.is_named_test(name):
            notes.append(f"Kept row {line}, {name!r}, which looks like a real student's account.")
        id = next(iter(ids), "") if "id" in own or not name else name
        require(id, f"{path}, row {line}: {name!r} has no id.")
        entries.append(Entry(Student(id, name), index, platforms.handle(export, row), ids))
    require(entries, f"{path} lists no student.")
    if spare := sum(columns[entry.index].get("id") == "" for entry in entries):
        notes.append(f"The id is empty for {spare:,} of them, so the username or email serves.")
    roster = _with_namesakes_apart(Roster(path, export, grid, entries, notes))
    _require_distinct(roster)
    console.err.print("\n".join(roster.notes))
    return roster


#: The grid with its header settled, the text of each role by the index of the row, and notes.
_Picked = tuple[Grid, dict[int, dict[str, str]], list[str]]


def _plain(table: Table) -> _Picked:
    data = table.pick(_ROLES, most_rows=MOST_STUDENTS)
    indices = table.grid.rows.searchsorted(data.rows).tolist()
    columns = {i: {r: str(data[r][k]) for r in data.values} for k, i in enumerate(indices)}
    header = indices[0] - 1 if indices[0] else None
    return replace(table.grid, header=header), columns, [" ".join(data.notes)]


def _exported(table: Table, export: platforms.Export) -> _Picked:
    """The ids come from the same column as in a plain table, since they fix the variants."""
    grid, (header, *body) = table.grid, table.grid.cells.tolist()
    require(
        len(body) <= MOST_STUDENTS + 3,  # Canvas has three rows that are not students
        f"{grid.name} has {len(body):,} rows of data: the limit is {MOST_STUDENTS:,}.",
    )
    named = any(key(cell) in role.keys for cell in header for role in _ROLES)
    found = find(grid.name, header, grid.cells[1:], _ROLES) if named else {_ROLES[0]: 0}
    columns = {i: {role.name: row[k] for role, k in found.items()} for i, row in enumerate(body, 1)}
    own = found.get(_ROLES[0])
    ids = "the names as ids" if own is None else f"ids from column {header[own]!r}"
    return replace(grid, header=0), columns, [f"Read {grid.name} as {export.title}, with {ids}."]


def _with_namesakes_apart(roster: Roster) -> Roster:
    """The first to enrol keeps a shared name as their id, so a late namesake moves no variant."""
    seen: Counter[str] = Counter()
    entries, notes = [], list(roster.notes)
    for entry in sorted(roster.entries, key=lambda entry: (len(entry.handle), entry.handle)):
        id, name = entry.student.id, entry.student.name
        if seen[identity(id)] and id == name and entry.ids and entry.handle:
            entry = replace(entry, student=Student(entry.ids[0], name))
            line = roster.grid.rows[entry.index]
            notes.append(f"Another student is named {name!r}, so row {line} has id {entry.ids[0]}.")
        seen[identity(id)] += 1
        entries.append(entry)
    return replace(roster, entries=sorted(entries, key=lambda entry: entry.index), notes=notes)


def _require_distinct(roster: Roster) -> None:
    seen: dict[str, int] = {}
    for entry in roster.entries:
        id, line = entry.student.id, roster.grid.rows[entry.index]
        require(
            seen.setdefault(identity(id), line) == line,
            f"{roster.path}: {id!r} is in rows {seen[identity(id)]} and {line}. "
            "Each student needs an id of their own.",
        )
