"""One chapter, run with the user's values."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from lib.suite import layout, standalone
from lib.suite.chapter import Chapter, Notebook, dumps, results_file, title
from lib.suite.execute import execute
from lib.suite.files import write_all
from lib.suite.processes import in_parallel, warm_up
from lib.suite.project import Project


def run(project: Project, chapter: Chapter, changed: Mapping[str, Any], out: Path) -> Notebook:
    """Execute a chapter, and write its notebook, page and results file in `out`."""
    notebook = executed(chapter, changed)
    write_all(out, outputs(project, chapter.name, notebook))
    return notebook


def executed(chapter: Chapter, changed: Mapping[str, Any]) -> Notebook:
    """The executed notebook. While its kernel works, what renders pages is imported."""
    warm_up()
    import papermill  # noqa: F401  (first, because the kernel waits for it)

    steps: list[Any] = [lambda: execute(chapter, changed), lambda: import_module("nbconvert")]
    return dict(in_parallel(lambda k: steps[k](), range(2), 2))[0]


def outputs(project: Project, name: str, notebook: Notebook) -> dict[str, bytes]:
    """The three files of an executed notebook."""
    body = standalone.to_html(layout.page(notebook))
    return {
        f"{name}.ipynb": dumps(notebook),
        f"{name}.html": standalone.document(project, title(notebook), body),
        f"{name}.json": results_file(notebook).encode(),
    }
