"""Python values as source code that needs nothing but NumPy."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

WIDTH = 88


def plain(value: Any) -> Any:
    """A value made of numbers, texts, containers and arrays. Any other raises a TypeError."""
    if hasattr(value, "to_numpy"):  # a table or a column of pandas
        is_table = hasattr(value, "columns")
        return plain(dict(value.items()) if is_table else value.to_numpy())
    if isinstance(value, np.ndarray):
        return value if value.dtype.kind in "biufUM" else np.array(plain(value.tolist()), object)
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or type(value) in (bool, int, float, str, bytes, range):
        return value
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=repr)
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(plain, value))
    raise TypeError(f"a value of the type {type(value).__name__} can't be written out")


def is_plain(value: Any) -> bool:
    try:
        plain(value)
    except (TypeError, RecursionError):
        return False
    return True


def record(value: Any) -> dict[str, Any]:
    """The plain fields of a dataclass, such as one that a reader of `lib` returns."""
    names = [f.name for f in fields(value)] if is_dataclass(type(value)) else []
    found = {name: getattr(value, name) for name in names if not name.startswith("_")}
    return {name: plain(item) for name, item in found.items() if is_plain(item)}


def spelled(value: Any, indent: str = "") -> str:
    """The source of a plain value, which gives the same value to the last digit."""
    inner = indent + "    "
    if isinstance(value, np.ndarray):
        kind = {"M": f', dtype="{value.dtype}"', "O": ", dtype=object"}.get(value.dtype.kind, "")
        items = (value.astype(str) if value.dtype.kind == "M" else value).tolist()
        return f"np.array({spelled(items, indent)}{kind})"
    if isinstance(value, dict):
        pairs = [f"{spelled(key)}: {spelled(item, inner)}" for key, item in value.items()]
        return _enclosed("{}", pairs, indent, packed=False)
    if isinstance(value, list | tuple):
        items = [spelled(item, inner) for item in value]
        if isinstance(value, tuple) and len(items) == 1:
            return f"({items[0]},)"
        flat = not any(isinstance(item, list | dict | np.ndarray | bytes) for item in value)
        return _enclosed("[]" if isinstance(value, list) else "()", items, indent, flat)
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    text = repr(value)
    return f'"{text[1:-1]}"' if isinstance(value, str) and not {'"', "'"} & set(value) else text


def _enclosed(brackets: str, items: list[str], indent: str, packed: bool) -> str:
    """On one line if that is short. Else an item on each line, or as many as fit if `packed`."""
    if len(line := ", ".join(items)) <= WIDTH - 24 and "\n" not in line:
        return brackets[0] + line + brackets[1]
    lines: list[str] = []
    for item in items:
        if packed and lines and len(lines[-1]) + len(item) + 2 <= WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{indent}    {item},")
    return "\n".join([brackets[0], *lines, indent + brackets[1]])
