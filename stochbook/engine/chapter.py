"""A chapter's notebook as a file: its title, its parameters, and what an executed one holds.

Notebooks are plain JSON here, because importing nbformat takes seconds.
"""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from html import unescape
from pathlib import Path
from typing import Any

from lib import inputs
from lib.inputs import InputError, require
from lib.inputs.parameters import Parameter, declarations, kinds, resolve
from lib.inputs.tables.text import read_bytes
from stochbook.engine import adoption, beside, markdown, ordinary
from stochbook.engine.helpers import Helpers, importable, imported

Notebook = dict[str, Any]
Cell = dict[str, Any]
NOTEBOOK_BYTES = 100_000_000
#: The tag of the cell with which a downloaded notebook gets `lib`.
GET_LIB = "get-lib"


@dataclass(frozen=True)
class Chapter:
    """The notebook `content`, known as `name`.

    `helpers` holds the path and the content of each file that it imports from its `folder`.
    """

    name: str
    content: bytes
    folder: str = "."
    helpers: Helpers = ()

    @classmethod
    def read(cls, path: Path) -> "Chapter":
        """The notebook in a file, with its images in it. The file itself is never changed."""
        content, folder = read_bytes(path, NOTEBOOK_BYTES), path.absolute().parent
        try:
            notebook = adoption.current(json.loads(content))
            for cell in notebook["cells"]:
                source(cell), tags(cell), cell["cell_type"]
            code = _code_cells(cls(path.stem, dumps(notebook)).notebook())
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{path} is not a Jupyter notebook.") from None
        helpers = imported(code, folder)
        adoption.embed(notebook, folder)
        if not _makes_a_report(code, helpers):
            adoption.outline(notebook, path.stem)
            adoption.draw_inline(notebook)
        content = content if notebook == json.loads(content) else dumps(notebook)
        return cls(path.stem, content, str(folder), helpers)

    @cached_property
    def reports(self) -> bool:
        """Whether the notebook makes a Report. One that does not has no results."""
        return _makes_a_report(_code_cells(self.notebook()), self.helpers)

    @cached_property
    def typed(self) -> bool:
        """Whether it makes a Report, and every line of its parameters cell has one of our types."""
        try:
            return self.reports and self.declared is not None
        except InputError:
            return False

    def importing(self) -> AbstractContextManager[None]:
        """Inside this block, the chapter's helper modules can be imported."""
        return importable(self.folder, self.helpers)

    def notebook(self) -> Notebook:
        """A fresh copy of the notebook, less the cells that an earlier run added."""
        notebook = json.loads(self.content)
        added = {"injected-parameters", GET_LIB}
        notebook["cells"] = [c for c in notebook["cells"] if not added & set(tags(c))]
        return notebook

    def _code(self, tag: str, notebook: Notebook) -> str:
        return "\n".join(source(cell) for cell in notebook["cells"] if tag in tags(cell))

    @cached_property
    def declared(self) -> dict[str, Parameter]:
        cell = self._code("parameters", self.notebook())
        return declarations(cell) if self.reports else ordinary.parameters(cell)

    @cached_property
    def _earlier(self) -> dict[str, Any]:
        """An executed notebook keeps the values that it was run with."""
        values: dict[str, Any] = {}
        exec(self._code("injected-parameters", json.loads(self.content)), {}, values)
        return values

    @cached_property
    def _checks(self) -> str:
        return self._code("checks", self.notebook())

    def settle(self, given: Mapping[str, object]) -> dict[str, Any]:
        """The values that differ from the defaults, after every check that needs no kernel."""
        require(
            self.declared or not given,
            f"{self.name} has no parameters, so {next(iter(given), '')} can't be set. Assign them "
            "in a cell that has the tag parameters.",
        )
        earlier = {n: v for n, v in self._earlier.items() if self.reports or n in self.declared}
        values = resolve(self.declared, earlier | dict(given))
        if not self.reports:
            values |= {name: self._from_its_folder(values[name]) for name in given}
        try:
            with self.importing():
                exec(self._checks, {**vars(inputs), **values})
        except (NameError, SyntaxError, ImportError) as error:
            raise InputError(
                f"The checks cell of {self.name} may use only its parameters, lib.inputs and "
                f"what it imports itself: {error}."
            ) from None
        return {name: v for name, v in values.items() if v != self.declared[name].default}

    def _from_its_folder(self, value: object) -> object:
        """A file is named from where the user stands, but this notebook runs in its own folder."""
        is_file = isinstance(value, str) and "." in value and os.path.isfile(value)  # noqa: PTH113
        if is_file and Path(self.folder).resolve() != Path.cwd():
            return str(Path(str(value)).absolute())
        return value

    def files_beside(self, changed: Mapping[str, Any]) -> list[Path]:
        """The data files that a notebook with no Report opens, as far as its code shows."""
        if self.reports:
            return []
        helpers = (content.decode(errors="replace") for _, content in self.helpers)
        code = [*_code_cells(self.notebook()), *helpers, repr(changed)]
        return beside.named(code, Path(self.folder))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """What is cached need not travel."""
        return Chapter, (self.name, self.content, self.folder, self.helpers)

    def takes_file(self, name: str) -> bool:
        """Whether the parameter `name` is the path of a file."""
        declared = self.declared.get(name)
        return declared is not None and isinstance(plain_kind(declared), kinds.ExistingFile)

    def data_files(self, changed: Mapping[str, Any]) -> dict[str, Path]:
        """The files that a run with these values reads, by parameter."""
        values = {name: p.default for name, p in self.declared.items()} | dict(changed)
        return {name: Path(v) for name, v in values.items() if v and self.takes_file(name)}

    def from_file(self, given: object, file: Path) -> dict[str, Any]:
        """Values read from a parameter file, with paths made relative to that file."""
        require(
            isinstance(given, dict) or not given,
            f"{file}: {self.name} must be followed by indented lines of the form 'name: value'.",
        )
        values = dict(given) if isinstance(given, dict) else {}
        for name, value in values.items():
            if self.takes_file(name) and isinstance(value, str) and not kinds.is_unset(value):
                values[name] = str(file.parent / value)
        return values


