"""What `stochbook run` prints of an executed notebook."""

from collections.abc import Mapping
from typing import Any

from stochbook import console
from stochbook.engine.chapter import Notebook, facts, parts, results, shown

Results = Mapping[str, dict[str, Any]]
#: An answer that rests on more results than this, such as one for each state, is cut short.
MOST_ROWS = 12
_LEGEND = (
    "Verdicts: inside, the interval contains the value; outside, it misses by sampling error; "
    "undecided, too few events to judge; disagrees, a bug."
)


def print_answers(notebook: Notebook, everything: bool) -> None:
    """What was read, the results that each answer rests on, and with `everything` all by key."""
    from lib.report.results import title

    for about in map(facts, shown(notebook, "prose")):
        if "sentences" in about:
            console.out.print(f"What was read from {about['file']}", style="bold")
            console.out.print("".join(f"- {sentence}\n" for sentence in about["sentences"]))
    found = results(notebook)
    printed: dict[str, Any] = {}
    for heading, keys in list(parts(notebook)) or [("Results", list(found))]:
        entries = {key: found[key] for key in keys[:MOST_ROWS]}
        console.out.print(heading, style="bold")
        _print_tables(entries, {key: title(entry) for key, entry in entries.items()}, wrap=True)
        printed |= entries
    if everything:
        console.out.print("All results", style="bold")
        _print_tables(printed := dict(found), {key: key for key in found}, wrap=False)
    if any("verdict" in entry for entry in printed.values()):
        console.out.print(_LEGEND)
    if rest := len(found) - len(printed):
        console.out.print(f"Add --all to print {rest:,} more.")


def _print_tables(entries: Results, names: Mapping[str, str], wrap: bool) -> None:
    """A table for each kind of value, so that every number stands under its own heading."""
    from lib.report.results import grouped

    tables, notes = grouped(entries.values(), list(names.values()))
    for header, rows in tables:
        console.print_table(header, rows, wrap_names=wrap)
        console.out.print()
    for note in notes:
        console.out.print(note, end="\n\n" if note == notes[-1] else "\n")
