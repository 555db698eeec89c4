"""The files that stand for one run of a chapter."""

from stochbook.engine.chapter import Notebook, results_file, shown, title
from stochbook.pages import layout, standalone
from stochbook.pages.portable import portable
from stochbook.project import Project


def outputs(project: Project, name: str, notebook: Notebook) -> dict[str, bytes]:
    """The files of an executed notebook. Only one with a Report has a results file."""
    body = standalone.to_html(layout.page(notebook))
    files = {
        f"{name}.ipynb": portable(notebook),
        f"{name}.html": standalone.document(project, title(notebook), body),
    }
    if any(shown(notebook, "summary")):
        files[f"{name}.json"] = results_file(notebook).encode()
    return files
