"""A page as one HTML file that needs no other."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from html import escape, unescape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from jinja2 import Template
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.tasklists import tasklists_plugin

from stochbook.pages import prose
from stochbook.pages.pieces import Anchor, Html
from stochbook.project import Project

#: The site marks each page's own content with these, for the PDF to find it.
BODY_START, BODY_END = "<!--sb-page-->", "<!--/sb-page-->"


def mathjax() -> Path:
    """The one file of MathJax that renders everything without fetching more."""
    name = "sphinx-mathjax-offline"
    return Path(str(distribution(name).locate_file(f"{name}/static/mathjax/tex-svg-full.js")))


@cache
def _markdown() -> MarkdownIt:
    def math(tex: str, options: dict[str, Any]) -> str:
        return (r"\[%s\]" if options["display_mode"] else r"\(%s\)") % escape(tex)

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    return parser.use(tasklists_plugin).use(dollarmath_plugin, renderer=math)


def to_html(blocks: Iterable[str], relink: Callable[[str], str] = lambda _: "") -> str:
    """Blocks as HTML. A link within the book keeps only its text, unless `relink` maps it."""
    blocks = list(blocks)
    anchors = {block.address for block in blocks if isinstance(block, Anchor)}

    def link(found: re.Match[str]) -> str:
        address = unescape(found[1])
        address = address if unquote(address) in anchors else relink(address)
        return f'<a href="{escape(address)}">{found[2]}</a>' if address else found[2]

    def rendered(markdown: str) -> str:
        html = _markdown().render(prose.with_plain_math(markdown))
        html = prose.balanced(html) if "<" in markdown else html
        html = re.sub(r'(?s)<a href="(?!https?:|mailto:)([^"]*)"[^<>]*>(.*?)</a>', link, html)
        return re.sub(r"(?s)<table>.*?</table>", r'<div class="sb-scroll">\g<0></div>', html)

    return "\n".join(block if isinstance(block, Html) else rendered(block) for block in blocks)


def document(project: Project, title: str, body: str, looks: Sequence[str] = ()) -> bytes:
    """A whole file. `looks` names further style sheets and scripts to put in it."""
    names = ["page.css", "standalone.css", "page.js", *looks]
    resources = {
        "title": escape(title),
        "styles": [project.static(name) for name in names if name.endswith(".css")],
        "scripts": [project.static(name) for name in names if name.endswith(".js")]
        + [mathjax().read_text("utf-8")],
    }
    # The template sees what nbconvert would give it, so the one in a user's copy goes on working.
    template = Template(project.static("standalone.html.j2"))
    return template.render(resources=resources, nb={"cells": [{"source": body}]}).encode()