def _code_cells(notebook: Notebook) -> list[str]:
    return [source(cell) for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _makes_a_report(code: list[str], helpers: Helpers) -> bool:
    whole = "\n".join([*code, *(content.decode(errors="replace") for _, content in helpers)])
    return all(re.search(sign, whole) for sign in (r"\bReport\(", r"\b(from|import) lib\b"))


def plain_kind(parameter: Parameter) -> kinds.Kind:
    """A parameter's type, whether or not it may be left unset."""
    return parameter.kind.kind if isinstance(parameter.kind, kinds.Optional) else parameter.kind


def text(lines: str | list[str]) -> str:
    """Notebook files hold text either whole or line by line."""
    return "".join(lines)


def source(cell: Cell) -> str:
    return text(cell["source"])


def tags(cell: Cell) -> list[str]:
    return cell.get("metadata", {}).get("tags", [])


def facts(output: Mapping[str, Any]) -> dict[str, Any]:
    """What `lib.report` stored beside an output."""
    return output.get("metadata", {}).get("stochbook", {})


def shown(notebook: Notebook, kind: str) -> Iterator[dict[str, Any]]:
    """The outputs of one kind: parameters, prose, answer, figure or summary."""
    for cell in notebook["cells"]:
        yield from (out for out in cell.get("outputs", []) if facts(out).get("kind") == kind)


def title(notebook: Notebook) -> str:
    """The first heading."""
    prose = (source(c) for c in notebook["cells"] if c["cell_type"] == "markdown")
    headings = (h["words"] for text in prose for h in markdown.matches("^# +(?P<words>.+)", text))
    words = re.sub(r"</?[a-z][^<>]*>|\*\*|`", "", next(headings, "Untitled"))
    return unescape(words).strip()


def parts(notebook: Notebook) -> Iterator[tuple[str, list[str]]]:
    """The heading of each part, and the keys of its answer."""
    heading = "Answer"
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            heading = [heading, *re.findall(r"(?m)^## +(.+)", source(cell))][-1]
        for about in map(facts, cell.get("outputs", [])):
            if about.get("kind") == "answer" and about["keys"]:
                yield heading.replace("$", ""), list(about["keys"])


def results_file(notebook: Notebook) -> str:
    """The text of an executed notebook's results file."""
    return facts(list(shown(notebook, "summary"))[-1])["file"]


def results(notebook: Notebook) -> dict[str, dict[str, Any]]:
    """An executed notebook's results, by key. Without a Report it has none."""
    if not any(shown(notebook, "summary")):
        return {}
    return json.loads(results_file(notebook))["results"]


def dumps(notebook: Notebook) -> bytes:
    """A notebook as Jupyter saves it."""
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()
