"""The arguments and options that several commands share."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from stochbook.engine.chapter import Chapter
    from stochbook.project import Project

ChapterName = Annotated[
    str, typer.Argument(metavar="CHAPTER", help="A name, such as measles, or a notebook's path.")
]
Parameters = Annotated[
    list[str] | None,
    typer.Option("-p", "--parameter", metavar="NAME=VALUE", help="Set a parameter. Repeatable."),
]
ParameterFile = Annotated[
    Path | None,
    typer.Option("-f", "--file", metavar="FILE", help="YAML or JSON with parameters. -p wins."),
]
BookFile = Annotated[
    Path | None,
    typer.Option("-f", "--file", metavar="FILE", help="YAML or JSON: parameters by chapter."),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", min=1, metavar="N", help="Notebooks at a time. Default: one per core."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Do the work on this Dask cluster."),
]


def chosen(chapter: str) -> tuple["Project", "Chapter"]:
    """The book that the user stands in, and the chapter that a name or a path stands for."""
    from stochbook import console
    from stochbook.engine.adoption import missing_images
    from stochbook.engine.chapter import Chapter, source
    from stochbook.engine.helpers import warn_of_another_lib
    from stochbook.project import Project

    project = Project.find()
    found = Chapter.read(project.path(chapter))
    warn_of_another_lib(project.path(chapter).parent)
    for cell in found.notebook()["cells"]:
        for image in missing_images(source(cell)) if cell["cell_type"] == "markdown" else ():
            console.err.print(f"Warning: {project.path(chapter)} shows {image}, which is missing.")
    return project, found


def assignments(flag: str, given: list[str] | None, form: str = "VALUE") -> dict[str, str]:
    """The names and unparsed values of a repeated `NAME=VALUE` option."""
    from lib.inputs import require

    values: dict[str, str] = {}
    for item in given or []:
        name, equals, value = (part.strip() for part in item.partition("="))
        require(name and equals, f"{flag} {item} must have the form {flag} NAME={form}.")
        require(name not in values, f"{name} is set twice with {flag}.")
        values[name] = value
    return values


def given_values(chapter: "Chapter", file: Path | None, flags: list[str] | None) -> dict[str, Any]:
    """The values of `-f`, then those of `-p`. A results file stands for the values of its run."""
    from stochbook.engine.given import read_values

    values: dict[str, Any] = {}
    if file:
        content, beside, _ = read_values(file)
        if isinstance(content.get(chapter.name), dict):  # a file for the whole book
            content = content[chapter.name]
        values = chapter.from_file(content, beside)
    return values | assignments("-p", flags)


def held_values(
    chapter: "Chapter", file: Path | None, flags: list[str] | None, flag: str, free: Collection[str]
) -> dict[str, Any]:
    """The given values, less those that `flag` frees. It wins over `-f` and clashes with `-p`.

    The commands that vary a chapter do so for its results, so it must have a Report.
    """
    from lib.inputs import require

    require(
        chapter.reports,
        f"{chapter.name} makes no Report, so it has none of the results that this command needs. "
        "The guide's page on writing a chapter shows how to add one.",
    )
    for name in assignments("-p", flags):
        require(name not in free, f"{name} is set with both -p and {flag}.")
    return {k: v for k, v in given_values(chapter, file, flags).items() if k not in free}
