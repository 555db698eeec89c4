"""The command that marks what was handed in."""

from pathlib import Path
from typing import Annotated

import typer


def mark(
    answers: Annotated[
        list[Path], typer.Argument(metavar="ANSWERS...", help="Tables of what was handed in.")
    ],
    key: Annotated[Path, typer.Option(metavar="FILE", help="The key.csv of the handouts.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write marks.csv and scores.csv here.")
    ] = None,
) -> None:
    """Check submitted numbers against the key."""
    from stochbook import console
    from stochbook.files import Output
    from stochbook.teaching import marking

    lines = marking.mark(answers, key)
    if missed := [line for line in lines if line.mark in ("wrong", "unreadable")]:
        rows = [
            (x.id, x.result, x.submitted, f"{x.answer:.7g} ± {x.tolerance:g}", x.mark)
            for x in missed
        ]
        console.print_table(("Id", "Result", "Submitted", "Answer", "Mark"), rows)
        console.out.print()
    scores = [
        (
            id,
            name,
            f"{n['right']} of {n.total()}",
            f"{n['wrong'] + n['unreadable']}",
            f"{n['blank']}",
        )
        for id, name, n in marking.totals(lines)
    ]
    console.print_table(("Id", "Name", "Right", "Wrong", "Blank"), scores)
    if out:
        Output(out, "marks").publish(marking.tables(lines))
        console.out.print(f"\nWrote {out / 'marks.csv'} and {out / 'scores.csv'}")
