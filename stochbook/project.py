"""Where the book's sources are, and which chapters it has."""

from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from lib.inputs import InputError, require
from lib.inputs.errors import unknown
from stochbook.files import read_all

PACKAGE = Path(__file__).parent
LIB = PACKAGE.parent / "lib"
#: The book that came with the package. A wheel carries it inside `stochbook`.
SHIPPED = PACKAGE / "sources" if (PACKAGE / "sources").is_dir() else PACKAGE.parent
#: A Jupyter Book project is a copy of ours if its configuration names our extension.
_EXTENSIONS = (b"stochbook.book.extension", b"lib.suite.extension")
CHAPTERS = "book/chapters"
PARTS = "book/parts"
#: Holds the results at the defaults of those chapters that were built with other values.
DEFAULTS = f"{CHAPTERS}/defaults.json"
_LISTS = {"parts", "chapters", "sections"}


@dataclass(frozen=True)
class Project:
    """A book whose sources are in `root`, and whose built files go in `build`.

    The pages in `left_out` are taken as absent from its table of contents.
    """

    root: Path
    build: Path
    left_out: tuple[str, ...] = ()

    @classmethod
    def find(cls) -> "Project":
        """The book that the user stands in, or else the one that came with the package."""
        for folder in (Path.cwd(), *Path.cwd().parents):
            if _is_our_book(folder):
                return cls(folder, folder / "_build")
        return cls(SHIPPED, Path.cwd() / "_build")

    @property
    def editable(self) -> bool:
        """Whether the sources are the user's own, so that we may write beside them."""
        return self.build.parent == self.root

    @cached_property
    def toc(self) -> dict[str, Any]:
        """The table of contents, less each part that is empty and each opening of nothing."""
        path = self.root / "_toc.yml"
        try:
            toc = yaml.safe_load(path.read_bytes())
        except yaml.YAMLError as error:
            raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
        require(isinstance(toc, dict) and "root" in toc, f"{path} must name a root page.")
        return self._pruned(toc)

    def _pruned(self, entry: dict[str, Any]) -> dict[str, Any]:
        found = dict(entry)
        for key in _LISTS & entry.keys():
            listed = entry[key] or []
            require(
                isinstance(listed, list) and all(isinstance(item, dict) for item in listed),
                f"In {self.root / '_toc.yml'}, each entry under '{key}:' must start with "
                f"'- {'caption' if key == 'parts' else 'file'}:'.",
            )
            items = [self._pruned(item) for item in listed if _page(item) not in self.left_out]
            items = [item for item in items if key != "parts" or _LISTS & item.keys()]
            pairs = zip(items, [*items[1:], {}], strict=False)
            found[key] = [item for item, after in pairs if not self._opens_nothing(item, after)]
        return {key: value for key, value in found.items() if value or key not in _LISTS}

    def _opens_nothing(self, entry: dict[str, Any], following: dict[str, Any]) -> bool:
        """Whether this page introduces chapters, and none follows it."""
        is_last = not following or _page(following).startswith(f"{PARTS}/")
        if not (is_last and _page(entry).startswith(f"{PARTS}/")) or _LISTS & entry.keys():
            return False
        path = self.root / f"{_page(entry)}.md"
        return path.is_file() and b"](../chapters/" in path.read_bytes()

    @property
    def book_chapters(self) -> list[str]:
        """The names of the notebooks in the table of contents, in order."""
        return [Path(page).name for page in pages(self.toc) if page.startswith(CHAPTERS + "/")]

    @property
    def names(self) -> list[str]:
        """Every notebook, with those in the table of contents first."""
        found = sorted(path.stem for path in (self.root / "notebooks").glob("*.ipynb"))
        return [name for name in dict.fromkeys(self.book_chapters + found) if name in found]

    def path(self, chapter: str) -> Path:
        """The notebook that a name or a path stands for."""
        if chapter.endswith(".ipynb"):
            return Path(chapter)
        if chapter not in self.names:
            raise unknown("chapter", chapter, self.names)
        return self.root / "notebooks" / f"{chapter}.ipynb"

    def sources(self) -> dict[str, bytes]:
        """All that the site is made from, apart from the notebooks."""
        files = {name: (self.root / name).read_bytes() for name in ("_config.yml", "_toc.yml")}
        written = read_all(self.root / "book", skip="chapters")
        return files | {f"book/{name}": content for name, content in written.items()}

    def static(self, name: str) -> str:
        """A style sheet, script or template of the book."""
        own = self.root / "book/static" / name
        return (own if own.is_file() else SHIPPED / "book/static" / name).read_text("utf-8")


def _is_our_book(folder: Path) -> bool:
    try:
        config = (folder / "_config.yml").read_bytes()
    except OSError:
        return False
    return (folder / "_toc.yml").is_file() and any(name in config for name in _EXTENSIONS)


def _page(entry: dict[str, Any]) -> str:
    page = entry.get("root", entry.get("file")) or ""
    return str(page).removesuffix(".ipynb").removesuffix(".md")


def has_page(entry: Any, page: str) -> bool:
    """Whether a page is under an entry of the table of contents, by its name or by a pattern."""
    if isinstance(entry, dict):
        is_here = _page(entry) == page or fnmatchcase(page, str(entry.get("glob", "")))
        return bool(page) and (is_here or has_page([entry.get(key) for key in _LISTS], page))
    return isinstance(entry, list) and any(has_page(item, page) for item in entry)


def toc_text(toc: dict[str, Any]) -> str:
    """A table of contents as YAML, with each list indented under its key."""

    class Indenting(yaml.SafeDumper):
        def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
            super().increase_indent(flow)

    return yaml.dump(toc, Dumper=Indenting, sort_keys=False, allow_unicode=True, width=1000)


def pages(entry: Any) -> Iterator[str]:
    """The pages under an entry of the table of contents, in order and without suffixes."""
    if isinstance(entry, list):
        for item in entry:
            yield from pages(item)
    elif isinstance(entry, dict):
        if page := _page(entry):
            yield page
        yield from pages([entry.get(key) for key in ("parts", "chapters", "sections")])
