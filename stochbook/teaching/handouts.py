"""A different assignment for each student, with its solution and a key to mark by."""

import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from lib.inputs import require
from lib.report import bullets, literal
from stochbook import console, spreadsheet
from stochbook.engine import processes
from stochbook.engine.chapter import Chapter, Notebook, dumps, results, source, title
from stochbook.engine.dispatch import run_all
from stochbook.engine.tasks import Task
from stochbook.files import Output
from stochbook.pages import layout, standalone
from stochbook.pages.outputs import outputs
from stochbook.project import Project
from stochbook.teaching import key, solving, student, variants, workbook
from stochbook.teaching.outcomes import succeeded
from stochbook.teaching.roster import Student, identity
from stochbook.teaching.solving import Solved
from stochbook.teaching.spool import Spool

KEY, FORM = "instructor/key.csv", "answers.csv"
_HAND_IN = (
    "Your values are your own. Work in the notebook beside this sheet, in Jupyter or in Colab. "
    f"Enter your results in its last cell, or in `{FORM}`."
)
_LINK_TO_THE_BOOK = r"(?<!!)\[([^][]*)\]\([\w./-]+\.(?:md|ipynb)(?:#[\w-]*)?\)"


def write(
    project: Project,
    chapter: Chapter,
    students: Sequence[Student],
    vary: Mapping[str, str],
    fixed: Mapping[str, Any],
    seed: int,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Write `students/` and `instructor/` in `out`: all of them, or nothing."""
    options = variants.choices(chapter, vary, fixed)
    drawn = [variants.variant(chapter, options, fixed, seed, identity(s.id)) for s in students]
    variants.warn_of_twins([who.id for who in students], drawn)
    read: dict[Path, bytes] = {}
    tasks = [Task.pack(chapter, changed, read) for changed in drawn]
    own = [f"{chapter.name}.html", f"{chapter.name}.ipynb", FORM]
    require(not set(own) & set(tasks[0].files), "The data file needs another name.")
    folder = Output(out, "handouts")
    folder.check([KEY, *(f"students/{s.folder}/{name}" for s in students for name in own)])
    for other in out.glob("instructor/*/*.json"):
        require(
            other.stem == chapter.name,
            f"{out} holds the handouts of {other.stem}. Choose another --out.",
        )

    rows: dict[int, list[Sequence[object]]] = {}
    with tempfile.TemporaryDirectory(prefix="sb") as scratch:
        files = Spool(Path(scratch))
        outcomes = _solved(students, tasks, jobs, scheduler)
        for k, solved in console.tracked(outcomes, len(tasks), "Solving"):
            who = students[k]
            console.warn_of_disagreement(results(solved.solution), f" for {who.id!r}")
            if not k:
                student.warn_of_lost(solved.given)
            files.add(_files(project, tasks[k], who, solved))
            first = (key.FORMAT, chapter.name, who.id, who.name)
            rows[k] = [
                (*first, i.result, i.label, i.kind, i.answer, i.tolerance) for i in solved.items
            ]
        in_order = (row for k in sorted(rows) for row in rows[k])
        files.add({KEY: spreadsheet.dumps(key.HEADER, in_order)})
        folder.publish(files)


def _solved(
    students: Sequence[Student], tasks: Sequence[Task], jobs: int | None, scheduler: str | None
) -> Iterator[tuple[int, Solved]]:
    """Each student's place in the class and their solved variant, as they finish."""
    if not scheduler:
        processes.warm_up(also=["stochbook.teaching.warm"])
    ((_, trial),) = run_all(solving.shows_more_in_a_kernel, tasks[:1], jobs, scheduler)
    needs_kernel = succeeded(trial, f"The variant of {students[0].id!r}")
    work = solving.in_a_kernel if needs_kernel else solving.in_one_process
    for k, outcome in run_all(work, tasks, jobs, scheduler):
        yield k, succeeded(outcome, f"The variant of {students[k].id!r}")


def _files(project: Project, task: Task, who: Student, solved: Solved) -> dict[str, bytes]:
    name, tables = task.chapter.name, solved.given.tables()
    require(not tables.keys() & task.files.keys(), "The data file needs another name.")
    whose = literal(f"{who.name} ({who.id})" if who.name not in ("", who.id) else who.id)
    start = workbook.build(solved.sheet, solved.given, files_beside=True)
    page = layout.page(_addressed(start, f"**For {whose}.** {_HAND_IN}"))
    if solved.items:
        labels = bullets(item.label for item in solved.items)
        page += ["## What to hand in", key.instructions(solved.items), labels, workbook.INFINITE]
    notebook = workbook.with_answers(_detached(start), solved.items, who.id)
    theirs = {
        f"{name}.html": standalone.document(project, title(start), standalone.to_html(page)),
        f"{name}.ipynb": dumps(_addressed(notebook, f"**For {whose}.**")),
        FORM: _form(who, solved.items),
        **task.files,
        **tables,
        **dict(solved.given.helpers),
    }
    ours = outputs(project, name, _addressed(solved.solution, f"**Solution for {whose}.**"))
    return {
        f"{role}/{who.folder}/{file}": content
        for role, files in (("students", theirs), ("instructor", ours))
        for file, content in files.items()
    }


def _form(who: Student, items: Sequence[key.Item]) -> bytes:
    """The answer sheet. A spreadsheet that splits at semicolons keeps each line in one cell.

    The answer comes last, so it can be typed at the end of that line or in the cell beside it.
    """
    labels = (f"{item.label.replace(';', ',')} [{item.precision}]" for item in items)
    rows = [(who.id, item.result, label, None) for item, label in zip(items, labels, strict=True)]
    return spreadsheet.dumps(("id", "result", "label", "answer"), rows)


def _detached(notebook: Notebook) -> Notebook:
    """The notebook with no output, and with no link to a page of the book."""
    cells = [
        cell | {"outputs": []}
        if cell["cell_type"] == "code"
        else cell | {"source": re.sub(_LINK_TO_THE_BOOK, r"\1", source(cell))}
        for cell in notebook["cells"]
    ]
    return notebook | {"cells": cells}


def _addressed(notebook: Notebook, line: str) -> Notebook:
    """The notebook with a line of Markdown after its first cell."""
    cell = {"cell_type": "markdown", "id": "addressee", "metadata": {}, "source": line}
    first, *rest = notebook["cells"]
    return notebook | {"cells": [first, cell, *rest], "nbformat_minor": 5}
