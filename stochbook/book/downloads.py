"""The part of the Sphinx extension that gives a site what a reader needs to rerun a chapter."""

import json
from pathlib import Path
from typing import Any

from stochbook.engine.chapter import Notebook, results_file, shown
from stochbook.files import write_all
from stochbook.pages.panel import Offer
from stochbook.pages.portable import portable
from stochbook.project import CHAPTERS


def offers(app: Any, name: str, notebook: Notebook) -> list[Offer]:
    """The links under a chapter's parameters."""
    found = [("Download notebook", f"{name}.ipynb")]
    return found + [("Download results", f"{name}.json")] * any(shown(notebook, "summary"))


def _add_files(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    for page in (page for page in app.env.found_docs if page.startswith(CHAPTERS + "/")):
        notebook = json.loads(Path(app.env.doc2path(page)).read_bytes())
        files = {f"{page}.ipynb": portable(notebook)}
        if any(shown(notebook, "summary")):
            files[f"{page}.json"] = results_file(notebook).encode()
        write_all(Path(app.outdir), files)


def setup(app: Any) -> dict[str, Any]:
    app.connect("build-finished", _add_files)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
