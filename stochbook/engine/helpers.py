"""The modules that a notebook imports from its own folder, as it can in Jupyter."""

import ast
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from pathlib import Path

from lib.inputs import require
from stochbook.project import LIB

#: Each file's path within the notebook's folder, and its content.
Helpers = tuple[tuple[str, bytes], ...]
_NEVER = {"lib", "stochbook", *sys.stdlib_module_names}


def imported(cells: Iterable[str], folder: Path) -> Helpers:
    """The files in `folder` that this code imports, and those that they import in turn."""

    def files(name: str) -> Helpers:
        paths = sorted([*folder.glob(f"{name}.py"), *folder.glob(f"{name}/**/*.py")])
        return tuple((p.relative_to(folder).as_posix(), p.read_bytes()) for p in paths)

    cells = list(cells)
    _refuse_imports_from_another_lib(cells, folder)
    return _followed(cells, files)


def needed(cells: Iterable[str], helpers: Helpers) -> Helpers:
    """Those of `helpers` that this code imports, directly or not."""
    return _followed(cells, lambda name: tuple(h for h in helpers if _top(h[0]) == name))


@contextmanager
def importable(folder: str, helpers: Helpers) -> Iterator[None]:
    """Lets `helpers` be imported. Afterwards they are forgotten, as another chapter has its own."""
    if not helpers:
        yield
        return
    place, writes = str(Path(folder).absolute()), sys.dont_write_bytecode
    # As in IPython, the folder comes after the standard library and before installed packages.
    packages = (k for k, entry in enumerate(sys.path) if entry.endswith("-packages"))
    sys.path.insert(next(packages, len(sys.path)), place)
    sys.dont_write_bytecode = True  # a compiled file can miss an edit made within a second of it
    invalidate_caches()
    own = {_top(name) for name, _ in helpers} - sys.modules.keys()
    try:
        yield
    finally:
        sys.path.remove(place)
        sys.dont_write_bytecode = writes
        for name in [name for name in sys.modules if _top(name) in own]:
            del sys.modules[name]


def warn_of_another_lib(folder: Path) -> None:
    """Our commands ignore a `lib` beside the notebook, but Jupyter would import it."""
    for path in (folder / "lib.py", folder / "lib/__init__.py"):
        if path.is_file() and path.resolve().parent != LIB.resolve():
            print(
                f"Warning: {path} is ignored here, but in Jupyter it hides stochbook's package "
                "lib. Rename it.",
                file=sys.stderr,
            )


def _refuse_imports_from_another_lib(cells: list[str], folder: Path) -> None:
    for name in (name for code in cells for name in _names(code) if name.startswith("lib.")):
        part = name.split(".")[1]
        theirs = [folder / "lib.py", folder / f"lib/{part}.py", folder / f"lib/{part}"]
        require(
            any(LIB.glob(f"{part}*")) or not any(path.exists() for path in theirs),
            f"The notebook imports lib.{part} from your own lib, in {folder}. That name hides "
            "stochbook's package lib, which every chapter needs.\nRename yours.",
        )


def _followed(cells: Iterable[str], files: Callable[[str], Helpers]) -> Helpers:
    waiting, seen = list(cells), set(_NEVER)
    found: Helpers = ()
    while waiting:
        for name in set(map(_top, _names(waiting.pop()))) - seen:
            seen.add(name)
            found += (own := files(name))
            waiting += [content.decode(errors="replace") for _, content in own]
    return tuple(sorted(found))


def without_magics(code: str) -> str:
    """The code with `pass` in place of each magic and each shell line."""
    return re.sub(r"(?m)^(\s*)(\w+\s*=\s*)?[%!].*$", r"\1pass", code)


def _top(name: str) -> str:
    return re.split(r"[./]", name)[0]


def _names(code: str) -> Iterator[str]:
    """The full name of everything that the code imports. Magics and shell lines are passed over."""
    if "import" not in code:
        return
    for attempt in (code, without_magics(code)):
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(attempt.lstrip("\ufeff"))):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    yield from (f"{node.module}.{alias.name}" for alias in node.names)
            return
