"""The title and the author in `_config.yml`, where they are no longer those of the full book."""

import re
from html import escape
from typing import Any

import yaml

from lib.report.words import literal
from stochbook.project import SHIPPED

_FRONT_PAGES = ("book/intro.md", "book/student.md")


def own(config: dict[str, Any]) -> tuple[str, str]:
    """The title and the author. Each is empty if it is still ours."""
    ours = yaml.safe_load((SHIPPED / "_config.yml").read_bytes())
    title, author = (
        "" if config.get(key) == ours[key] else str(config.get(key) or "")
        for key in ("title", "author")
    )
    return title, author


def front_page(markdown: str, title: str, author: str) -> str:
    """The front page with its byline, and with the title unless it has a heading of its own."""
    ours = [(SHIPPED / name).read_text("utf-8").partition("\n")[0] for name in _FRONT_PAGES]

    def heading(found: re.Match[str]) -> str:
        first = f"# {literal(title)}" if title and found[0] in ours else found[0]
        return first + f'\n\n<p class="sb-author">{escape(author)}</p>' * bool(author)

    return re.sub(r"(?m)^# .+", heading, markdown, count=1)


def sidebar(title: str, author: str) -> str:
    """The HTML above the menu."""
    small = '<small style="display: block; font-size: 0.85rem; font-weight: 400">'
    return escape(title) + f"{small}{escape(author)}</small>" * bool(author)
