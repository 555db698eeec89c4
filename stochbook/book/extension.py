"""All that is specific to Sphinx: it is handed each page already laid out, as MyST."""

import json
import re
from pathlib import Path
from typing import Any

from stochbook.book import downloads, glossary, overviews, reference
from stochbook.files import write_all
from stochbook.pages import layout
from stochbook.pages.pieces import Blocks, Html
from stochbook.pages.standalone import BODY_END, BODY_START, mathjax
from stochbook.project import CHAPTERS, Project

_PLACEHOLDER = re.compile(r"^<!-- stochbook: (.+?) -->$", re.MULTILINE)
_CONTENTS = "```{contents}\n:local:\n:depth: 1\n:backlinks: none\n:class: sb-contents\n```"


def _myst(blocks: Blocks) -> str:
    def raw(html: str) -> str:
        # On one line, so that MyST can't take any of it for options or for the closing fence.
        return "```{raw} html\n" + html.replace("\n", "&#10;") + "\n```"

    return "\n\n".join(raw(block) if isinstance(block, Html) else block for block in blocks)


def _lay_out(app: Any, page: str, source: list[str]) -> None:
    if page.startswith(CHAPTERS + "/"):
        notebook = json.loads(source[0])
        blocks = layout.page(notebook, downloads.offers(app, Path(page).name, notebook))
        first_part = next((k for k, b in enumerate(blocks) if b.startswith("## ")), len(blocks))
        blocks.insert(first_part, _CONTENTS)
        cell = {"cell_type": "markdown", "id": "page", "metadata": {}, "source": _myst(blocks)}
        source[0] = json.dumps(notebook | {"cells": [cell], "nbformat_minor": 5})
    elif glossary.MARK in source[0] or any(
        pattern.search(source[0]) for pattern in (_PLACEHOLDER, overviews.VALUE)
    ):
        book = overviews.Book(Project(Path(app.srcdir), Path(app.outdir)), page)
        filled = _PLACEHOLDER.sub(lambda m: _myst(book.blocks(*m[1].split())), source[0])
        source[0] = book.with_values(filled)
        if glossary.MARK in filled:
            source[0] = glossary.linked(source[0], book.prose())
        for path in book.read:
            app.env.note_dependency(str(path))


def _finish_page(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Thebe needs a server, and its scripts fail even when it is switched off.
    for files in (context["script_files"], context["css_files"]):
        files[:] = [f for f in files if "thebe" not in f"{f.filename}{f.attributes}".lower()]
    if "body" in context:
        body = glossary.anchored(context["body"])
        context["body"] = f'<div class="sb-page">{BODY_START}{body}{BODY_END}</div>'


def _add_files(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        write_all(Path(app.outdir, "_static"), {mathjax().name: mathjax().read_bytes()})


def _configure(app: Any, config: Any) -> None:
    for name, value in reference.SETTINGS.items():
        config[name] = value


def setup(app: Any) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.setup_extension(downloads.__name__)
    app.connect("config-inited", _configure)
    app.connect("autodoc-skip-member", reference.is_left_out)
    app.set_html_assets_policy("always")  # Sphinx can't see the math in finished HTML
    app.connect("source-read", _lay_out)
    app.connect("html-page-context", _finish_page, priority=900)
    app.connect("build-finished", _add_files)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
