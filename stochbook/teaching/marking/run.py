"""Marking a class, from what it handed in to the files that the lecturer needs."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lib.inputs import InputError
from lib.inputs.tables.cells import listed, quoted
from stochbook import console
from stochbook.files import Content, Output
from stochbook.teaching import roster
from stochbook.teaching.marking import feedback, gradebook, scoring, summary, tables
from stochbook.teaching.marking.collecting import Collected
from stochbook.teaching.marking.lines import Line, read_key
from stochbook.teaching.marking.looks import Topic
from stochbook.teaching.marking.people import People
from stochbook.teaching.marking.sheets import Known
from stochbook.teaching.roster import Student

GRADEBOOK = "gradebook.csv"


@dataclass(frozen=True)
class Request:
    """The arguments of `stochbook mark`."""

    answers: Sequence[Path]
    key: Path
    out: Path | None
    roster: Path | None
    column: str | None
    points: float | None
    feedback: bool


def mark(request: Request) -> None:
    """Mark, write every file or none, and report."""
    key: dict[Student, list[Line]] = {}
    for line in read_key(request.key):
        key.setdefault(Student(line.id, line.name), []).append(line)
    exported = roster.read(request.roster) if request.roster else None
    target = exported and gradebook.target(exported, request.column, request.points)
    people = People(list(key), exported)
    if request.out:
        Output(request.out, "marks").check([*tables.files([], []), *[GRADEBOOK] * bool(exported)])
    collected = _collect(request, key, people)
    scores, looks = {}, collected.looks
    for student in key:
        scores[student], found = scoring.score(student, key, collected.submissions[student])
        looks += found
    files: dict[str, Content] = {}
    if exported and target:
        files[GRADEBOOK], found = gradebook.write(exported, target, people.rows, scores)
        looks += found
    looks.sort(key=lambda look: list(Topic).index(look.topic))
    marked = list(scores.values())
    if request.out:
        files |= tables.files(marked, looks)
        with tempfile.TemporaryDirectory(prefix="sb") as spool:
            pages = feedback.pages(marked * request.feedback, request.key.parent, Path(spool))
            Output(request.out, "marks").publish(files | pages)
    summary.show(marked, looks, brief=bool(request.out))
    if request.out:
        names = [*files, *["feedback/"] * request.feedback]
        console.out.print(f"Wrote in {request.out}: {', '.join(names)}")
    if target:
        console.out.print(target.note)


def _collect(request: Request, key: scoring.Key, people: People) -> Collected:
    lines = [line for theirs in key.values() for line in theirs]
    labels: dict[str, set[str]] = {}
    for line in lines:
        labels.setdefault(line.label, set()).add(line.result)
    known = Known(
        frozenset(line.result for line in lines),
        {label: min(results) for label, results in labels.items() if label and len(results) == 1},
        lambda cell: bool(people.written(cell)),
    )
    ours = [request.key, request.roster, request.out]
    ours += [request.key.parent / student.folder for student in key if _is_instructors(request.key)]
    collected = Collected(people)
    collected.read(request.answers, [path for path in ours if path], known)
    if not collected.submissions:
        first = collected.looks[0] if collected.looks else None
        cause = f"{first.file}: {first.reason}" if first else "No file was found there."
        raise InputError(f"Nothing belongs to a student in {request.key}.\n{cause}")
    _report_strays(collected)
    return collected


def _is_instructors(key: Path) -> bool:
    """Whether the folders beside the key hold the solutions."""
    return key.resolve().parent.name == "instructor"


def _report_strays(collected: Collected) -> None:
    papers = [s.paper for theirs in collected.submissions.values() for s in theirs if s.paper]
    if strays := list(dict.fromkeys(quoted(result) for p in papers for result in p.strays)):
        console.err.print(f"Left out, because the key has no such result: {listed(strays)}.")
