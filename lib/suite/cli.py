"""The `stochbook` command. Each command imports what it needs, so that `--help` is quick."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from lib.suite import options, teaching

app = typer.Typer(
    help="An executable book of worked problems in stochastic modelling.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.command("list")
def list_(chapter: Annotated[str | None, typer.Argument(metavar="[CHAPTER]")] = None) -> None:
    """List the chapters, or one chapter's parameters."""
    from lib.inputs.parameters import spell
    from lib.suite.chapter import title
    from lib.suite.console import print_table
    from lib.suite.project import Project

    project = Project.find()
    if chapter is None:
        titles = [(name, title(project.chapter(name).notebook())) for name in project.names]
        print_table(("Chapter", "Title"), titles)
    else:
        declared = project.chapter(chapter).declared.values()
        rows = [(p.name, spell(p.default), p.kind.allowed, p.unit, p.meaning) for p in declared]
        print_table(("Parameter", "Default", "Range", "Unit", "Meaning"), rows)


@app.command()
def run(
    chapter: options.ChapterName,
    parameter: options.Parameters = None,
    file: options.ParameterFile = None,
    out: options.Out = Path("results"),
) -> None:
    """Run a chapter with your own values, and write its notebook, page and results."""
    from lib.inputs import require
    from lib.suite.files import check_marked, check_writable
    from lib.suite.project import Project

    project = Project.find()
    chosen = project.chapter(chapter)
    changed = chosen.settle(options.given_values(chosen, file, parameter))
    written = [out / f"{chosen.name}.{suffix}" for suffix in ("ipynb", "html", "json")]
    require(
        written[0].resolve() != project.path(chapter).resolve(),
        f"--out {out} would replace the notebook that is being run. Choose another folder.",
    )
    check_writable(out)
    check_marked(written)

    from lib.suite import console
    from lib.suite.chapter import results
    from lib.suite.run import run as run_chapter

    with console.err.status("Running"):
        found = results(run_chapter(project, chosen, changed, out))
    console.print_results(found)
    console.out.print("\nWrote " + ", ".join(map(str, written)))
    console.warn_of_disagreement(found)


@app.command()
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
    from lib.suite import console, site
    from lib.suite.project import Project

    folder = site.build(Project.find(), file, out, jobs, student)
    console.out.print(f"The book is at {(folder / 'index.html').absolute()}")


@app.command()
def pdf(
    file: options.BookFile = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where stochbook.pdf goes. Default: _build.")
    ] = None,
    jobs: options.Jobs = None,
) -> None:
    """Print the whole book, with its solutions. Needs Chromium."""
    from lib.suite import console
    from lib.suite.pdf import build
    from lib.suite.project import Project

    console.out.print(f"The PDF is at {build(Project.find(), file, out, jobs).absolute()}")


@app.command()
def sweep(
    chapter: options.ChapterName,
    over: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=VALUES", help="A list, 0.7,0.8, or START:STOP:COUNT. Several make a grid."
        ),
    ],
    parameter: options.Parameters = None,
    file: options.ParameterFile = None,
    out: options.Out = Path("sweep"),
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a chapter at every point of a grid. The same command resumes."""
    from lib.suite import console
    from lib.suite import sweep as sweeps
    from lib.suite.errors import Failure
    from lib.suite.project import Project

    project = Project.find()
    chosen = project.chapter(chapter)
    swept = options.assignments("--over", over, "VALUES")
    fixed = options.held_values(chosen, file, parameter, "--over", swept)
    spots = sweeps.sweep(project, chosen, swept, fixed, out, jobs, scheduler)
    console.out.print(f"Wrote {out / sweeps.TABLE} and {out / sweeps.REPORT}")
    if failed := sum(spot.results is None for spot in spots):
        raise Failure(f"{failed} of {len(spots)} points failed. The same command tries them again.")


for command in (teaching.slides, teaching.handouts, teaching.mark, teaching.init):
    app.command()(command)


def main() -> None:
    """Exit with 0 when done, 2 on bad input, and 1 on anything else."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app()
    except SystemExit as stop:
        if stop.code != 128 + signal.SIGINT:
            raise
        sys.exit("Interrupted.")
    except Exception as error:
        from lib.inputs import InputError
        from lib.suite.errors import Failure

        if not isinstance(error, InputError | Failure | OSError):
            raise
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
