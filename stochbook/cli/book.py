"""The commands that build the whole book."""

from pathlib import Path
from typing import Annotated

import typer

from stochbook.cli import options


def book(
    file: options.BookFile = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the site goes. Default: _build/html.")
    ] = None,
    jobs: options.Jobs = None,
    student: Annotated[
        bool, typer.Option("--student", help="Questions and exercises only, in _build/student.")
    ] = False,
) -> None:
    """Execute the chapters that changed, and build the site."""
    from stochbook import console
    from stochbook.book import site
    from stochbook.project import Project

    if student:
        from stochbook.teaching.student import edition

        folder = site.build(Project.find(), file, out, jobs, edition)
    else:
        folder = site.build(Project.find(), file, out, jobs)
    console.out.print(f"The book is at {(folder / 'index.html').absolute()}")


def pdf(
    file: options.BookFile = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where stochbook.pdf goes. Default: _build.")
    ] = None,
    jobs: options.Jobs = None,
) -> None:
    """Print the whole book, with its solutions. Needs Chromium."""
    from stochbook import console
    from stochbook.book.pdf import build
    from stochbook.project import Project

    console.out.print(f"The PDF is at {build(Project.find(), file, out, jobs).absolute()}")
