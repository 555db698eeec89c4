"""Each student's own values for a chapter: round numbers that depend on a seed and their id."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from lib.inputs import InputError, require
from lib.inputs.parameters import Parameter, kinds, require_declared
from stochbook import console
from stochbook.engine.cache import digest
from stochbook.engine.chapter import Chapter, plain_kind

#: Values are as round as they can be while there are this many variants to draw from.
ENOUGH = 100_000
DIGITS = 3
TRIES = 200


def choices(
    chapter: Chapter, vary: Mapping[str, str], fixed: Mapping[str, Any]
) -> dict[str, list[str]]:
    """The values that each varied parameter can take. `vary` adds to the chapter's own ranges."""
    require_declared(chapter.declared, [*vary, *fixed])
    declared = {n: p.vary for n, p in chapter.declared.items() if p.vary and n not in fixed}
    ranges = {
        n: _Range.parse(chapter.declared[n], text) for n, text in {**declared, **vary}.items()
    }
    require(ranges, f"{chapter.name} has no range to draw from. Give --vary NAME=LOW:HIGH.")
    level = dict.fromkeys(ranges, 0)
    grids = {name: span.grids() for name, span in ranges.items()}
    while math.prod(len(grids[name][k]) for name, k in level.items()) < ENOUGH:
        finer = [name for name, k in level.items() if k + 1 < len(grids[name])]
        if not finer:
            break
        level[min(finer, key=lambda name: len(grids[name][level[name]]))] += 1
    return {name: grids[name][k] for name, k in level.items()}


@dataclass(frozen=True)
class _Range:
    low: Decimal
    high: Decimal
    whole: bool

    @classmethod
    def parse(cls, parameter: Parameter, text: str) -> "_Range":
        kind, flag = plain_kind(parameter), f"--vary {parameter.name}={text}"
        if not isinstance(kind, kinds.Number):
            raise InputError(f"{flag}: only a parameter that is one number can vary.")
        ends = text.split(":")
        require(
            len(ends) == 2 and not any(map(kinds.is_unset, ends)),
            f"{flag} must have the form --vary NAME=LOW:HIGH.",
        )
        low, high = (Decimal(str(parameter.parse(end))) for end in ends)
        require(low < high, f"{flag}: LOW must be less than HIGH.")
        return cls(low, high, kind.whole)

    def grids(self) -> list[list[str]]:
        """Ever finer sets of round values in the range. The first has at least five, if any has."""
        found: list[list[str]] = []
        top = max(abs(self.low), abs(self.high)).adjusted()
        for power in range((self.high - self.low).adjusted(), top - 15, -1):
            for step in (5 * Decimal(10) ** power, Decimal(10) ** power):
                too_fine = power <= top - DIGITS - (abs(self.high) == 10**top)
                if (self.whole and step < 1) or (too_fine and found and len(found[-1]) >= 5):
                    return [grid for grid in found if len(grid) >= 5] or found[-1:]
                steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
                found.append([str(k * step) for k in steps])
        return found[-1:]


def variant(
    chapter: Chapter,
    options: Mapping[str, list[str]],
    fixed: Mapping[str, Any],
    seed: int,
    student: str,
) -> dict[str, Any]:
    """One student's changed values. A hash draws them, so no upgrade of NumPy can move them."""

    def draw(name: str, attempt: int, among: int) -> int:
        return int(digest(*(str(p).encode() for p in (seed, student, name, attempt))), 16) % among

    own_seed = {"seed": draw("seed", 0, 10**6)} if "seed" in chapter.declared else {}
    for attempt in range(TRIES):
        drawn = {name: values[draw(name, attempt, len(values))] for name, values in options.items()}
        try:
            return chapter.settle({**own_seed, **fixed, **drawn})
        except InputError as error:
            last = error
    raise InputError(f"None of {TRIES} variants drawn from these ranges is valid. The last: {last}")


def warn_of_twins(names: Sequence[str], drawn: Sequence[Mapping[str, Any]]) -> None:
    """Drawing again would make a variant depend on the rest of the class."""
    first: dict[str, str] = {}
    for name, changed in zip(names, drawn, strict=True):
        if (twin := first.setdefault(repr({**changed, "seed": 0}), name)) != name:
            console.err.print(
                f"Warning: {twin!r} and {name!r} drew the same values. "
                "Another --seed, or a wider --vary, may part them."
            )
