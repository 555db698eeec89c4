"""The reference of `lib`, read from its source so that nothing has to be imported."""

import ast
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

from lib.suite.pieces import Blocks, Html, wrapped
from lib.suite.project import LIB


def blocks(*patterns: str) -> Blocks:
    """A section for each file that matches: all its public names, or `PATTERN:NAME,NAME`."""
    found: Blocks = []
    for pattern, _, names in (pattern.partition(":") for pattern in patterns):
        for path in sorted(LIB.glob(pattern)):
            found += [] if path.name.startswith("_") else _module(path, names)
    return found


def _module(path: Path, names: str) -> Blocks:
    tree = ast.parse(path.read_bytes())
    if names:
        tree.body = [node for node in tree.body if getattr(node, "name", "") in names.split(",")]
    name = ".".join(path.relative_to(LIB.parent).with_suffix("").parts)
    return [f"### `{name}`", *wrapped("sb-reference", [Html(_doc(tree) + _members(tree))])]


def _members(parent: ast.Module | ast.ClassDef) -> str:
    entries = "".join(_entries(parent))
    return f"<dl>{entries}</dl>" if entries else ""


def _entries(parent: ast.Module | ast.ClassDef) -> Iterator[str]:
    for node in parent.body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_"):
            inner = _members(node) if isinstance(node, ast.ClassDef) else ""
            head = f"<code><b>{node.name}</b>{escape(_signature(node))}</code>"
            yield f"<dt>{head}</dt><dd>{_doc(node)}{inner}</dd>"


def _signature(node: ast.ClassDef | ast.FunctionDef) -> str:
    if isinstance(node, ast.ClassDef):
        for member in node.body:
            if isinstance(member, ast.FunctionDef) and member.name == "__init__":
                return _signature(member)
        fields = [
            ast.unparse(field.target) + (f"={ast.unparse(field.value)}" if field.value else "")
            for field in node.body
            if isinstance(field, ast.AnnAssign) and not ast.unparse(field.target).startswith("_")
        ]
        return f"({', '.join(fields)})"
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        return ""
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return "(" + re.sub(r"^(self|cls)\b(, )?", "", ast.unparse(node.args)) + ")"


def _doc(node: ast.Module | ast.ClassDef | ast.FunctionDef) -> str:
    paragraphs = escape(ast.get_docstring(node) or "").split("\n\n")
    return "".join(
        f"<p><code>{text.strip()}</code></p>"
        if text.startswith(" ")
        else "<p>" + re.sub(r"`([^`]+)`", r"<code>\1</code>", text) + "</p>"
        for text in paragraphs
        if text
    )
