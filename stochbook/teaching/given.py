"""What a chapter's setup cells give a student, in a form that needs nothing of ours.

A variable is given by its value if that is plain, and otherwise by the statement that makes it.
"""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from lib.inputs import InputError
from lib.report import Report, literal, num
from stochbook import spreadsheet
from stochbook.engine.chapter import Chapter
from stochbook.engine.helpers import Helpers, needed
from stochbook.teaching import statements
from stochbook.teaching.literals import is_plain, plain, record, spelled
from stochbook.teaching.statements import is_import

#: An array with more entries than this is too long to read, and also goes in a CSV file.
LONG = 100


@dataclass(frozen=True, eq=False)
class Value:
    name: str
    value: Any
    meaning: str = ""

    @property
    def is_long(self) -> bool:
        array = self.value
        fits = isinstance(array, np.ndarray) and array.ndim <= 2 and array.dtype.kind in "iufU"
        return fits and array.size > LONG


@dataclass
class Given:
    """`code` holds statements, and `lost` the names that can't be given in either form."""

    chapter: str
    parameters: list[Value] = field(default_factory=list)
    data: list[Value] = field(default_factory=list)
    imports: list[str] = field(default_factory=list)
    code: list[str] = field(default_factory=list)
    helpers: Helpers = ()
    lost: list[str] = field(default_factory=list)

    def grouped(self) -> dict[str, list[Value]]:
        """The long arrays by file. Columns of one length share a file, and a matrix has its own."""
        groups: dict[object, list[Value]] = {}
        for each in (each for each in self.data if each.is_long):
            groups.setdefault(len(each.value) if each.value.ndim == 1 else each, []).append(each)
        names = (f"{self.chapter}_data{k + 1 if k else ''}.csv" for k in range(len(groups)))
        return dict(zip(names, groups.values(), strict=True))

    def tables(self) -> dict[str, bytes]:
        """The CSV files of the long arrays."""
        files = {}
        for name, group in self.grouped().items():
            columns = {each.name: each.value for each in group}
            if (first := group[0]).value.ndim == 2:
                columns = {f"{first.name}_{k}": c for k, c in enumerate(first.value.T)}
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            files[name] = spreadsheet.dumps(list(columns), rows)
        return files

    def described(self, short: bool = True) -> str:
        """A Markdown list that says what each long array is and, if `short`, states the rest."""
        lines = []
        for each in self.data:
            about = literal(each.meaning)
            if each.is_long:
                size = " × ".join(map(num, each.value.shape))
                lines.append(f"- `{each.name}` ({size} values){': ' * bool(about)}{about}")
            elif short:
                value = each.value.tolist() if isinstance(each.value, np.ndarray) else each.value
                stated = literal(spelled(value))
                lines.append(f"- `{each.name}` = {stated}{': ' * bool(about)}{about}")
        return "\n".join(lines)


def gather(
    chapter: Chapter, changed: Mapping[str, Any], setup: Sequence[str], names: Mapping[str, Any]
) -> Given:
    """What is given by the `setup` cells, which have left the global `names` behind."""
    sources = dict(statements.split(setup))
    parameters, files = _parameters(chapter, changed, names), chapter.data_files(changed)
    reports = {name: value for name, value in names.items() if isinstance(value, Report)}
    chosen = [Value(n, plain(v), m) for r in reports.values() for n, (v, m) in r.handed_out.items()]

    # What is imported from lib is no part of the assignment.
    own = [n for n in sources if not (is_import(n) and "lib" in statements.packages(n))]
    assigned = (name for node in own if not is_import(node) for name in statements.binds(node))
    simple = [name for name in dict.fromkeys(assigned) if name in names and is_plain(names[name])]
    makers = [n for n in own if (bound := statements.binds(n)) and not {*bound} & {*simple}]
    data = chosen or [Value(n, plain(names[n])) for n in simple if n not in parameters]

    at_hand = {*parameters, *(each.name for each in data), *_bound(makers)} - files.keys()
    kept = statements.standing_alone(makers, names.keys() - at_hand, chapter.helpers)
    code = [node for node in kept if not is_import(node)]
    used = {name for node in code for name in statements.reads(node)}
    imports = [node for node in kept if is_import(node) and _is_useful(node, used, chapter.helpers)]

    lost: list[str] = []
    if not chosen:
        settled = {*simple, *reports, *parameters, *_bound(kept)}
        rest = {n: names[n] for n in _bound(own) if n in names and n not in settled}
        salvaged = {n: plain(v) if is_plain(v) else record(v) or None for n, v in rest.items()}
        data += [Value(name, value) for name, value in salvaged.items() if value is not None]
        lost = [name for name, value in salvaged.items() if value is None]
        unread = files.keys() - {name for node in own for name in statements.reads(node)}
        data += [each for name in sorted(unread) for each in _columns(name, files[name])]

    unset = {name for name, each in parameters.items() if each.value is None} - used
    replaced = {*(each.name for each in data), *unset, *(files if chosen else ())}
    listed = [each for name, each in parameters.items() if name not in replaced]
    return Given(
        chapter.name,
        [each for each in listed if not each.is_long],
        data + [each for each in listed if each.is_long],
        [sources[node] for node in imports],
        [sources[node] for node in code],
        needed([sources[node] for node in kept], chapter.helpers),
        lost,
    )


def _bound(nodes: Sequence[ast.stmt]) -> list[str]:
    return [name for node in nodes for name in statements.binds(node)]


def _parameters(
    chapter: Chapter, changed: Mapping[str, Any], names: Mapping[str, Any]
) -> dict[str, Value]:
    """The parameters as the setup cells leave them. A file goes by its name alone."""
    found = {}
    for name, parameter in chapter.declared.items():
        value = changed.get(name, parameter.default)
        if chapter.takes_file(name):
            value = value and Path(value).name
        elif name in names and is_plain(names[name]):
            value = plain(names[name])
        unit = f" [{parameter.unit}]" if parameter.unit else ""
        found[name] = Value(name, value, parameter.meaning + unit)
    return found


def _is_useful(node: ast.stmt, used: set[str], helpers: Helpers) -> bool:
    """An import of Python's own modules is clutter, unless a statement that is given needs it."""
    scientific = statements.packages(node) & set(statements.PACKAGES)
    return bool(
        scientific or used & {*statements.binds(node)} or needed([ast.unparse(node)], helpers)
    )


def _columns(parameter: str, path: Path) -> Iterator[Value]:
    """The columns of a file that only the solution reads, if it is a table."""
    from lib.inputs.tables.table import Role, read_table

    with suppress(InputError):
        table = read_table(path)
        for header, texts in table.frame().items():
            column = np.array(texts.tolist(), str)
            with suppress(InputError):
                column = table.pick([Role("x", missing="keep")], [str(header)])["x"]
            name = re.sub(r"(?a)\W+", "_", f"{parameter} {header}".lower()).rstrip("_")
            yield Value(name, column, f"the column {header} of {path.name}")
