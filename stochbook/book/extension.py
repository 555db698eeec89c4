"""All that is specific to Sphinx: it is handed each page already laid out, as MyST."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any

import yaml

from stochbook.book import downloads, glossary, naming, overviews, reference
from stochbook.book.selection import Selection, target
from stochbook.engine.chapter import Notebook
from stochbook.files import write_all
from stochbook.pages import layout, prose
from stochbook.pages.pieces import Blocks, Html
from stochbook.pages.standalone import BODY_END, BODY_START, mathjax, to_html
from stochbook.project import CHAPTERS, Project, toc_text

_PLACEHOLDER = re.compile(r"^<!-- stochbook: (.+?) -->$", re.MULTILINE)
#: Sphinx would wrap these in an environment of its own, which TeX does not allow.
_ENVIRONMENT = re.compile(
    r"\\begin\{(align|alignat|eqnarray|equation|flalign|gather|multline)\*?\}"
)
_CONTENTS = "```{contents}\n:local:\n:depth: 1\n:backlinks: none\n:class: sb-contents\n```"


def _raw(html: str) -> str:
    if re.search("<(script|style)", html) and "\n" in html:  # these know no character references
        fence = "`" * (3 + max(map(len, re.findall("`+", html)), default=0))
        return f"{fence}{{raw}} html\n<!-- -->{html}\n{fence}"
    # On one line, so that MyST can't take any of it for options or for the closing fence.
    return "```{raw} html\n" + html.replace("\n", "&#10;") + "\n```"


def _myst(blocks: Blocks) -> str:
    return "\n\n".join(_raw(b) if isinstance(b, Html) else b for b in blocks if b.strip())


def _chapter(app: Any, page: str, notebook: Notebook, selection: Selection) -> Blocks:
    """A chapter's blocks. Markdown that was written for Jupyter alone does not go through MyST."""
    ordinary = layout.is_ordinary(notebook)

    def relink(address: str) -> str:
        is_known = address.startswith("#") or selection.has(target(page, address))
        return re.sub(r"\.(ipynb|md)(?=#|$)", ".html", address) * is_known

    def prepared(block: str) -> str:
        if not re.match("#{1,4} ", block) and (ordinary or _ENVIRONMENT.search(block)):
            return Html(to_html([block], relink))
        return prose.with_plain_math(selection.unlinked(page, block))

    blocks = layout.page(notebook, downloads.offers(app, Path(page).name, notebook))
    blocks = [block if isinstance(block, Html) else prepared(block) for block in blocks]
    if headings := [k for k, block in enumerate(blocks) if block.startswith("## ")]:
        blocks.insert(headings[0], _CONTENTS)
    return blocks


def _lay_out(app: Any, page: str, source: list[str]) -> None:
    selection = app.stochbook_selection
    app.env.note_dependency(str(selection.project.root / "_toc.yml"))
    if page.startswith(CHAPTERS + "/"):
        blocks = _chapter(app, page, json.loads(source[0]), selection)
        cell = {"cell_type": "markdown", "id": "page", "metadata": {}, "source": _myst(blocks)}
        source[0] = json.dumps(
            {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
        )
    elif str(app.env.doc2path(page)).endswith(".md"):
        book, text = overviews.Book(selection.project, page), selection.page(page, source[0])
        text = _PLACEHOLDER.sub(lambda m: _myst(book.blocks(*m[1].split())), text)
        text = book.with_values(text)
        if glossary.MARK in text:
            text = glossary.linked(text, book.prose())
        is_front = page == app.config.root_doc
        source[0] = naming.front_page(text, *_own_names(app)) if is_front else text
        for path in book.read:
            app.env.note_dependency(str(path))


def _own_names(app: Any) -> tuple[str, str]:
    return naming.own(yaml.safe_load(Path(app.srcdir, "_config.yml").read_bytes()))


def _finish_page(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Thebe needs a server, and its scripts fail even when it is switched off.
    for files in (context["script_files"], context["css_files"]):
        files[:] = [f for f in files if "thebe" not in f"{f.filename}{f.attributes}".lower()]
    if "root_title" in context:  # the theme puts it in the menu as it stands
        context["root_title"] = escape(context["root_title"])
    if "body" in context:
        body = glossary.anchored(context["body"])
        context["body"] = f'<div class="sb-page">{BODY_START}{body}{BODY_END}</div>'


def _add_files(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        write_all(Path(app.outdir, "_static"), {mathjax().name: mathjax().read_bytes()})


def _configure(app: Any, config: Any) -> None:
    for name, value in reference.SETTINGS.items():
        config[name] = value
    config.myst_enable_extensions = [*config.myst_enable_extensions, "amsmath"]
    config.myst_dmath_double_inline = True
    config.suppress_warnings = [*config.suppress_warnings, "myst.header"]
    title, author = _own_names(app)
    if title or author:
        config.html_title = (
            title if title and config.html_title == "stochbook" else config.html_title
        )
        logo = config.html_theme_options.setdefault("logo", {})
        logo.setdefault("text", naming.sidebar(config.html_title, author))


def _select(app: Any, config: Any) -> None:
    """Sphinx gets the table of contents without the pages that have nothing left to show."""
    app.stochbook_selection = Selection.of(Project(Path(app.srcdir), Path(app.outdir)))
    write_all(Path(app.doctreedir), {"toc.yml": toc_text(app.stochbook_selection.toc).encode()})
    config.external_toc_path = Path(app.doctreedir, "toc.yml").as_posix()


def setup(app: Any) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.setup_extension(downloads.__name__)
    app.connect("config-inited", _configure)
    app.connect("config-inited", _select)
    app.connect("autodoc-skip-member", reference.is_left_out)
    app.set_html_assets_policy("always")  # Sphinx can't see the math in finished HTML
    app.connect("source-read", _lay_out)
    app.connect("html-page-context", _finish_page, priority=900)
    app.connect("build-finished", _add_files)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
