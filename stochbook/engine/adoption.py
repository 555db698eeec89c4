"""A lecturer's notebook as a chapter: in today's format, with one title, and holding its images."""

import base64
import json
import mimetypes
import os
import re
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from lib.inputs.tables.text import read_bytes
from stochbook.engine import markdown

EMBEDDED_BYTES = 25_000_000
_PAGES = (".ipynb", ".md")
_HEADING = (
    r"^ {0,3}(?P<hashes>#{1,6})[ \t]+(?P<words>\S.*?)(?:[ \t]+#+)?[ \t]*$"
    r"|(?:\A|(?<=\n\n))(?P<above>\w.*)\n(?P<rule>=+|--+)[ \t]*$"
    r"|^(?:<center>\s*)?<h(?P<rank>[1-6])\b[^>]*>(?P<inner>.+?)</h(?P=rank)>"
    r"(?:\s*</center>)?[ \t]*$"
)
_BACKEND = r"(?m)^%matplotlib +(?!inline)\w+"


def current(notebook: dict[str, Any]) -> dict[str, Any]:
    """The notebook in format 4.5, in which every cell has an id."""
    if notebook.get("nbformat", 4) < 4:
        import nbformat

        try:
            notebook = json.loads(json.dumps(nbformat.reads(json.dumps(notebook), 4)))
        except nbformat.ValidationError as error:
            raise ValueError(error.message) from None
        for cell in notebook["cells"]:
            cell.pop("id", None)  # made up at random
    taken = set()
    for number, cell in enumerate(notebook["cells"]):
        if cell.setdefault("id", f"cell-{number}") in taken:
            cell["id"] = f"again-{number}"
        taken.add(cell["id"])
        cell.setdefault("metadata", {})
    minor = max(5, notebook.get("nbformat_minor", 0))
    return {"metadata": {}} | notebook | {"nbformat": 4, "nbformat_minor": minor}


def _rewrite(cell: dict[str, Any], change: Callable[[str], str]) -> None:
    if (new := change(old := "".join(cell["source"]))) != old:
        cell["source"] = new.splitlines(keepends=True)


def embed(notebook: dict[str, Any], folder: Path) -> None:
    """Put each image, attachment and linked file in the Markdown that shows it."""
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            attached = cell.pop("attachments", None) or {}
            _rewrite(cell, lambda text, own=attached: _embedded(text, own, folder))  # type: ignore[misc]


def _embedded(text: str, attached: dict[str, Any], folder: Path) -> str:
    def data(found: re.Match[str]) -> str:
        name = markdown.path_of(found["address"])
        if name.startswith("attachment:") and (kinds := attached.get(name.partition(":")[2])):
            kind, content = next((kind, "".join(lines)) for kind, lines in kinds.items())
            coded = base64.b64encode(content.encode()).decode() if "<" in content else content
            return f"data:{escape(kind)};base64,{escape(''.join(coded.split()))}"
        if name.endswith(_PAGES) or not os.path.isfile(folder / name):  # noqa: PTH113
            return ""
        coded = base64.b64encode(read_bytes(folder / name, EMBEDDED_BYTES)).decode()
        return f"data:{mimetypes.guess_type(name)[0] or 'application/octet-stream'};base64,{coded}"

    def tag(found: re.Match[str]) -> str:
        opening = found[0].removesuffix(found["address"])
        return f'{opening}"{address}"' if (address := data(found)) else found[0]

    def image(found: re.Match[str]) -> str:
        # Markdown refuses an SVG in its own syntax, and takes a lone tag for a block of HTML.
        alt, address = escape(found["text"]).replace("$", ""), data(found)
        return f'<span><img src="{address}" alt="{alt}"></span>' if address else found[0]

    def link(found: re.Match[str]) -> str:
        name, address = escape(Path(markdown.path_of(found["address"])).name), data(found)
        return f'<a download="{name}" href="{address}">{found["text"]}</a>' if address else found[0]

    def definition(found: re.Match[str]) -> str:
        return found[0].removesuffix(found["address"]) + (data(found) or found["address"])

    if not re.search(r"(?i)\][(:]|<img", text):
        return text
    text = markdown.replaced(markdown.DEFINITION, definition, text)
    for pattern, new in (markdown.IMAGE_TAG, tag), (markdown.IMAGE, image), (markdown.LINK, link):
        text = markdown.replaced(pattern, new, text)
    return text


def missing_images(text: str) -> list[str]:
    """The images that `embed` did not find."""
    found = markdown.matches(markdown.IMAGE, text) + markdown.matches(markdown.IMAGE_TAG, text)
    return [name for image in found if (name := markdown.path_of(image["address"]))]


def draw_inline(notebook: dict[str, Any]) -> None:
    """A page can show no interactive backend of Matplotlib."""
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            _rewrite(cell, lambda code: re.sub(_BACKEND, "%matplotlib inline", code))


def _level(heading: re.Match[str]) -> int:
    if heading["rule"]:
        return 1 if "=" in heading["rule"] else 2
    return int(heading["rank"] or len(heading["hashes"]))


def outline(notebook: dict[str, Any], name: str) -> None:
    """Give the notebook one title, at its top, and headings below it that skip no level."""
    prose = [cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
    levels = [_level(h) for c in prose for h in markdown.matches(_HEADING, "".join(c["source"]))]
    titles = [] if levels[:1] == [1] else [notebook["metadata"].get("title") or title_from(name)]
    above: list[int] = []

    def heading(found: re.Match[str]) -> str:
        words = found["words"] or found["above"] or found["inner"]
        words = re.sub(r"</?(center|font|b|u)\b[^>]*>", "", words).strip()
        if not titles:
            titles.append(words)
            return ""
        above[:] = [*(level for level in above if level < _level(found)), _level(found)]
        return f"{'#' * min(1 + len(above), 4)} {words}"

    for cell in prose:
        _rewrite(cell, lambda text: markdown.replaced(_HEADING, heading, text))
    if not prose or prose[0] is not notebook["cells"][0]:
        first = {"cell_type": "markdown", "id": "added-title", "metadata": {}, "source": ""}
        notebook["cells"].insert(0, first)
    _rewrite(notebook["cells"][0], lambda text: f"# {titles[0]}\n\n{text.strip()}".strip())


def title_from(name: str) -> str:
    """The title of a notebook that has only a name."""
    words = " ".join(name.replace("_", " ").split())
    return words[:1].upper() + words[1:]
