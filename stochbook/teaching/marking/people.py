"""Which student of the key an id, a name, a platform's file name or a roster's row stands for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePosixPath

from lib.inputs import require
from stochbook.teaching.marking.origins import Origin
from stochbook.teaching.platforms import MOODLE
from stochbook.teaching.roster import Entry, Roster, Student, identity


def _loose(id: str) -> str:
    """An id after a spreadsheet, which takes its leading zeros."""
    return identity(id).lstrip("0")


def _words(name: str) -> str:
    """A name in any order, as "A, Student" is "Student A"."""
    return " ".join(sorted(re.findall(r"[^\W_]+", identity(name))))


def _index(pairs: Iterable[tuple[str, Student]]) -> dict[str, set[Student]]:
    found = defaultdict(set)
    for alias, student in pairs:
        if alias:
            found[alias].add(student)
    return dict(found)


def _only(students: Iterable[Student]) -> Student | None:
    found = list(students)
    return found[0] if len(found) == 1 else None


class People:
    """The students of a key, with what a roster adds about them."""

    def __init__(self, students: Sequence[Student], roster: Roster | None = None) -> None:
        self.students, self.roster = students, roster
        self._ids = _index((identity(s.id), s) for s in students)
        self._loose = _index((_loose(s.id), s) for s in students)
        self._names = _index((_words(s.name), s) for s in students)
        self._folders = {s.folder: s for s in students}
        #: The student in each row of the roster, by the row's index.
        self.rows = self._matched(roster.entries) if roster else {}
        entries = roster.entries if roster else []
        self._others = _index(
            (_loose(id), self.rows[e.index])
            for e in entries
            if e.index in self.rows
            for id in e.ids
        )
        self._handles = {identity(e.handle): self.rows.get(e.index) for e in entries if e.handle}
        if roster:
            require(self.rows, f"No student in {roster.path} is in the key. Is it another class's?")

    def _by_id(self, id: str) -> set[Student]:
        return self._ids.get(identity(id)) or self._loose.get(_loose(id), set())

    def _matched(self, entries: Sequence[Entry]) -> dict[int, Student]:
        """Ids come before names, and nobody is in two rows. So any export of the class will do."""
        ways: list[Callable[[Entry], set[Student]]] = [
            lambda e: self._by_id(e.ids[0]) if e.ids else set(),
            lambda e: {s for id in e.ids for s in self._by_id(id)},
            lambda e: {s for id in e.ids for s in self._by_id(id.partition("@")[0])},
            lambda e: self._by_id(e.student.id),
            lambda e: self._names.get(_words(e.student.name), set()),
        ]
        rows: dict[int, Student] = {}
        for way in ways:
            taken, claims = set(rows.values()), defaultdict(list)
            for entry in entries:
                if entry.index not in rows and (student := _only(way(entry) - taken)):
                    claims[student].append(entry.index)
            rows |= {found[0]: student for student, found in claims.items() if len(found) == 1}
        return rows

    def written(self, who: str, is_name: bool = False) -> set[Student]:
        """Those whom an id or a name inside a file may mean."""
        by_name = self._names.get(_words(who), set())
        if is_name and by_name:
            return by_name
        return self._by_id(who) or self._others.get(_loose(who)) or by_name

    def named(self, origin: Origin) -> set[Student] | None:
        """Those whom a platform's name for a file may mean. None if that cannot be told.

        The set is empty if the roster shows that it is nobody in the key.
        """
        handles = [identity(handle) for handle in origin.handles]
        listed = (
            self._handles if self.roster and self.roster.export.platform == origin.platform else {}
        )
        for handle in (handle for handle in handles if handle in listed):
            return {student} if (student := listed[handle]) else set()
        if origin.platform == MOODLE:  # its numbers differ from one assignment to the next
            found = self._names.get(_words(origin.name))
        else:
            found = next((self._ids[handle] for handle in handles if handle in self._ids), None)
        return found or (set() if listed else None)

    def by_folder(self, path: str) -> Student | None:
        """The student whose id is the name of a file, or of the folder or zip that holds it."""
        place = PurePosixPath(path)
        parts = place.stem, place.parent.name.removesuffix(".zip")
        return next((self._folders[part] for part in parts if part in self._folders), None)
