"""The answers in a table, with a row for each answer or a row for each student."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from lib.inputs.tables.cells import is_number
from lib.inputs.tables.headers import key
from lib.inputs.tables.sheets import Grid
from stochbook.spreadsheet import unprotected
from stochbook.teaching import roster
from stochbook.teaching.marking.papers import Paper

_RESULT, _ANSWER = ["result", "key", "question"], ["answer", "value", "submitted"]
_HEADER_DEPTH = 50
_PRECISION = re.compile(r" \[[^][]*(digits|number)\]$")
_SPLIT = re.compile(r"[^\d.,]*\d+,\d+[^\d.,]*")
Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Known:
    """What the key lets us recognise in a table."""

    results: frozenset[str]
    labels: Mapping[str, str]  # the result of each label that has only one
    is_student: Callable[[str], bool]


def rows_of(grid: Grid, known: Known, most: int | None = None) -> list[list[str]]:
    """A spreadsheet that expects another separator keeps each whole line in its first cell."""
    rows = []
    for first, *rest in grid.cells[:most].tolist():
        cells = [*_split(first, known), *rest]
        rows.append([_PRECISION.sub("", unprotected(cell)) for cell in cells])
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def _split(line: str, known: Known) -> list[str]:
    """The id, the result and the label, and the answer if it was typed at the end of the line."""
    for separator in (s for s in ",;" if s in line and "\n" not in line):
        cells = next(csv.reader([line], delimiter=separator))
        for k, cell in enumerate(cells):
            if k and (cell in known.results or key(cell) == "result"):
                id, answer = separator.join(cells[:k]), separator.join(cells[k + 2 :]).strip()
                return [id, *cells[k : k + 2], *filter(None, [answer])]
    return [line]


def is_key(rows: Rows) -> bool:
    """Whether a table is a key, or marks that were made from one."""
    return {"answer", "tolerance"} <= set(rows[0])


def read(rows: Rows, known: Known) -> list[Paper]:
    """A paper for each id in the table."""
    for start, header in enumerate(rows[:_HEADER_DEPTH], 1):
        keys = [key(cell) for cell in header]
        if _place(keys, _ANSWER) is not None and _place(keys, [*_RESULT, "label"]) is not None:
            return _long(keys, rows[start:], known)
        named = sum(cell in known.results for cell in header)
        if named > 1 or (named and _is_wide(header, rows[start:], known)):
            return _wide(header, rows[start:], known)
        if named:  # the header is gone
            return _long([""] * len(header), rows[start - 1 :], known)
    has_ids = _place([key(cell) for cell in rows[0]], roster.ID.keys) is not None
    return _wide(rows[0], rows[1:], known) if has_ids else []


def _is_wide(header: Sequence[str], below: Rows, known: Known) -> bool:
    """Whether a row with one result is a header, and not the first of that result's column."""
    if _place([key(cell) for cell in header], [*roster.ID.keys, *roster.NAME.keys]) is not None:
        return True
    in_column = any(cell in known.results for row in below for cell in row)
    return bool(below) and not in_column and not any(map(known.is_student, header))


def _place(keys: Sequence[str], names: Iterable[str]) -> int | None:
    return next((keys.index(name) for name in names if name in keys), None)


def _fullest(rows: Rows, test: Callable[[str], bool], stop: int | None = None) -> int | None:
    """The column in which most cells pass a test, if any does."""
    counts = [sum(map(test, column)) for column in zip(*rows, strict=True)][:stop]
    return counts.index(max(counts)) if any(counts) else None


def _with_papers(
    keys: Sequence[str], rows: Rows, known: Known, stop: int | None = None
) -> Iterator[tuple[Paper, Sequence[str]]]:
    """Each row with the paper of its student."""
    ids, names = _place(keys, roster.ID.keys), _place(keys, roster.NAME.keys)
    column = next((i for i in (ids, names) if i is not None), None)
    column = _fullest(rows, known.is_student, stop) if column is None else column
    written = {row[column] for row in rows} - {""} if column is not None else set()
    only = written.pop() if len(written) == 1 else ""
    papers: dict[str, Paper] = {}
    for row in rows:
        who = only if column is None else row[column] or only
        is_name = ids is None and names is not None
        yield papers.setdefault(roster.identity(who), Paper(who, is_name)), row


def _enter(paper: Paper, result: str, answer: str, known: Known) -> None:
    if answer and result not in known.results:
        paper.strays.append(result)
    elif answer:
        if paper.answers.get(result, answer) != answer:
            paper.remarks.append(f"{result} is given twice, and the last one counted.")
        paper.answers[result] = answer


def _wide(header: Sequence[str], rows: Rows, known: Known) -> list[Paper]:
    keys = ["" if cell in known.results else key(cell) for cell in header]
    others = {*roster.ID.keys, *roster.NAME.keys}
    first = min((i for i, cell in enumerate(header) if cell in known.results), default=None)
    papers = {}
    for paper, row in _with_papers(keys, rows, known, first):
        papers[id(paper)] = paper
        for result, answer in zip(header, row, strict=True):
            if result in known.results or (result and key(result) not in others):
                _enter(paper, result, answer, known)
    return list(papers.values())


def _long(keys: Sequence[str], rows: Rows, known: Known) -> list[Paper]:
    results, labels = _place(keys, _RESULT), _place(keys, ["label"])
    if results is None:
        results = _fullest(rows, known.results.__contains__) if labels is None else labels
    papers = {}
    for paper, row in _with_papers(keys, rows, known, results):
        papers[id(paper)] = paper
        if results is not None and row[results]:
            result = known.labels.get(row[results], row[results])
            answer, remark = _answer(keys, row, results, known)
            _enter(paper, result, answer, known)
            if remark and remark not in paper.remarks and result in known.results:
                paper.remarks.append(remark)
    return list(papers.values())


def _answer(keys: Sequence[str], row: Sequence[str], start: int, known: Known) -> tuple[str, str]:
    """A row's answer, and a remark if it did not stand in its own cell."""
    own = _place(keys, _ANSWER)
    places = [
        i
        for i in range(start + 1, len(row))
        if row[i] and i != own and _may_be_answer(keys[i], row[i], i - start, known)
    ]
    if own is not None and row[own]:
        places = [own, *(i for i in places if i == own + 1)]
    texts = [row[i] for i in places]
    if len(texts) == 2 and places[1] == places[0] + 1 and _SPLIT.fullmatch(",".join(texts)):
        return ",".join(texts), "A decimal comma had split an answer into two cells."
    if own is None:
        return " | ".join(texts), "The header is missing." if texts else ""
    if row[own] or not texts:
        return row[own], ""
    return " | ".join(texts), "Answers stood beside their column, and were taken from there."


def _may_be_answer(header: str, cell: str, distance: int, known: Known) -> bool:
    """Whether a cell outside the answers' column is neither ours nor in a column of its own."""
    if header:
        return header == "label" and is_number(cell)
    return cell not in known.labels and (is_number(cell) or distance > 1)
