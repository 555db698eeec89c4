"""The command that makes a question bank for Moodle."""

from pathlib import Path
from typing import Annotated

import typer

from stochbook.cli import options


def quiz(
    chapter: options.ChapterName,
    variants: Annotated[
        int, typer.Option(min=1, max=1000, metavar="N", help="How many questions to write.")
    ] = 20,
    out: options.Out = Path("quiz"),
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="With its number, fixes a variant.")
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
    """Make a Moodle question bank that marks itself, with one question for each variant."""
    from stochbook import console
    from stochbook.engine import processes

    if not scheduler:  # the children's imports go on beside ours
        processes.warm_up(kernels=False, also=["stochbook.teaching.quiz"])
    from stochbook.teaching.quiz import write

    _, chosen = options.chosen(chapter)
    ranges = options.assignments("--vary", vary, "LOW:HIGH")
    fixed = options.held_values(chosen, file, parameter, "--vary", ranges)
    bank = write(chosen, variants, ranges, fixed, seed, out, jobs, scheduler)
    console.out.print(f"Import {bank} into a question bank, in the Moodle XML format.")
