"""Running a chapter's cells in this process, for work that runs one notebook many times.

It gives the numbers that papermill gives, without the seconds that a kernel takes to start.
"""

import io
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any, Literal

from lib.report.page import FIGURES
from stochbook.engine.chapter import Chapter, Notebook, source, tags
from stochbook.engine.execute import tidied


def compute(
    chapter: Chapter,
    changed: Mapping[str, Any],
    figures: Literal["none", "stills", "all"] = "none",
    finished: bool = True,
) -> Notebook:
    """The notebook with what its Report showed and what it printed. Cells must be plain Python.

    A notebook that is not `finished` needs no summary.
    """
    notebook = with_values(chapter.notebook(), changed)
    outputs: list[dict[str, Any]] = []

    def display(data: Any, metadata: Any = None, raw: bool = False) -> None:
        bundle = data if raw else {"text/plain": repr(data)}
        outputs.append({"output_type": "display_data", "data": bundle, "metadata": metadata or {}})

    history: list[str] = []
    namespace = {"__name__": "__main__", "In": history, "display": display, FIGURES: figures}
    with chapter.importing():
        for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
            history.append(source(cell))
            outputs = []
            cell["outputs"] = outputs
            cell["execution_count"] = len(history)
            code = compile(history[-1], f"{chapter.name}, cell {cell.get('id')}", "exec")
            with redirect_stdout(io.StringIO()) as printed:
                exec(code, namespace)
            if text := printed.getvalue():
                outputs.append({"output_type": "stream", "name": "stdout", "text": text})
    namespace.clear()  # functions and their globals form cycles, which would hold on to big arrays
    return tidied(notebook, chapter.name, notebook["metadata"]) if finished else notebook


def with_values(notebook: Notebook, changed: Mapping[str, Any]) -> Notebook:
    """The notebook with these values set after its parameters cell, as papermill sets them."""
    cells = list(notebook["cells"])
    if changed:
        lines = ["# Parameters", *(f"{name} = {value!r}" for name, value in changed.items())]
        injected: dict[str, Any] = {
            "id": "injected-parameters",
            "cell_type": "code",
            "metadata": {"tags": ["injected-parameters"]},
            "source": "\n".join(lines) + "\n",
            "outputs": [],
            "execution_count": None,
        }
        cells.insert(1 + next(k for k, c in enumerate(cells) if "parameters" in tags(c)), injected)
    return notebook | {"cells": cells}
