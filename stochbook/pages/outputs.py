"""The files that stand for one run of a chapter."""

from stochbook.engine.chapter import Notebook, results_file, title
from stochbook.pages import layout, standalone
from stochbook.pages.portable import portable
from stochbook.project import Project


def outputs(project: Project, name: str, notebook: Notebook) -> dict[str, bytes]:
    """The three files of an executed notebook."""
    body = standalone.to_html(layout.page(notebook))
    return {
        f"{name}.ipynb": portable(notebook),
        f"{name}.html": standalone.document(project, title(notebook), body),
        f"{name}.json": results_file(notebook).encode(),
    }
