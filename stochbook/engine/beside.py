"""The data files that a notebook opens by a path from its own folder."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path


def named(code: Iterable[str], folder: Path) -> list[Path]:
    """Each file that the code names in quotes or after a magic, alone, by pattern or by folder."""
    text = "\n".join(code)
    names = set(re.findall(r"""["']([^"'\n]{1,200})(?=["'])""", text))
    names |= {word for line in re.findall(r"(?m)^\s*[%!].*", text) for word in line.split()[1:]}
    found = set()
    for name in names:
        with suppress(OSError, ValueError, NotImplementedError):  # most text is not a path
            found |= set(_files(name, folder))
    return sorted(found)


def _files(name: str, folder: Path) -> Iterator[Path]:
    if (folder / name).is_file():
        yield folder / name
    elif re.search(r"\w", pattern := re.sub(r"(?:\{[^{}]*\}|%\d*[ds]|\*)+", "*", name)):
        for path in folder.glob(pattern):
            for file in path.rglob("*") if path.is_dir() and "*" not in path.name else [path]:
                unwanted = file.suffix in (".ipynb", ".pyc") or file.name.startswith(".")
                if file.is_file() and not unwanted:
                    yield file
