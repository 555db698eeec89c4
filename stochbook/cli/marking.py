"""The command that marks what was handed in."""

from pathlib import Path
from typing import Annotated

import typer


def mark(
    answers: Annotated[
        list[Path],
        typer.Argument(
            metavar="ANSWERS...", help="Answer sheets, notebooks, folders, or the platform's zip."
        ),
    ],
    key: Annotated[Path, typer.Option(metavar="FILE", help="The key.csv of the handouts.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write marks and feedback here. With --roster: marks."),
    ] = None,
    roster: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The platform's export, to fill in as gradebook.csv."),
    ] = None,
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The roster's assignment, if it has several."),
    ] = None,
    points: Annotated[
        float | None,
        typer.Option(metavar="N", help="Full marks. Default: the roster's maximum, or else 100."),
    ] = None,
    feedback: Annotated[bool, typer.Option(help="Write a page for each student.")] = True,
) -> None:
    """Mark what was handed in, and write feedback and a gradebook."""
    from lib.inputs import require
    from stochbook.teaching.marking import run

    require(roster or (column is None and points is None), "--column and --points need --roster.")
    out = out or (Path("marks") if roster else None)
    run.mark(run.Request(answers, key, out, roster, column, points, feedback))
