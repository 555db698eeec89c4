"""The answers in a student's notebook. Its code is parsed, and never run."""

import ast
import json
import re
import warnings
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from lib.inputs import InputError, require
from stochbook.teaching.marking.papers import Paper

_LONGEST_CELL = 100_000
_NOT_RUN = (
    "The notebook has no saved value for this. Run the cell of answers, save, and hand it in."
)
_STALE = "Some answers come from saved output, which is older than the notebook's last change."
_ENTRY = re.compile(r"""(?m)^[ \t]*(["'])(.{1,200}?)\1 ?:([^#\n]*)""")


def read(text: str, results: Collection[str]) -> Paper:
    """A literal value comes from the source, and any other from what the cell printed."""
    try:
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
        found = [(_joined(cell["source"]), _printed(cell)) for cell in cells]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("The notebook is damaged.") from None
    paper, has_cell = Paper("", decimal_mark=".", is_notebook=True), False
    for number, (source, printed) in enumerate(found):
        if id := re.search(r"""(?m)^student_id *= *(?:(["']).*\1|\d+)""", source):
            paper.who = _literal(id[0].partition("=")[2].strip()) or ""
        if len(source) > _LONGEST_CELL or not re.search(r"\banswers\b", source):
            continue
        written = _entries(source, results)
        has_cell = has_cell or bool(written)
        for result in results:
            _take(paper, result, written.get(result), printed.get(result, "None"))
        if _is_stale(written, printed, _run_later(cells, number)):
            paper.remarks = [_STALE]
    require(has_cell, "The notebook has no cell that assigns this assignment's results to answers.")
    return paper


def _run_later(cells: list[dict[str, Any]], number: int) -> str:
    """The code that was run after this cell."""
    counts = [n if isinstance(n := cell.get("execution_count"), int) else 0 for cell in cells]
    later = (cell for cell, n in zip(cells, counts, strict=True) if n > counts[number])
    return "\n".join(_joined(cell["source"]) for cell in later)


def _is_stale(written: dict[str, str], printed: dict[str, str], later: str) -> bool:
    """Whether output is relied on, although a number was typed or a variable set after it."""
    literals = {result: _literal(code) for result, code in written.items() if result in printed}
    computed = [written[result] for result, literal in literals.items() if literal is None]
    names = {name for code in computed for name in re.findall(r"[^\W\d]\w*", code)}
    for result, literal in literals.items():
        with suppress(ValueError):  # it is no plain number
            typed = float(literal or "")
            if computed and (printed[result] == "None" or float(printed[result]) != typed):
                return True
    return bool(names & set(re.findall(r"(?m)^(\w+) *=(?!=)", later)))


def _take(paper: Paper, result: str, code: str | None, printed: str) -> None:
    """A later cell replaces an answer, but never empties one."""
    literal = "" if code is None else _literal(code)
    if answer := literal or ("" if printed == "None" else printed):
        if code is not None or result not in paper.answers or result in paper.problems:
            paper.answers[result] = answer
            paper.problems.pop(result, None)
    elif code and literal is None:
        paper.answers[result], paper.problems[result] = code, _NOT_RUN


def _joined(text: str | list[str]) -> str:
    """Half of a surrogate pair, which JSON and Python can spell, could not be written."""
    return "".join(text).encode(errors="replace").decode()


def _printed(cell: dict[str, Any]) -> dict[str, str]:
    text = "".join(_joined(output.get("text", "")) for output in cell.get("outputs", []))
    pairs = (line.partition(" = ") for line in text.splitlines())
    return {result: value.strip() for result, sign, value in pairs if sign}


def _parsed(code: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _entries(source: str, results: Collection[str]) -> dict[str, str]:
    """Each result that a cell assigns, with the code of its value."""
    source = re.sub(r"(?m)^[%!].*$", "", source)
    if not (tree := _parsed(source)):  # as after 0,25 or 8 days, so its lines are read as text
        lines = _ENTRY.finditer(source) if re.search(r"(?m)^answers *=", source) else ()
        return {line[2]: line[3].strip().rstrip(",") for line in lines if line[2] in results}
    pairs: list[tuple[ast.expr | None, ast.expr]] = []
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name("answers")], ast.Dict(keys, values)):
                pairs += zip(keys, values, strict=True)
            case ast.Assign([ast.Subscript(ast.Name("answers"), key)], value):
                pairs.append((key, value))
    nodes = {str(name.value): code for name, code in pairs if isinstance(name, ast.Constant)}
    return {r: ast.get_source_segment(source, nodes[r]) or "" for r in results if r in nodes}


def _literal(code: str) -> str | None:
    """The text of a number or a string, nothing for None, and None for anything to compute."""
    if not (tree := _parsed(code)):
        return None if "\n" in code else code
    match tree.body:
        case [] | [ast.Expr(ast.Constant(None))]:
            return ""
        case [ast.Expr(ast.Constant(str(text)))]:
            return _joined(text).strip()
        case [ast.Expr(ast.Constant() | ast.UnaryOp(operand=ast.Constant()))]:
            return code
        case [ast.Expr(ast.Tuple([ast.Constant(), ast.Constant()]))]:
            return code.strip("()")
        case [ast.Expr(ast.BinOp(ast.Constant(), ast.Div(), ast.Constant()))]:
            return code
        case [ast.Expr(ast.Attribute(ast.Name("np" | "numpy" | "math"), "inf"))]:
            return "inf"
    return None
