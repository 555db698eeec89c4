"""Everything that is computed for one variant. Most chapters need one process, and no kernel."""

from dataclasses import dataclass, replace

from lib.report.page import FIGURES
from stochbook.engine.chapter import Notebook
from stochbook.engine.compute import compute
from stochbook.engine.tasks import Task, needs_kernel
from stochbook.teaching import asking, key, student
from stochbook.teaching.given import Given


@dataclass(frozen=True)
class Solved:
    sheet: Notebook
    given: Given
    solution: Notebook
    items: list[key.Item]


def shows_more_in_a_kernel(task: Task) -> bool:
    """Whether the chapter has a magic, or an output that is not its Report's. One run tells."""
    bare = replace(task, chapter=key.with_setting(task.chapter, FIGURES, "none"))
    return needs_kernel(task.chapter) or needs_kernel(task.chapter, bare.notebook())


def in_one_process(task: Task) -> Solved:
    """A slider of its solution has three frames."""
    return task.apart(_solved_here)


def in_a_kernel(task: Task) -> Solved:
    solution = task.notebook()
    items = asking.items(task, solution, asking.elsewhere)
    return Solved(*task.apart(_prepared), solution, items)


def _prepared(task: Task) -> tuple[Notebook, Given]:
    return student.prepared(task.chapter, task.changed)


def _solved_here(task: Task) -> Solved:
    solution = compute(task.chapter, task.changed, "stills")
    return Solved(*_prepared(task), solution, asking.items(task, solution, asking.here))
