"""The arguments and options that several commands share."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from lib.suite.chapter import Chapter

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
    from lib.inputs.files import read_parameter_file

    values: dict[str, Any] = {}
    if file:
        content = read_parameter_file(file)
        if {"format", "parameters", "results"} <= set(content):
            content, file = content["parameters"], Path()  # its paths are as they were typed
        elif isinstance(content.get(chapter.name), dict):  # a file for the whole book
            content = content[chapter.name]
        values = chapter.from_file(content, file)
    return values | assignments("-p", flags)


def held_values(
    chapter: "Chapter", file: Path | None, flags: list[str] | None, flag: str, free: Collection[str]
) -> dict[str, Any]:
    """The given values, less those that `flag` frees. It wins over `-f` and clashes with `-p`."""
    from lib.inputs import require

    for name in assignments("-p", flags):
        require(name not in free, f"{name} is set with both -p and {flag}.")
    return {k: v for k, v in given_values(chapter, file, flags).items() if k not in free}
