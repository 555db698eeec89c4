"""The runs of a chapter that find out what its key asks for. They draw no figure."""

import json
from collections.abc import Callable
from dataclasses import replace

from stochbook.engine.chapter import Notebook, results, results_file, shown
from stochbook.engine.compute import compute
from stochbook.engine.tasks import Task, needs_kernel
from stochbook.teaching import key


def here(task: Task) -> Notebook:
    """A run in this process, which must stand beside the task's files."""
    return compute(task.chapter, task.changed, finished=False)


def elsewhere(task: Task) -> Notebook:
    """A run in a process of its own."""
    return task.notebook() if needs_kernel(task.chapter) else task.apart(here)


def items(task: Task, solution: Notebook, run: Callable[[Task], Notebook]) -> list[key.Item]:
    """The items of a task's `solution`. If the chapter has a seed, it is `run` once more."""
    if not any(shown(solution, "answer")):
        return []
    parameters, again = json.loads(results_file(solution))["parameters"], solution
    if "seed" in parameters:
        chapter, changed = key.reseeded(task.chapter, task.changed, parameters)
        again = run(replace(task, chapter=chapter, changed=changed))
    return list(key.items(solution, parameters, results(again)))


def items_alone(task: Task) -> list[key.Item]:
    """The same, for when the solution itself is not wanted."""
    if needs_kernel(task.chapter):
        return items(task, task.notebook(), elsewhere)
    return task.apart(_items_here)


def _items_here(task: Task) -> list[key.Item]:
    return items(task, here(task), here)
