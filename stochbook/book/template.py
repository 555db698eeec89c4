"""A new chapter. It is the example on the guide's page about writing, so the two can't differ."""

import os
import re
from typing import Any

import yaml

from lib.inputs import require
from lib.report.words import literal
from stochbook.engine.chapter import Cell, Notebook, dumps
from stochbook.project import CHAPTERS, SHIPPED, Project, pages

#: The part of the book in which new chapters are listed.
CAPTION = "More problems"
_CELL = re.compile(r"(?ms)^<!-- cell ([\w-]+):([^\n]*?)-->\n```(\w+)\n(.*?)\n```")
_NAME = r"(?!(?:con|prn|aux|nul|com\d|lpt\d)$)[a-z][a-z0-9_]{0,59}"  # Windows keeps those names


def cells() -> list[Cell]:
    """The cells of the example, which is called sixes."""
    found = []
    guide = (SHIPPED / "book/guide/writing.md").read_text("utf-8")
    for name, tags, language, text in _CELL.findall(guide):
        metadata: dict[str, Any] = {"tags": tags.split()}
        if {"hide-input", "solution"} & set(tags.split()):
            metadata["jupyter"] = {"source_hidden": True}
        cell = {"id": name, "cell_type": "markdown", "metadata": metadata, "source": text}
        code: Cell = {"cell_type": "code", "outputs": [], "execution_count": None}
        found.append(cell if language == "markdown" else cell | code)
    return found


def notebook(name: str, title: str) -> Notebook:
    """The example under another name and title."""
    own = cells()
    own[0]["source"] = f"# {literal(title)}\n" + own[0]["source"].partition("\n")[2]
    for cell in own:
        text = cell["source"].replace('Report("sixes"', f'Report("{name}"')
        cell["source"] = text.splitlines(keepends=True)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    return {"cells": own, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}


def files(project: Project, name: str, title: str) -> dict[str, bytes]:
    """The new notebook, and the table of contents with its line."""
    require(
        project.editable,
        "stochbook new adds a chapter to your own copy of the book, and this folder is not in "
        "one.\nMake one with stochbook init DIR, and give the command from there.",
    )
    require(
        re.fullmatch(_NAME, name),
        f"{name!r} can't be the name of a chapter. Use at most 60 lower-case letters, digits and "
        "underscores, starting with a letter, as in random_walk.",
    )
    path, page = project.root / f"notebooks/{name}.ipynb", f"{CHAPTERS}/{name}"
    is_listed = page in pages(project.toc)
    require(
        name not in map(str.lower, project.names) and not os.path.lexists(path),
        f"There is already a chapter {name}, in {path.parent}. Choose another name."
        + f"\nTo put that one in the book, add '- file: {page}' to _toc.yml." * (not is_listed),
    )
    toc = (project.root / "_toc.yml").read_bytes().decode()
    return {
        f"notebooks/{name}.ipynb": dumps(notebook(name, title)),
        "_toc.yml": (toc if is_listed else _listing(toc, page)).encode(),
    }


def _field(node: Any, key: str) -> Any:
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    return next((value for name, value in pairs if name.value == key), None)


def _entries(node: Any) -> list[Any]:
    return node.value if isinstance(node, yaml.SequenceNode) and not node.flow_style else []


def _last_line(node: Any) -> int:
    """A block's own end is where the next begins, which is after that one's comments."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return node.end_mark.line
    return _last_line(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])


def _listing(toc: str, page: str) -> str:
    """The text of the table of contents with lines added, and none changed."""
    root, lines = yaml.compose(toc), toc.splitlines(keepends=True)
    parts = _entries(_field(root, "parts"))
    ours = [part for part in parts if getattr(_field(part, "caption"), "value", "") == CAPTION]
    entries, added = _entries(_field(ours[-1] if ours else root, "chapters")), [f"- file: {page}"]
    if parts and not entries:
        entries, added = parts, [f"- caption: {CAPTION}", "  chapters:", f"    {added[0]}"]
    require(
        entries,
        "_toc.yml has no list of parts or of chapters with one entry to a line.\n"
        f"Add '- file: {page}' to it yourself, and give this command again.",
    )
    with_chapters = [e for e in entries if f"{CHAPTERS}/" in yaml.serialize(e)]
    after = with_chapters[-1] if with_chapters else entries[0]
    before = lines[: _last_line(after) + 1] if with_chapters else lines[: _first_line(after, lines)]
    indent = lines[_first_line(after, lines)].partition("-")[0]
    end = "\r\n" if "\r\n" in toc else "\n"
    opening = "".join(before).removesuffix(end) + end
    return opening + "".join([*(indent + line + end for line in added), *lines[len(before) :]])


def _first_line(entry: Any, lines: list[str]) -> int:
    """The line of the dash that opens an entry."""
    above = range(entry.start_mark.line, -1, -1)
    return next(number for number in above if lines[number].lstrip().startswith("-"))
