"""The commands that list the chapters and run one."""

import math
from pathlib import Path
from typing import Annotated

import typer

from stochbook.cli import options


def list_(chapter: Annotated[str | None, typer.Argument(metavar="[CHAPTER]")] = None) -> None:
    """List the chapters, or one chapter's parameters."""
    from stochbook.console import out, print_table
    from stochbook.engine.chapter import Chapter, title
    from stochbook.project import Project

    project = Project.find()
    if chapter is None:
        titles = [(n, title(Chapter.read(project.path(n)).notebook())) for n in project.names]
        print_table(("Chapter", "Title"), titles)
    elif declared := Chapter.read(project.path(chapter)).declared.values():
        rows = [(p.name, _typed(p.default), p.kind.allowed, p.unit, p.meaning) for p in declared]
        print_table(("Parameter", "Default", "Range", "Unit", "Meaning"), rows)
    else:
        out.print(f"{chapter} has no parameters. Assign them in a cell with the tag parameters.")


def _typed(value: object) -> str:
    """A default as it would be typed. A fraction is written as the page writes it."""
    from lib.inputs.parameters import spell
    from lib.report.words import quoted

    if isinstance(value, float) and math.isfinite(value) and "/" in quoted(value):
        return quoted(value).replace("−", "-")
    return repr(value) if isinstance(value, dict) else spell(value)


def run(
    chapter: options.ChapterName,
    parameter: options.Parameters = None,
    file: options.ParameterFile = None,
    out: options.Out = Path("results"),
    everything: Annotated[
        bool, typer.Option("--all", help="Print every result with its key, after the answers.")
    ] = False,
) -> None:
    """Run a chapter with your own values, and write its notebook, page and results."""
    from lib.inputs import require
    from stochbook import console
    from stochbook.cli.answers import print_answers
    from stochbook.engine.chapter import results
    from stochbook.engine.ordinary import stale
    from stochbook.files import check_marked, check_writable, write_all

    project, chosen = options.chosen(chapter)
    changed = chosen.settle(options.given_values(chosen, file, parameter))
    suffixes = ["ipynb", "html", *["json"] * chosen.reports]
    written = [out / f"{chosen.name}.{suffix}" for suffix in suffixes]
    require(
        written[0].resolve() != project.path(chapter).resolve(),
        f"--out {out} would replace the notebook that is being run. Choose another folder.",
    )
    check_writable(out)
    check_marked(written)
    for name in stale(chosen.declared, changed):
        console.err.print(
            f"Warning: {name} is computed in the parameters cell, before your values are set. "
            "Set it too, or move its line to a later cell."
        )

    from stochbook.engine.execute import execute

    with console.err.status("Running"):
        notebook = execute(chosen, changed, meanwhile="stochbook.pages.outputs")
        from stochbook.pages.outputs import outputs

        write_all(out, outputs(project, chosen.name, notebook))
    if results(notebook):
        print_answers(notebook, everything)
    console.out.print("Wrote " + ", ".join(map(str, written)))
    console.warn_of_disagreement(results(notebook))
