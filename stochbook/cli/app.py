"""The `stochbook` command: its subcommands, its streams and its exit status."""

import atexit
import gc
import io
import os
import signal
import sys
from importlib.util import find_spec
from pathlib import Path

import typer

from stochbook.cli import authoring, book, chapters, marking, quiz, serve, slides, sweeps, teaching
from stochbook.engine import processes
from stochbook.errors import Failure

app = typer.Typer(
    help="An executable book of worked problems in stochastic modelling.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("list")(chapters.list_)
for command in (
    chapters.run,
    book.book,
    serve.serve,
    book.pdf,
    sweeps.sweep,
    slides.slides,
    teaching.handouts,
    marking.mark,
    quiz.quiz,
    authoring.init,
    authoring.new,
):
    app.command()(command)


def main() -> None:
    """Exit with 0 when done, 2 on bad input, and 1 on anything else."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _print_any_letter()
    _refuse_another_lib()
    # If JupyterLab is installed, jsonschema spends a second on this grammar, which we never use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    atexit.register(gc.freeze)  # searching every module for garbage only delays the exit
    if sys.argv[1:2] == ["run"]:  # the kernel's imports take longest, so they start first
        processes.warm_up()
    try:
        app(prog_name="stochbook")
    except SystemExit as stop:
        if stop.code != 128 + signal.SIGINT:
            raise
        sys.exit("Interrupted.")
    except Exception as error:
        from lib.inputs import InputError

        if not isinstance(error, InputError | Failure | OSError):
            raise
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _print_any_letter() -> None:
    """Windows writes redirected output in a code page that has no Greek letters.

    UTF-8 takes its place. In an encoding that the user chose, a missing letter is escaped.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def _refuse_another_lib() -> None:
    found, ours = find_spec("lib"), Path(__file__).resolve().parents[2] / "lib/__init__.py"
    if found and found.origin and (theirs := Path(found.origin).resolve()) != ours:
        print(
            f"{theirs.parent if theirs.stem == '__init__' else theirs} hides the package lib "
            "that stochbook needs.\nRename it, or run the command from another folder and with "
            "no other lib on PYTHONPATH.",
            file=sys.stderr,
        )
        sys.exit(2)
