"""One chapter at every point of a grid, in a folder from which it can resume."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lib.inputs import require
from lib.inputs.parameters import spell
from lib.suite import console, grid, processes, spreadsheet
from lib.suite.cache import computing_code, digest
from lib.suite.chapter import Chapter
from lib.suite.files import check_writable, write_all
from lib.suite.project import Project
from lib.suite.tasks import Task, run_all

FORMAT = 1
PLAN, TABLE, REPORT = "sweep.json", "results.csv", "report.html"
_NUMBERS = ("exact", "estimate", "low", "high")


@dataclass
class Spot:
    """A point of the grid, the file that keeps it, and its results or why it has none."""

    point: grid.Point
    task: Task
    file: str
    results: dict[str, dict[str, Any]] | None = None
    error: str = ""


def sweep(
    project: Project,
    chapter: Chapter,
    over: Mapping[str, str],
    fixed: Mapping[str, Any],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
) -> list[Spot]:
    """Run what is not yet done, and write the table and the report."""
    axes = grid.axes(chapter, over)
    read: dict[Path, bytes] = {}
    spots = []
    for point, changed in grid.points(chapter, axes, fixed):
        task = Task.pack(chapter, changed, read)
        given = {name: chapter.declared[name].parse(v) for name, v in {**fixed, **point}.items()}
        spots.append(Spot(point, task, _file_name(chapter, given | task.changed, task)))
    _check_folder(out, chapter.name)
    held = {name: value for name, value in spots[0].task.changed.items() if name not in axes}
    plan = {"format": FORMAT, "chapter": chapter.name, "over": axes, "parameters": held}
    code = digest(chapter.content, computing_code().encode())
    todo = _resume(out, spots, code)
    write_all(out, {PLAN: _json(plan)})

    if todo and not scheduler:
        processes.warm_up(kernels=False)
    tasks = [spot.task for spot in todo]
    outcomes = run_all(Task.results_file, tasks, jobs, scheduler) if todo else iter(())
    for k, outcome in console.tracked(outcomes, len(todo), "Sweeping"):
        if isinstance(outcome, Exception):
            todo[k].error = str(outcome)
            console.err.print(f"Failed at {grid.describe(todo[k].point)}: {outcome}")
        else:
            document = json.loads(outcome)
            write_all(out, {todo[k].file: _json(document | {"code": code})})
            todo[k].results = document["results"]
            console.warn_of_disagreement(document["results"], f" at {grid.describe(todo[k].point)}")

    from lib.suite.sweep_report import report

    write_all(out, {TABLE: _table(spots), REPORT: report(project, chapter, axes, held, spots)})
    return spots


def _json(document: Mapping[str, Any]) -> bytes:
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def _file_name(chapter: Chapter, given: Mapping[str, Any], task: Task) -> str:
    """Depends on the user's values and data alone, so that a later release finds the same file."""
    values = json.dumps([chapter.name, given], sort_keys=True).encode()
    return f"points/{digest(values, *(task.files[n] for n in sorted(task.files)))[:20]}.json"


def _load(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return document if isinstance(document, dict) else {}


def _check_folder(out: Path, chapter: str) -> None:
    check_writable(out)
    plan = _load(out / PLAN)
    if {"format", "chapter", "over"} <= plan.keys():
        require(plan["format"] == FORMAT, f"{out} was written by a later release of stochbook.")
        require(
            plan["chapter"] == chapter,
            f"{out} holds a sweep of {plan['chapter']}. Choose another --out.",
        )
    else:
        for path in (out / PLAN, out / TABLE, out / REPORT):
            require(
                not path.exists(),
                f"{path} is not part of a sweep, and would be replaced. Choose another --out.",
            )


def _resume(out: Path, spots: list[Spot], code: str) -> list[Spot]:
    """Fill in the finished points, and return the others.

    A point is done again if the notebook or `lib` was edited, but not because of an upgrade.
    """
    ours, others, stale = version("stochbook"), set(), 0
    for spot in spots:
        stored = _load(out / spot.file)
        if {"results", "versions", "code"} <= stored.keys():
            theirs = stored["versions"]["stochbook"]
            if stored["code"] == code or theirs != ours:
                spot.results = stored["results"]
                others |= {theirs} - {ours}
            else:
                stale += 1
    todo = [spot for spot in spots if spot.results is None]
    if len(todo) < len(spots):
        console.err.print(f"{len(spots) - len(todo)} of {len(spots)} points were already done.")
    if stale:
        console.err.print(f"The notebook or lib has changed, so {stale} will be done again.")
    if others:
        console.err.print(
            f"Some come from stochbook {', '.join(sorted(others))}. Another --out redoes them."
        )
    return todo


def _table(spots: list[Spot]) -> bytes:
    rows = (
        [
            *(v if type(v) in (int, float) else spell(v) for v in spot.point.values()),
            key,
            *(float(v) if isinstance(v := entry.get(name), str) else v for name in _NUMBERS),
            entry.get("verdict"),
        ]
        for spot in spots
        for key, entry in (spot.results or {}).items()
    )
    return spreadsheet.dumps([*spots[0].point, "result", *_NUMBERS, "verdict"], rows)
