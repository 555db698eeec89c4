"""The answer key: which numbers a student hands in, and how far off each may be."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from lib.report.page import DATA_SEED
from lib.report.results import title
from stochbook.engine.chapter import Cell, Chapter, Notebook, dumps, facts, results, shown

FORMAT = 1
HEADER = ("format", "chapter", "id", "name", "result", "label", "kind", "answer", "tolerance")
#: A calculated answer may be rounded to so many significant digits, or be off by this fraction.
DIGITS, ROUNDING = 3, 0.001
PRECISION = "Give at least three significant digits, and give a count in full."
#: A correct simulation is further off than this many standard errors about once in 16,000.
ERRORS = 4
#: An estimate by such a method is a fit to data, even if its chapter does not say so.
_FITS = ("likelihood", "bootstrap")
#: How an estimate was simulated, which has no place in the label of its exact value.
_HOW = re.compile(r", (from (one|many|all) (run|path)s?|by the \w+ simulator)\b")


@dataclass(frozen=True)
class Item:
    """One number to hand in. Its `kind` is exact or simulated."""

    result: str
    label: str
    kind: str
    answer: float
    tolerance: float

    @property
    def precision(self) -> str:
        """How exactly it must be given."""
        is_count = not self.tolerance and math.isfinite(self.answer)
        return "a whole number" if is_count else f"{DIGITS} significant digits"


def items(
    solution: Notebook, parameters: Mapping[str, Any], reseeded: Mapping[str, dict[str, Any]]
) -> Iterator[Item]:
    """The results that a solution's answers rest on.

    `reseeded` holds the results under another seed, which shows which of them are random.
    """
    found = results(solution)
    given = [value for value in parameters.values() if type(value) in (int, float)]
    for key, (first, ask) in _named(solution).items():
        entry, again = found[key], reseeded.get(key, {})
        label, exact = title(entry), entry.get("exact")
        if ask == "nothing" or exact != again.get("exact"):  # a student's own value would differ
            continue
        is_fit = ask == "fit" or any(word in entry.get("method", "") for word in _FITS)
        if ask == "fit" or (is_fit and exact in given):
            exact = None  # the sheet asks for an estimate, and not for the truth behind its data
        if exact is not None and ask in ("both", "exact"):
            yield Item(key, _HOW.sub("", title(first)), "exact", float(exact), _rounding(exact))
        if ask == "exact" or "low" not in entry:  # with no interval there is no fair tolerance
            continue
        if is_fit and entry["estimate"] == again.get("estimate"):
            value = float(entry["estimate"])
            name = key if exact is None else f"{key}.fitted"
            yield Item(name, label, "exact", value, _rounding(value))
        elif simulated := _simulated(entry, exact):
            yield Item(f"{key}.simulated", f"{label}, simulated", "simulated", *simulated)


def _named(solution: Notebook) -> dict[str, tuple[dict[str, Any], str]]:
    """Each result of an answer as it is first shown, and what the chapter asks of it."""
    named: dict[str, tuple[dict[str, Any], str]] = {}
    for about in map(facts, shown(solution, "answer")):
        asks = about.get("asked", ["both"] * len(about["keys"]))
        for key, entry, ask in zip(about["keys"], about["results"], asks, strict=True):
            named[key] = named.get(key, (entry,))[0], ask
    return named


def _simulated(entry: Mapping[str, Any], exact: float | str | None) -> tuple[float, float] | None:
    """What a student's simulation aims at, and how far it may miss once it is rounded."""
    value, low, high = (float(entry[name]) for name in ("estimate", "low", "high"))
    error = max(value - low, high - value) / NormalDist().inv_cdf((1 + entry["level"]) / 2)
    # With no exact value the student's run is held against ours, and both are uncertain.
    target, spread = (value, math.sqrt(2) * error) if exact is None else (float(exact), error)
    if not (math.isfinite(target) and math.isfinite(spread)):
        return None
    miss = ERRORS * spread
    return target, max(float(f"{miss + _half_unit(abs(target) + miss):.3g}"), _rounding(target))


def _half_unit(value: float) -> float:
    """The most that rounding moves a value, and a hair more so that a tie passes either way."""
    exponent = int(f"{value:.15e}".partition("e")[2])
    return 5.01 * 10.0 ** (exponent - DIGITS) if value else 0.0


def _rounding(value: float | str) -> float:
    if isinstance(value, int | str) or math.isinf(value):
        return 0.0
    return float(f"{max(ROUNDING * abs(value), _half_unit(value), 1e-12):.3g}")


def instructions(asked: Sequence[Item]) -> str:
    """What a student needs to know about the answers, as Markdown."""
    simulated = (
        " An answer marked *simulated* is the estimate from your own simulation, and may be off by "
        "its sampling error. Calculate the others without simulation."
    )
    return PRECISION + simulated * any(item.kind == "simulated" for item in asked)


def with_setting(chapter: Chapter, name: str, value: object) -> Chapter:
    """The chapter with a first cell that sets one of the names which `Report` looks for."""
    notebook = chapter.notebook()
    cell: Cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    first = cell | {"id": "setting", "source": f"{name} = {value!r}"}
    cells = [first, *notebook["cells"]]
    return replace(chapter, content=dumps(notebook | {"cells": cells, "nbformat_minor": 5}))


def reseeded(
    chapter: Chapter, changed: Mapping[str, Any], parameters: Mapping[str, Any]
) -> tuple[Chapter, dict[str, Any]]:
    """The same run under another seed, but with the same data for the students."""
    seed = parameters["seed"]
    return with_setting(chapter, DATA_SEED, seed), {**changed, "seed": seed ^ 1}
