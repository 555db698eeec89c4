"""The commands for a lecturer. Each imports what it needs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

from lib.suite import options


def slides(
    chapter: options.ChapterName,
    parameter: options.Parameters = None,
    file: options.ParameterFile = None,
    out: options.Out = Path("slides"),
) -> None:
    """Make a deck to lecture from: one HTML file that works offline."""
    from lib.suite.files import check_marked, check_writable, write_all
    from lib.suite.project import Project

    project = Project.find()
    chosen = project.chapter(chapter)
    changed = chosen.settle(options.given_values(chosen, file, parameter))
    path = out / f"{chosen.name}.slides.html"
    check_writable(out)
    check_marked([path])

    from lib.suite import console
    from lib.suite.chapter import results
    from lib.suite.run import executed
    from lib.suite.slides import deck

    with console.err.status("Running"):
        notebook = executed(chosen, changed)
    write_all(out, {path.name: deck(project, notebook)})
    console.out.print(f"Wrote {path}")
    console.warn_of_disagreement(results(notebook))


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
    from lib.suite import console
    from lib.suite.handouts import KEY, write
    from lib.suite.project import Project
    from lib.suite.roster import read_roster

    project = Project.find()
    chosen = project.chapter(chapter)
    ranges = options.assignments("--vary", vary, "LOW:HIGH")
    fixed = options.held_values(chosen, file, parameter, "--vary", ranges)
    students = read_roster(roster)
    write(project, chosen, students, ranges, fixed, seed, out, jobs, scheduler)
    console.out.print(f"Hand out the folders in {out / 'students'}. The key is {out / KEY}.")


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
    from lib.suite import console, marking
    from lib.suite.files import Output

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


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make an editable copy of the book."""
    import os

    from lib.inputs import require
    from lib.suite import console
    from lib.suite.files import check_writable, read_all, write_all
    from lib.suite.project import SHIPPED, Project

    notebooks = read_all(SHIPPED / "notebooks")
    files = Project(SHIPPED, folder).sources()
    files |= {f"notebooks/{n}": content for n, content in notebooks.items() if n.endswith(".ipynb")}
    for path in (folder / name for name in files):
        require(not os.path.lexists(path), f"{path} exists, and init never overwrites a file.")
    for parent in {(folder / name).parent for name in files}:
        check_writable(parent)
    write_all(folder, files)
    console.out.print(f"Copied the book to {folder}. In that folder, stochbook book builds it.")
