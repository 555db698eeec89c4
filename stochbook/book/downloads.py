"""The part of the Sphinx extension that gives a site what a reader needs to rerun a chapter."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml

from stochbook.book import binder
from stochbook.engine.chapter import Notebook, results_file, shown
from stochbook.files import write_all
from stochbook.pages import portable
from stochbook.pages.panel import Offer
from stochbook.project import CHAPTERS, Project

LIB_OFFER = Offer("Download lib", f"../../_static/{portable.ARCHIVE}")
_FORM = ("form.css", "form.js")


def offers(app: Any, name: str, notebook: Notebook) -> list[Offer]:
    """The links under a chapter's parameters."""
    found = [Offer("Download notebook", f"{quote(name)}.ipynb")]
    if any(shown(notebook, "summary")):  # the student edition has none
        found += [Offer("Download results", f"{quote(name)}.json"), LIB_OFFER]
        config = yaml.safe_load(Path(app.srcdir, "_config.yml").read_bytes())
        if launch := binder.address(config, name):
            found.append(Offer("Launch on Binder", launch, is_file=False))
    return found


def _configure(app: Any, config: Any) -> None:
    # The theme's own button would open an executed notebook, which no repository holds.
    config.html_theme_options["launch_buttons"] = {}


def _add_files(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    project = Project(Path(app.srcdir), Path(app.outdir))
    files = {f"_static/{name}": project.static(name).encode() for name in _FORM}
    solved = False
    for page in (page for page in app.env.found_docs if page.startswith(CHAPTERS + "/")):
        notebook = json.loads(Path(app.env.doc2path(page)).read_bytes())
        files[f"{page}.ipynb"] = portable.addressed(
            portable.portable(notebook), app.config.html_baseurl
        )
        if any(shown(notebook, "summary")):
            files[f"{page}.json"], solved = results_file(notebook).encode(), True
    if solved:  # lib computes answers, so the student edition does not carry it
        files[f"_static/{portable.ARCHIVE}"] = portable.archive()
    write_all(Path(app.outdir), files)


def setup(app: Any) -> dict[str, Any]:
    app.add_css_file("form.css", priority=900)
    app.add_js_file("form.js", priority=900)
    app.connect("config-inited", _configure)
    app.connect("build-finished", _add_files)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
