"""The commands that start a book of one's own, and a chapter in it."""

import os
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    chapters: Annotated[
        str | None, typer.Option(metavar="A,B", help="The chapters to copy, or none. Default: all.")
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The book's title.")] = None,
    author: Annotated[str | None, typer.Option(metavar="TEXT", help="Its author.")] = None,
) -> None:
    """Make an editable copy of the book, or of some of its chapters."""
    from lib.inputs import require
    from stochbook import console
    from stochbook.book import copy
    from stochbook.files import check_writable, write_all

    files = copy.files(chapters, title, author)
    for path in (folder / name for name in files):
        require(not os.path.lexists(path), f"{path} exists, and init never overwrites a file.")
    for parent in {(folder / name).parent for name in files} | {folder / "notebooks"}:
        check_writable(parent)
    write_all(folder, files)
    (folder / "notebooks").mkdir(exist_ok=True)
    console.out.print(f"Copied the book to {folder}. In that folder, stochbook book builds it.")


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as random_walk.")],
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Its heading. Default: from its name.")
    ] = None,
) -> None:
    """Write a small working chapter in your copy of the book, and list it."""
    from stochbook import console
    from stochbook.book import copy, template
    from stochbook.engine.adoption import title_from
    from stochbook.files import write_all
    from stochbook.project import Project

    project = Project.find()
    heading = title_from(name) if title is None else copy.one_line("--title", title)
    write_all(project.root, template.files(project, name, heading))
    path = os.path.relpath(project.root / f"notebooks/{name}.ipynb")
    console.out.print(f"Wrote {path}, and listed it in _toc.yml. Try stochbook run {name}.")
