"""What a run's own process does. It leaves its files in a folder, for the server to take."""

import json
import pickle
from dataclasses import dataclass
from enum import IntEnum
from itertools import count
from pathlib import Path
from typing import Any

from lib.report.figures import Canvas
from stochbook.engine.chapter import Notebook, results_file
from stochbook.engine.compute import compute
from stochbook.engine.tasks import Task
from stochbook.pages.portable import portable
from stochbook.serve import views

RESULTS, NUMBERS, NOTEBOOK, BODY = "results.json", "numbers.html", "notebook.ipynb", "body.html"


class Stage(IntEnum):
    """The parts of a rerun, the most urgent first."""

    NUMBERS = 0
    PAGE = 1
    #: On a core that would be idle, draw every other picture of a page.
    ASSIST = 2


@dataclass(frozen=True)
class Order:
    """`defaults` is the results file of the site, and `query` the values as an address has them."""

    stage: Stage
    task: Task
    needs_kernel: bool
    query: str
    defaults: Path
    folder: Path


def perform(order: Order) -> None:
    if order.needs_kernel:
        notebook = order.task.notebook()
    else:
        _share_pictures(order.folder, assisting=order.stage == Stage.ASSIST)
        figures: Any = "none" if order.stage == Stage.NUMBERS else "all"
        notebook = compute(order.task.chapter, order.task.changed, figures)
    if order.stage == Stage.NUMBERS or order.needs_kernel:
        _write_numbers(order, notebook)
    if order.stage == Stage.PAGE:
        body = views.body(order.task.chapter.name, notebook, order.query)
        (order.folder / BODY).write_bytes(body.encode())
        (order.folder / NOTEBOOK).write_bytes(portable(notebook))


def _write_numbers(order: Order, notebook: Notebook) -> None:
    defaults = json.loads(order.defaults.read_bytes())["results"]
    (order.folder / NUMBERS).write_bytes(views.numbers(notebook, defaults).encode())
    (order.folder / RESULTS).write_bytes(results_file(notebook).encode())


def pictures_begun(folder: Path) -> int:
    return len(list(folder.glob("*.begun")))


def _share_pictures(folder: Path, assisting: bool) -> None:
    """Two processes run the same cells, so they ask for the same pictures in the same order.

    The page's process takes those that its assistant has finished, and never waits for one.
    """
    numbers, render = count(), Canvas.render

    def shared(canvas: Canvas, draw: Any, *formats: str) -> list[bytes]:
        number = next(numbers)
        begun, part, done = (folder / f"{number}.{state}" for state in ("begun", "part", "done"))
        if not assisting:
            begun.touch()
            return (
                pickle.loads(done.read_bytes()) if done.exists() else render(canvas, draw, *formats)
            )
        if number % 2 and not begun.exists():
            part.write_bytes(pickle.dumps(render(canvas, draw, *formats)))
            part.replace(done)
        return [b""] * len(formats)

    Canvas.render = shared  # type: ignore[method-assign, assignment]
