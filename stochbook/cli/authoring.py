"""The commands that start a book of one's own."""

import os
from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make an editable copy of the book."""
    from lib.inputs import require
    from stochbook import console
    from stochbook.files import check_writable, read_all, write_all
    from stochbook.project import SHIPPED, Project

    notebooks = read_all(SHIPPED / "notebooks")
    files = Project(SHIPPED, folder).sources()
    files |= {f"notebooks/{n}": content for n, content in notebooks.items() if n.endswith(".ipynb")}
    for path in (folder / name for name in files):
        require(not os.path.lexists(path), f"{path} exists, and init never overwrites a file.")
    for parent in {(folder / name).parent for name in files}:
        check_writable(parent)
    write_all(folder, files)
    console.out.print(f"Copied the book to {folder}. In that folder, stochbook book builds it.")
