"""Finding a page, a link or an image that does not exist, before anything is executed."""

import difflib
import posixpath
from collections.abc import Iterable, Iterator

from lib.inputs import require
from stochbook.book.selection import VALUE, Selection, source_of, target
from stochbook.engine import markdown
from stochbook.engine.adoption import missing_images
from stochbook.engine.chapter import Chapter, source
from stochbook.errors import Failure
from stochbook.project import CHAPTERS, Project, pages


def check_contents(project: Project) -> None:
    """Refuse a table of contents that lists a file which is not there."""
    toc, listed = project.root / "_toc.yml", list(pages(project.toc))
    for page in listed:
        folder, name = posixpath.split(page)
        require(listed.count(page) == 1, f"{toc} lists {page} twice.")
        require(
            folder != "notebooks",
            f"{toc} lists {page}. List a notebook as {CHAPTERS}/{name}, and leave it where it is.",
        )
        path = project.root / source_of(page)
        others = (project.root / f"{page}.{suffix}" for suffix in ("rst", "ipynb"))
        require(
            path.is_file() or (folder != CHAPTERS and any(other.is_file() for other in others)),
            f"{toc} lists {page}, but there is no {source_of(page)}.{_hint(name, project.names)}",
        )


def check(project: Project, chapters: Iterable[Chapter]) -> None:
    """Fail if a page refers to something that is neither in the book nor left out of it."""
    if b"myst.xref_missing" in (project.root / "_config.yml").read_bytes():
        return  # its author has turned this check off
    selection, faults = Selection.of(project), []
    texts = {
        f"{CHAPTERS}/{chapter.name}": [
            source(cell) for cell in chapter.notebook()["cells"] if cell["cell_type"] == "markdown"
        ]
        for chapter in chapters
    }
    for page in pages(selection.toc):
        path = project.root / source_of(page)
        if page not in texts and path.is_file():
            texts[page] = [path.read_text("utf-8", "replace")]
        for text in texts.get(page, []):
            faults += [f"{path} {fault}" for fault in _faults(selection, page, text)]
    if faults:
        raise Failure("\n".join(dict.fromkeys(faults)))


def _faults(selection: Selection, page: str, text: str) -> Iterator[str]:
    root, names = selection.project.root, selection.project.names
    for link in markdown.matches(markdown.LINK, text):
        path, other = markdown.path_of(link["address"]), target(page, link["address"])
        name, suffix = posixpath.splitext(posixpath.basename(path))
        is_known = selection.has(other) or selection.leads_out(page, link["address"])
        # What has no suffix may be a label, and an HTML file may be one that Sphinx writes.
        if suffix not in ("", ".html") and not is_known and not (root / other).exists():
            yield f"links to {path}, which does not exist.{_hint(name, names)}"
    if page.startswith(f"{CHAPTERS}/"):
        yield from (f"shows {image}, which does not exist." for image in missing_images(text))
        return
    for name, *_ in VALUE.findall(text):
        if not (selection.has(f"{CHAPTERS}/{name}") or selection.is_left_out(f"{CHAPTERS}/{name}")):
            yield f"quotes a result of {name}, which does not exist.{_hint(name, names)}"


def _hint(name: str, names: list[str]) -> str:
    return "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, names, 1))
