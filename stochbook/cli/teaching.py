"""The command that makes a class's assignments."""

from pathlib import Path
from typing import Annotated

import typer

from stochbook.cli import options


def handouts(
    chapter: options.ChapterName,
    roster: Annotated[
        Path, typer.Option(metavar="FILE", help="A table with a column of ids, of names, or both.")
    ],
    out: options.Out = Path("handouts"),
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="With the id, fixes a student's variant.")
    ] = 0,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW:HIGH", help="Draw a parameter from this range. Repeatable."),
    ] = None,
    parameter: options.Parameters = None,
    file: options.ParameterFile = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Make a different assignment for each student, with solutions and a key."""
    from stochbook import console
    from stochbook.teaching.handouts import KEY, write
    from stochbook.teaching.roster import read_roster

    project, chosen = options.chosen(chapter)
    ranges = options.assignments("--vary", vary, "LOW:HIGH")
    fixed = options.held_values(chosen, file, parameter, "--vary", ranges)
    students = read_roster(roster)
    write(project, chosen, students, ranges, fixed, seed, out, jobs, scheduler)
    console.out.print(f"Hand out the folders in {out / 'students'}. The key is {out / KEY}.")
