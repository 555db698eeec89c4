"""The command that serves the book."""

import re
from typing import Annotated

import typer

from stochbook.cli import options


def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. For a class, 0.0.0.0.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="With 0, any port that is free.")
    ] = 8000,
    jobs: options.Jobs = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A further name that readers use for it. Repeatable."),
    ] = None,
) -> None:
    """Build the book if need be, and serve it with a form that reruns each chapter."""
    from lib.inputs import require
    from stochbook.project import Project
    from stochbook.serve import server

    for name in allow_host or []:
        require(
            re.fullmatch(r"[\w.-]+", name, re.ASCII),
            f"--allow-host {name} must be a name alone, such as book.example.edu.",
        )
    raise typer.Exit(server.serve(Project.find(), host, port, jobs, allow_host or []))
