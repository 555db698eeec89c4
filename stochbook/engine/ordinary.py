"""An ordinary papermill parameters cell, in which a parameter has the type of its default."""

import ast
import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from lib.inputs import InputError
from lib.inputs.parameters import Parameter, declarations, kinds
from stochbook.engine.helpers import without_magics

_ALLOWED = {
    "int": "a whole number",
    "float": "a number",
    "number": "a number",
    "str": "text",
    "list": "a list, such as [1, 2]",
    "dict": "a dict, such as {'a': 1}",
    "any": "a number, text, a list or a dict",
}


class Formula(str):
    """The source of a default that only the notebook can compute."""


@dataclass(frozen=True)
class Like(kinds.Kind):
    """Any value of a Python type. A "number" stays whole if it is whole."""

    type: str

    @property
    def allowed(self) -> str:
        return _ALLOWED[self.type]

    def parse(self, value: object) -> Any:
        if self.type == "str" and isinstance(value, str | int | float):
            return str(value)
        value = _literal(value)
        if self.type in ("any", type(value).__name__):
            return value
        if self.type in ("int", "float", "number") and type(value) in (int, float):
            if self.type != "float" and value % 1 == 0:  # type: ignore[operator]
                return int(value)  # type: ignore[call-overload]
            if self.type != "int":
                return float(value)  # type: ignore[arg-type]
        raise ValueError("another type")


def _literal(value: object) -> object:
    """Text as the value that it spells, if any. A parameter file holds nested lists of text."""
    if isinstance(value, list | tuple):
        return [*map(_literal, value)]
    if isinstance(value, dict):
        return {key: _literal(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    words = {"true": True, "false": False, "none": None, "null": None}
    if value.lower() in words:
        return words[value.lower()]
    with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return _listed(ast.literal_eval(value))
    with suppress(ValueError, ArithmeticError):
        return float(Fraction(value) if "/" in value else value)
    return value


def _listed(value: object) -> object:
    """Papermill would turn a tuple into text."""
    return [*map(_listed, value)] if isinstance(value, list | tuple) else value


def _default(node: ast.expr) -> Any:
    try:
        return _listed(eval(ast.unparse(node), {"__builtins__": {}}))
    except Exception:  # it needs an import or another variable
        return Formula(ast.unparse(node))


def _kind(default: object, annotation: str) -> kinds.Kind:
    name = annotation.partition("[")[0].lower()
    if name not in (*_ALLOWED, "bool") or default is None:
        name = "number" if type(default) is int else type(default).__name__
    return kinds.Flag if name == "bool" else Like(name if name in _ALLOWED else "any")


def _assigned(target: ast.expr, value: ast.expr) -> list[tuple[str, ast.expr]]:
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        return [p for pair in zip(target.elts, value.elts, strict=False) for p in _assigned(*pair)]
    return [(target.id, value)] if isinstance(target, ast.Name) else []


def parameters(cell: str) -> dict[str, Parameter]:
    """Each name that the cell assigns. Its other statements are passed over."""
    code = without_magics(cell)
    try:
        statements = ast.parse(code).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the parameters cell: {error.msg}.") from None
    found = {}
    for node in statements:
        if not isinstance(node, ast.Assign | ast.AnnAssign) or not node.value:
            continue
        last = code.encode().split(b"\n")[(node.end_lineno or node.lineno) - 1]
        comment = last[node.end_col_offset :].decode().partition("#")[2].strip()
        annotation = ast.unparse(node.annotation) if isinstance(node, ast.AnnAssign) else ""
        for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
            for name, value in _assigned(target, node.value):
                default = _default(value)
                found[name] = Parameter(name, _kind(default, annotation), default, comment, "", "")
        if annotation[:1].isupper():
            with suppress(InputError):  # a type from lib.inputs holds here too
                found |= declarations(f"{ast.unparse(node)}  # {comment}")
    return found


def stale(declared: dict[str, Parameter], changed: dict[str, Any]) -> list[str]:
    """The parameters whose defaults were computed from one that is set only after that."""
    return [
        name
        for name, parameter in declared.items()
        if isinstance(parameter.default, Formula) and name not in changed
        if changed.keys() & set(re.findall(r"\w+", parameter.default))
    ]
