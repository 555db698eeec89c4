"""The notebook in which a student works. It needs only NumPy, SciPy and Matplotlib."""

import json
from collections.abc import Iterator, Sequence

from stochbook.engine.chapter import Cell, Notebook, facts, shown, source, tags, text
from stochbook.pages.pieces import SETUP
from stochbook.teaching import key
from stochbook.teaching.given import Given, Value
from stochbook.teaching.literals import WIDTH, spelled

#: Data with more entries than this are read from their CSV file, to keep the notebook quick.
MOST_ENTRIES = 30_000
INFINITE = "If an answer is infinite, write `np.inf` in the notebook, or `inf` in a table."
_IMPORTS = ["import matplotlib.pyplot as plt", "import numpy as np", "from scipy import stats"]
_FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}  # in JupyterLab, and in Colab
_MODULES = """\
#@title Run this cell to save the modules that come with the assignment.
import importlib
import pathlib

for _name, _lines in {}.items():
    if not (_path := pathlib.Path(_name)).exists():
        _path.parent.mkdir(parents=True, exist_ok=True)
        _path.write_bytes(b"".join(_lines))
importlib.invalidate_caches()"""


def prose(words: str, *cell_tags: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {"tags": list(cell_tags)}, "source": words}


def code(lines: str, *cell_tags: str, folded: bool = False) -> Cell:
    metadata = {"tags": list(cell_tags), **(_FOLDED if folded else {})}
    empty: Cell = {"cell_type": "code", "outputs": [], "execution_count": None}
    return empty | {"metadata": metadata, "source": lines}


def numbered(notebook: Notebook, cells: Sequence[Cell]) -> Notebook:
    """The notebook with these cells, each with an id."""
    return notebook | {"cells": [cell | {"id": f"cell-{k}"} for k, cell in enumerate(cells)]}


def build(sheet: Notebook, given: Given, files_beside: bool) -> Notebook:
    """The `sheet`, with plain values in place of its setup cells and its table as an output."""
    values = [*_imports(given), *_parameters(given, list(shown(sheet, "parameters")))]
    cells: list[Cell] = []
    for cell in sheet["cells"]:
        if cell["cell_type"] != "code" or not SETUP & set(tags(cell)):
            cells.append(code("") if cell["cell_type"] == "code" else cell)
            continue
        if "parameters" in tags(cell):
            cells, values = cells + values, []
        said = (out for out in cell["outputs"] if facts(out).get("kind") == "prose")
        cells += [prose(words) for out in said if (words := text(out["data"]["text/markdown"]))]
    asking = (k for k, cell in enumerate(cells) if {"question", "exercise"} & set(tags(cell)))
    first = next(asking, len(cells))
    first -= 0 < first < len(cells) and source(cells[first - 1]).startswith("## ")
    cells[first:first] = [*values, *_data(given, files_beside)]
    return numbered(sheet, cells)


def _imports(given: Given) -> Iterator[Cell]:
    if given.helpers:
        files = {name: content.splitlines(keepends=True) for name, content in given.helpers}
        yield code(_MODULES.format(spelled(files)), "hide-input", folded=True)
    lines: dict[str, list[str]] = {}
    for line in sorted({*_IMPORTS, *given.imports}, key=lambda line: (line[0] == "f", line)):
        module, between, name = line.partition(" import ")
        lines.setdefault(module + between if name != "*" else line, []).append(name.strip("*"))
    yield code("\n".join(start + ", ".join(names) for start, names in lines.items()), "setup")


def _parameters(given: Given, table: list[Cell]) -> Iterator[Cell]:
    if given.parameters:
        yield code(_assignments(given.parameters), "parameters") | {"outputs": table}


def _comment(words: str) -> str:
    return "# " + " ".join(words.split())


def _assignments(values: Sequence[Value]) -> str:
    lines = []
    for each in values:
        line, about = f"{each.name} = {spelled(each.value)}", _comment(each.meaning)
        beside = "\n" not in line and len(line) < WIDTH / 2
        lines.append(
            line if not each.meaning else f"{line}  {about}" if beside else f"{about}\n{line}"
        )
    return "\n".join(lines)


def _data(given: Given, files_beside: bool) -> Iterator[Cell]:
    if short := [each for each in given.data if not each.is_long]:
        lines = _assignments(short)
        yield code(lines, "setup", folded=lines.count("\n") > 100)
    if long := [each for each in given.data if each.is_long]:
        files = " and ".join(f"`{name}`" for name in given.grouped())
        copied = f" They are also in {files}." * files_beside
        inline = not files_beside or sum(each.value.size for each in long) <= MOST_ENTRIES
        if not inline:
            copied = f" It reads them from {files}, which must be beside it. In Colab, upload both."
        yield prose(f"The notebook sets these arrays.{copied}\n\n{given.described(short=False)}")
        if inline:
            lines = f"#@title Run this cell to set the data.\n{_assignments(long)}"
            yield code(lines, "hide-input", folded=True)
        else:
            yield code("\n".join(_loading(given)), "setup")
    if given.code:
        yield code("\n\n\n".join(given.code), "setup")


def _loading(given: Given) -> Iterator[str]:
    for file, group in given.grouped().items():
        for k, each in enumerate(group):
            kind = {"f": "float", "U": "str, quotechar='\"', comments=None"}
            part = f"usecols={k}" if each.value.ndim == 1 else "ndmin=2"
            yield (
                f'{each.name} = np.loadtxt({spelled(file)}, delimiter=",", skiprows=1, {part}, '
                f'encoding="utf-8", dtype={kind.get(each.value.dtype.kind, "int")})'
            )


def with_answers(notebook: Notebook, items: Sequence[key.Item], student: str) -> Notebook:
    """The notebook with a last cell in which the `student` enters the `items`, if any."""
    if not items:
        return notebook
    rows = [f"    {_comment(i.label)}\n    {_quoted(i.result)}: None," for i in items]
    lines = [
        "# Replace each None by a number or by a variable, run this cell, and save the notebook.",
        _comment(key.PRECISION),
        f"student_id = {_quoted(student)}" + "  # Enter your id here." * (not student),
        "answers = {",
        *rows,
        "}",
        'print("Answers of", student_id)',
        "for result, answer in answers.items():",
        '    print(result, "=", answer)',
    ]
    cells = [
        prose(f"## Your answers\n\n{key.instructions(items)} {INFINITE}"),
        code("\n".join(lines), "answers"),
    ]
    return numbered(notebook, [*notebook["cells"], *cells])


def _quoted(words: str) -> str:
    return json.dumps(words, ensure_ascii=False)
