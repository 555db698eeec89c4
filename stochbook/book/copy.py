"""The files of a lecturer's own copy of the book."""

import json
import re
from dataclasses import replace

from lib.inputs import require
from lib.inputs.errors import unknown
from stochbook.book import binder
from stochbook.project import CHAPTERS, SHIPPED, Project, toc_text


def files(chapters: str | None, title: str | None, author: str | None) -> dict[str, bytes]:
    """`chapters` has names with commas between them. Without it, the copy has them all."""
    book = Project(SHIPPED, SHIPPED)
    names = book.names if chapters is None else _chosen(chapters, book.names)
    found = book.sources() | binder.files()
    found |= {f"notebooks/{name}.ipynb": book.path(name).read_bytes() for name in names}
    if others := tuple(f"{CHAPTERS}/{name}" for name in book.names if name not in names):
        found["_toc.yml"] = toc_text(replace(book, left_out=others).toc).encode()
    for key, value in ("title", title), ("author", author):
        if value is not None:
            found["_config.yml"] = _with_value(found["_config.yml"].decode(), key, value).encode()
    return found


def _chosen(chapters: str, known: list[str]) -> list[str]:
    names = chapters.replace(",", " ").split()
    require(names, "--chapters needs names, such as measles,common_cold, or the word none.")
    for name in names:
        if name not in known and names != ["none"]:
            raise unknown("chapter", name, known)
    return [name for name in known if name in names]


def one_line(flag: str, text: str) -> str:
    """A title or a name as the user typed it, with single spaces."""
    text = " ".join(text.split())
    is_text = not re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text)
    require(text and is_text, f"{flag} must be a line of text.")
    return text


def _with_value(config: str, key: str, value: str) -> str:
    quoted = json.dumps(one_line(f"--{key}", value), ensure_ascii=False)  # JSON is YAML too
    return re.sub(rf"(?m)^{key}: [^\r\n]*", lambda _: f"{key}: {quoted}", config, count=1)
