"""One chapter, run with the user's values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lib.suite import layout, standalone
from lib.suite.chapter import Chapter, Notebook, dumps, results_file, title
from lib.suite.execute import execute, in_parallel
from lib.suite.files import write_all
from lib.suite.project import Project


def run(project: Project, chapter: Chapter, changed: Mapping[str, Any], out: Path) -> Notebook:
    """Execute a chapter, and write its notebook, page and results file in `out`."""
    [(_, notebook)] = in_parallel(lambda c: execute(c, changed), [chapter], 1)
    write_all(out, outputs(project, chapter.name, notebook))
    return notebook


def outputs(project: Project, name: str, notebook: Notebook) -> dict[str, bytes]:
    """The three files of an executed notebook."""
    body = standalone.to_html(layout.page(notebook))
    return {
        f"{name}.ipynb": dumps(notebook),
        f"{name}.html": standalone.document(project, title(notebook), body),
        f"{name}.json": results_file(notebook).encode(),
    }
