"""Which statements of a chapter's setup cells would run on a student's computer."""

import ast
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy

from stochbook.engine.helpers import Helpers, needed

#: What a student is taken to have, besides Python's own modules.
PACKAGES = ("numpy", "scipy", "matplotlib")
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_EXPRESSIONS = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def split(cells: Iterable[str]) -> Iterator[tuple[ast.stmt, str]]:
    """Each statement with its source. An import of several names counts as one for each."""
    for code in cells:
        lines = code.split("\n")
        for node in ast.parse(code).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    single = copy(node)
                    single.names = [alias]
                    yield single, ast.unparse(single)
            elif isinstance(node, _SCOPES):
                first = min(part.lineno for part in [node, *node.decorator_list])
                yield node, "\n".join(lines[first - 1 : node.end_lineno])
            else:
                yield node, ast.get_source_segment(code, node) or ""


def is_import(node: ast.AST) -> bool:
    return isinstance(node, ast.Import | ast.ImportFrom)


def binds(node: ast.AST) -> list[str]:
    """The global names that a statement sets."""
    if isinstance(node, _SCOPES):
        return [node.name]
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return [node.id]
    inside = () if isinstance(node, _EXPRESSIONS) else ast.iter_child_nodes(node)
    return [name for child in inside for name in binds(child)]


def reads(node: ast.AST) -> set[str]:
    """The global and built-in names that a statement uses."""
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    used = {name for child in ast.iter_child_nodes(node) for name in reads(child)}
    if isinstance(node, _SCOPES + _EXPRESSIONS):
        used -= {part.arg for part in ast.walk(node) if isinstance(part, ast.arg)}
        used -= {name for child in ast.iter_child_nodes(node) for name in binds(child)}
    return used


def packages(node: ast.AST) -> set[str]:
    """The packages that a statement or a module imports."""
    found = set()
    for part in ast.walk(node):
        if isinstance(part, ast.Import):
            found |= {alias.name for alias in part.names}
        elif isinstance(part, ast.ImportFrom) and part.module and not part.level:
            found.add(part.module)
    return {name.partition(".")[0] for name in found}


def _can_import(node: ast.stmt, helpers: Helpers) -> bool:
    own, wanted = needed([ast.unparse(node)], helpers), packages(node)
    for _, content in own:
        with suppress(SyntaxError):  # such a file of a package is never imported
            wanted |= packages(ast.parse(content))
    tops = {path.partition("/")[0].removesuffix(".py") for path, _ in own}
    return wanted <= {*PACKAGES, *sys.stdlib_module_names, *tops}


def standing_alone(
    nodes: Sequence[ast.stmt], missing: Collection[str], helpers: Helpers
) -> list[ast.stmt]:
    """The statements that need no other package, no `missing` name, and no statement that does."""
    kept = [node for node in nodes if _can_import(node, helpers)]
    while True:
        lost = {*missing, *(name for node in nodes if node not in kept for name in binds(node))}
        if not (dependent := [node for node in kept if reads(node) & lost]):
            return kept
        kept = [node for node in kept if node not in dependent]
