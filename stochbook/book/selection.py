"""A book that has only some of its pages: what the others then say, and where they link."""

import json
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from stochbook.book import glossary, trimming
from stochbook.engine import markdown
from stochbook.engine.chapter import Notebook, dumps, source, tags
from stochbook.project import CHAPTERS, PARTS, SHIPPED, Project, has_page, toc_text

VALUE = re.compile(r"\{\{ (\w+) ([\w.]+)(?: (exact|estimate))? \}\}")
#: Ties a sentence, an item or a row to the pages that it names, or to `all` or `some` chapters.
MARK = re.compile(r"<!-- with: ([^<>]+?) -->")
_COURSE, _PUBLISHED, _GLOSSARY, _CHECKS = (
    f"book/{name}" for name in ("course", "published", "glossary", "checks")
)
#: Besides the front page, those whose tables and lists are about the chapters.
_OVERVIEWS = (f"{PARTS}/", _COURSE, _PUBLISHED, _CHECKS, "book/notation")


def source_of(page: str) -> str:
    """The file from which a page is made."""
    folder, name = posixpath.split(page)
    return f"notebooks/{name}.ipynb" if folder == CHAPTERS else f"{page}.md"


def target(page: str, address: str) -> str:
    """The page that a link on `page` leads to, if it leads to one."""
    path = markdown.path_of(address)
    whole = posixpath.normpath(posixpath.join(posixpath.dirname(page), path)).lstrip("/")
    return re.sub(r"\.(md|ipynb)$", "", whole) if path else ""


@dataclass(frozen=True)
class Selection:
    """The pages of `project` that are in `toc`."""

    project: Project
    toc: dict[str, Any]

    @classmethod
    def of(cls, project: Project) -> "Selection":
        """The table of contents, less the pages of reference that would have nothing to show."""
        listed = cls(project, project.toc)
        empty = filter(listed._is_empty, (_COURSE, _PUBLISHED, _GLOSSARY, _CHECKS))
        project = replace(project, left_out=(*project.left_out, *empty))
        return cls(project, project.toc)

    def has(self, page: str) -> bool:
        return has_page(self.toc, page)

    def _file(self, page: str) -> Path | None:
        root, name = self.project.root, source_of(page)
        places = root / name, root / f"{page}.ipynb", SHIPPED / name
        return next((path for path in places if path.is_file()), None)

    def _text(self, page: str) -> str:
        return path.read_text("utf-8", "replace") if (path := self._file(page)) else ""

    def is_left_out(self, page: str) -> bool:
        """Whether the page exists, here or in the full book, but is not in this one."""
        return not self.has(page) and self._file(page) is not None

    def leads_out(self, page: str, address: str) -> bool:
        """Whether a link on `page` leads to a page or a notebook that was left out."""
        if not (other := target(page, address)) or self.has(other):
            return False
        path = (self.project.root / source_of(page)).parent / markdown.path_of(address)
        return self.is_left_out(other) or (path.suffix in (".md", ".ipynb") and path.is_file())

    def _is_empty(self, page: str) -> bool:
        if not self.has(page):
            return False
        text = self._text(page)
        if page == _CHECKS:
            chapters = (f"{CHAPTERS}/{name}" for name in self.project.book_chapters)
            return not any("Report(" in self._text(chapter) for chapter in chapters)
        if page == _GLOSSARY:
            return bool(glossary.terms(text)) and not glossary.terms(self.page(page, text))
        return "\n|" in text and "\n|" not in self.page(page, text)

    @cached_property
    def _shipped(self) -> list[str]:
        return [f"{CHAPTERS}/{name}" for name in Project(SHIPPED, SHIPPED).names]

    def _holds(self, name: str) -> bool:
        if name in ("all", "some"):
            return all(map(self.has, self._shipped)) == (name == "all")
        return self.has(f"{CHAPTERS}/{name}") or self.has(f"book/{name}")

    def _lacks(self, name: str, key: str) -> bool:
        """Whether a result of ours is gone: its chapter was left out, rewritten or replaced."""
        page, stem = f"{CHAPTERS}/{name}", key.partition(".")[0]
        if page in self._shipped and stem not in self._text(page):
            return stem in (SHIPPED / source_of(page)).read_text("utf-8")
        return self.is_left_out(page)

    def _absent(self, text: str, page: str = "") -> bool:
        """Whether the text refers only to what is absent. Links count if their `page` is given."""
        found = [self._holds(name) for mark in MARK.findall(text) for name in mark.split()]
        quoted = [not self._lacks(name, key) for name, key, _ in VALUE.findall(text)]
        links = markdown.matches(markdown.LINK, text) if page else []
        found += quoted or [not self.leads_out(page, link["address"]) for link in links]
        return bool(found) and not any(found)

    def unlinked(self, page: str, text: str) -> str:
        """Markdown in which each link to a page that was left out is only its text."""

        def kept(link: re.Match[str]) -> str:
            return link["text"] if self.leads_out(page, link["address"]) else link[0]

        return markdown.replaced(markdown.LINK, kept, text) if "](" in text else text

    def _prose(self, page: str) -> str:
        try:
            cells = json.loads(self._text(page))["cells"]
            return "\n".join(source(cell) for cell in cells if cell["cell_type"] == "markdown")
        except (ValueError, KeyError, TypeError):  # not a notebook, or a draft that was left out
            return self._text(page)

    def page(self, page: str, text: str) -> str:
        """A Markdown page as this book has it."""
        text = text.replace("\r\n", "\n")
        if glossary.MARK in text:
            own = [f"{CHAPTERS}/{name}" for name in self.project.book_chapters]
            others = [chapter for chapter in self._shipped if not self.has(chapter)]
            unused = glossary.unused(text, map(self._prose, own), map(self._prose, others))
            text = trimming.page(text, self._absent, self._absent, unused)
        elif page.startswith(_OVERVIEWS) or page == self.toc["root"].removesuffix(".md"):
            text = trimming.page(text, self._absent, lambda piece: self._absent(piece, page))
        else:
            return self.unlinked(page, text)
        return self.unlinked(page, MARK.sub("", text))

    def notebook(self, page: str, notebook: Notebook) -> Notebook:
        """A chapter as this book has it. It sends no reader to a chapter that was left out."""

        def points_out(text: str) -> bool:
            return text.removeprefix("- ").startswith("[") and self._absent(text, page)

        cells = []
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown" and "](" in (text := source(cell)):
                if "goals" in tags(cell):
                    text = trimming.sentences(text, points_out)
                elif text.startswith("## Further reading\n\n- "):
                    heading, _, reading = text.partition("\n\n")
                    text = (kept := trimming.items(reading, points_out)) and f"{heading}\n\n{kept}"
                if (text := self.unlinked(page, text)) != source(cell):
                    cell = cell | {"source": text}
            cells.append(cell)
        return notebook | {"cells": cells}

    def files(self, sources: Mapping[str, bytes]) -> dict[str, bytes]:
        """The sources of a site, with its table of contents and its pages as this book has them."""
        files = dict(sources) | {"_toc.yml": toc_text(self.toc).encode()}
        for name, content in sources.items():
            page, _, suffix = name.rpartition(".")
            if suffix == "md" and self.has(page):
                files[name] = self.page(page, content.decode(errors="replace")).encode()
            elif suffix == "ipynb" and self.has(page):
                changed = self.notebook(page, notebook := json.loads(content))
                files[name] = content if changed == notebook else dumps(changed)
        return files
