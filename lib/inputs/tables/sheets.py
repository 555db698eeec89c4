"""Turning a text file or a workbook into a grid of text."""

import csv
import itertools
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lib.inputs.errors import InputError, require
from lib.inputs.tables import workbooks
from lib.inputs.tables.dates import DAY_ZERO
from lib.inputs.tables.text import decode, read_bytes

MOST_BYTES = 100_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 10_000_000
LONGEST_LINE = 1_000_000

#: In order of preference: a file of semicolons often holds commas too, and seldom the reverse.
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "vertical bars", " ": "spaces"}
_NO_SEPARATOR = "\0"
_RESAVE = "Save the table as CSV or xlsx, with no password."

Records = Iterable[tuple[int, list[str]]]


@dataclass(frozen=True)
class Grid:
    """The rows of a file that hold anything, as stripped text."""

    name: str  # what messages call the file
    cells: np.ndarray
    rows: np.ndarray  # each row's line in the file, or its number in the sheet
    widths: np.ndarray  # how many cells each row was written with
    empty: list[int]  # the empty rows above the last full one
    separator: str
    notes: list[str]
    header: int | None = None  # the index of the header row, once that is settled
    day_zero: str = DAY_ZERO  # what bare day numbers count from


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """The cells of a file, whose format is told from its content."""
    content = read_bytes(path, MOST_BYTES)
    if content.startswith(workbooks.SIGNATURES):
        require(not encoding, f"{path.name} is a workbook, so leave encoding={encoding} unset.")
        return _workbook(path.name, content, sheet)
    require(sheet is None, f"{path.name} is text and has no sheets, so leave sheet={sheet} unset.")
    text, used = decode(content, encoding, path.name)
    if "\0" in text or content.startswith(b"%PDF"):
        require(not encoding, f"{path.name} is not {used} text. Leave encoding unset.")
        raise InputError(f"{path.name} is neither text nor a workbook. {_RESAVE}")
    _check_size(path.name, text.count("\n"), 1)
    lines = unicodedata.normalize("NFC", text).rstrip("\x1a").split("\n")
    del content, text
    require(
        max(map(len, lines)) <= LONGEST_LINE,
        f"{path.name} has too long a line: the limit is {LONGEST_LINE:,} characters.",
    )
    lines = ["" if line.startswith("```") else line for line in lines]
    if declared := re.fullmatch(r'"?sep=([^"\w])"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines)
    layout = f"separated by {SEPARATORS.get(separator, repr(separator))}"
    notes = [f"Read {path.name}: {used} text, {layout if separator else 'in one column'}."]
    if not encoding and not used.startswith("UTF"):
        notes.append("That encoding is a guess: if letters look wrong, set encoding.")
    records = _records(path.name, lines, separator, skip=1 if declared else 0)
    return _grid(path.name, records, separator, notes)


def _check_size(name: str, rows: int, columns: int) -> None:
    for size, limit, what in (
        (rows - 1, MOST_ROWS, "rows"),  # one is the header
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        require(size <= limit, f"{name} has too many {what}: the limit is {limit:,}.")


def _grid(name: str, records: Records, separator: str, notes: list[str]) -> Grid:
    flat: list[str] = []
    rows, widths, empty = [], [], []
    widest = 0
    for row, record in records:
        record = [cell.strip() for cell in record]
        if not any(record):
            empty.append(row)
            continue
        flat += record
        rows.append(row)
        widths.append(len(record))
        if len(record) > widest or len(rows) * widest > MOST_CELLS:
            widest = max(widest, len(record))
            _check_size(name, len(rows), widest)
    require(rows, f"{name} is empty.")
    cells = np.full((len(rows), widest), "", dtype=object)
    cells[np.arange(widest) < np.array(widths)[:, None]] = np.array(flat, dtype=object)
    empty = [row for row in empty if row < rows[-1]]
    return Grid(name, cells, np.array(rows), np.array(widths), empty, separator, notes)


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    ended = (line + "\n" for line in lines)
    delimiter = separator or _NO_SEPARATOR
    return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _separator(lines: list[str]) -> str:
    """The separator that splits the longest run of lines; none if the file is one column."""
    sample = [line[:2000] for line in itertools.islice(filter(str.strip, lines), 200)]
    bare = [re.sub(r'"[^"]*"', "x", line) for line in sample]

    def run(separator: str) -> int:
        groups = itertools.groupby(separator in line for line in bare)
        return max((len(list(group)) for split, group in groups if split), default=0)

    best = max("\t;,|", key=run)
    if run(best) >= max(min(2, len(sample)), len(sample) / 4, 1):
        return best
    numbers = sum(bool(re.fullmatch(r"[-+.\deE]+( +[-+.\deE]+)+", x.strip())) for x in sample)
    return " " if numbers > len(sample) / 2 else ""


def _records(name: str, lines: list[str], separator: str, skip: int) -> Records:
    lines.append("")  # so that a quote left open in the last line spans lines too
    reader = _reader(lines, separator)
    start = 0
    try:
        for record in reader:
            if reader.line_num > start + 1:  # a cell of several lines, or a stray quote
                list(_reader(lines[start : reader.line_num], separator, strict=True))
            if start >= skip:
                yield start + 1, record
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f'{name}, row {start + 1}: a quotation mark (") is not closed, or a cell is longer '
            f"than {csv.field_size_limit():,} characters. Close the quotation or shorten the cell."
        ) from None


def _workbook(name: str, content: bytes, wanted: str | None) -> Grid:
    try:
        sheet, kind, others = workbooks.open_sheet(name, content, wanted)
        cells = sheet.cells()
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except ImportError:  # a downloaded notebook may lack the readers
        cure = "Run %pip install python-calamine xlrd, or save it as CSV."
        raise InputError(f"{name} is a workbook, and nothing here can read one. {cure}") from None
    except BaseException as error:  # a panic in calamine is no Exception
        problem = "is damaged, has a password, or is not an xlsx, xls or ods workbook"
        raise InputError(f"{name} {problem}. {_RESAVE}") from error
    notes = [f"Read {name}: an {kind} workbook, sheet {sheet.title!r}."]
    if others:
        listing = ", ".join(map(repr, others))
        notes.append(f"Left out the other sheets: {listing}. To use one, set sheet.")
        name = f"{name} (sheet {sheet.title!r})"
    filled = cells != ""
    full = filled.any(axis=1)
    require(full.any(), f"{name} is empty.")
    rows, widths = np.flatnonzero(full) + 1, cells.shape[1] - filled[full, ::-1].argmax(axis=1)
    _check_size(name, len(rows), widths.max())
    cells, empty = cells[full, : widths.max()], (np.flatnonzero(~full[: rows[-1]]) + 1).tolist()
    notes += sheet.notes(rows, cells)
    return Grid(name, cells, rows, widths, empty, "", notes, day_zero=sheet.marks.day_zero)
