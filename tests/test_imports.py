"""Imports run downwards only."""

import ast
import sys

import pytest
from support import PROJECT, ROOT

from lib.suite.chapter import source

MAY_IMPORT = {
    "suite": {"suite", "report", "inputs", "models", "estimate"},
    "report": {"report", "inputs", "models", "estimate"},
    "inputs": {"inputs", "estimate"},
    "models": {"models", "estimate"},
    "estimate": set(),
    "__init__": set(),
}


def imported(code):
    """Every imported name in full, wherever in the code it stands."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports must be absolute"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("floor", MAY_IMPORT)
def test_lib(floor):
    floors = {p.stem for p in (ROOT / "lib").iterdir() if p.suffix == ".py" or any(p.glob("*.py"))}
    assert floors == set(MAY_IMPORT)
    for path in [*ROOT.glob(f"lib/{floor}.py"), *ROOT.glob(f"lib/{floor}/**/*.py")]:
        names = list(imported(path.read_bytes()))
        assert {name[1] for name in names if name[0] == "lib"} <= MAY_IMPORT[floor], path
        if floor in ("models", "estimate"):
            outside = {name[0] for name in names} - sys.stdlib_module_names
            assert outside <= {"lib", "numpy", "scipy"}, path


@pytest.mark.parametrize("name", PROJECT.names)
def test_notebooks_never_import_the_suite(name):
    cells = PROJECT.chapter(name).notebook()["cells"]
    code = "\n".join(source(cell) for cell in cells if cell["cell_type"] == "code")
    assert ["lib", "suite"] not in [parts[:2] for parts in imported(code)]
