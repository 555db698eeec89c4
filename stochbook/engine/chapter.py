"""A chapter's notebook as a file: its title, its parameters, and what an executed one holds.

Notebooks are plain JSON here, because importing nbformat takes seconds.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lib import inputs
from lib.inputs import InputError, require
from lib.inputs.parameters import Parameter, declarations, kinds, resolve
from lib.inputs.tables.text import read_bytes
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
        chapter = cls(path.stem, read_bytes(path, NOTEBOOK_BYTES))
        try:
            for cell in chapter.notebook()["cells"]:
                source(cell), tags(cell), cell["cell_type"]
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{path} is not a Jupyter notebook.") from None
        code = [source(c) for c in chapter.notebook()["cells"] if c["cell_type"] == "code"]
        folder = path.absolute().parent
        return replace(chapter, folder=str(folder), helpers=imported(code, folder))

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
        return declarations(self._code("parameters", self.notebook()))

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
        values = resolve(self.declared, self._earlier | dict(given))
        try:
            with self.importing():
                exec(self._checks, {**vars(inputs), **values})
        except (NameError, SyntaxError, ImportError) as error:
            raise InputError(
                f"The checks cell of {self.name} may use only its parameters, lib.inputs and "
                f"what it imports itself: {error}."
            ) from None
        return {name: v for name, v in values.items() if v != self.declared[name].default}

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
    prose = "\n".join(source(c) for c in notebook["cells"] if c["cell_type"] == "markdown")
    heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
    return heading[1].strip() if heading else "Untitled"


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
    """An executed notebook's results, by key."""
    return json.loads(results_file(notebook))["results"]


def dumps(notebook: Notebook) -> bytes:
    """A notebook as Jupyter saves it."""
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()
