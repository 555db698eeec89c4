"""The rows of the key, and the mark for what was handed in for each."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lib.inputs import InputError, require
from lib.inputs.tables.table import Role, read_table
from stochbook.spreadsheet import unprotected
from stochbook.teaching import key
from stochbook.teaching.marking import units
from stochbook.teaching.marking.looks import Topic
from stochbook.teaching.marking.reading import Reading, Unreadable, readings

RIGHT, WRONG, BLANK, UNREADABLE, ABSENT = "right", "wrong", "blank", "unreadable", "not handed in"
_NEEDED = ("format", "id", "name", "result", "answer", "tolerance")


@dataclass(frozen=True)
class Verdict:
    mark: str
    reason: str = ""
    #: What the lecturer may want to check. The student does not see it.
    doubt: tuple[Topic, str] | None = None


@dataclass(frozen=True)
class Line:
    """One row of the key, with what was handed in for it."""

    id: str
    name: str
    result: str
    answer: float
    tolerance: float
    submitted: str = ""
    label: str = ""
    kind: str = "exact"
    file: str = ""
    decimal_mark: str = ""
    #: The verdict where there is no text to judge.
    given: Verdict | None = None

    @property
    def mark(self) -> str:
        """Right, wrong, blank, unreadable or not handed in."""
        return self.verdict.mark

    @cached_property
    def verdict(self) -> Verdict:
        if self.given or not self.submitted:
            return self.given or Verdict(BLANK, "No answer was given.")
        try:
            found = readings(self.submitted, self.label, self.decimal_mark)
        except Unreadable as error:
            return Verdict(UNREADABLE, str(error))
        if right := [reading for reading in found if self._accepts(reading.value)]:
            doubt = None
            if len(found) > 1:
                doubt = Topic.ASSUMED, "The comma could be read two ways, and one is right."
            if self._is_too_good(right[0]):
                doubt = (
                    Topic.TOO_GOOD,
                    "A simulation seldom hits so many digits of the key's value.",
                )
            return Verdict(RIGHT, "", doubt)
        value = min((reading.value for reading in found), key=lambda x: abs(x - self.answer))
        return Verdict(WRONG, self._how_far(value), self._other_scale(value))

    def _accepts(self, value: float) -> bool:
        if value == self.answer or abs(value - self.answer) <= self.tolerance * (1 + 1e-9):
            return True
        if not (self.answer and math.isfinite(self.answer) and self._has_our_tolerance):
            return False
        rounded = math.isclose(value, float(f"{value:.3g}"), rel_tol=1e-12)
        return rounded and abs(value - self.answer) <= self._unit(3) / 2 * (1 + 1e-9)

    @property
    def _has_our_tolerance(self) -> bool:
        """Whether release 0.1 may have written it: 0.1%, or more for a simulation."""
        usual = float(f"{0.001 * abs(self.answer):.3g}")
        return math.isclose(self.tolerance, usual) or (
            self.kind == "simulated" and self.tolerance > usual
        )

    def _unit(self, digits: int) -> float:
        """One step in the last of this many significant digits of the answer."""
        return 10.0 ** (math.floor(math.log10(abs(self.answer))) + 1 - digits)

    def _is_too_good(self, reading: Reading) -> bool:
        """Five digits are enough only where a simulation would hardly ever hit on them."""
        if self.kind != "simulated" or reading.digits < 5 or not 0 < abs(self.answer) < math.inf:
            return False
        unit = self._unit(min(reading.digits, 8))
        rare = reading.digits > 5 or 1000 * unit <= self.tolerance
        return rare and abs(reading.value - self.answer) < unit

    def _how_far(self, value: float) -> str:
        if not (self.tolerance and math.isfinite(gap := value - self.answer)):
            return f"This is {value:.7g}, and the answer must be exact."
        side = "above" if gap > 0 else "below"
        return f"This is {abs(gap):.3g} {side} the answer, and {self.tolerance:g} is allowed."

    def _other_scale(self, value: float) -> tuple[Topic, str] | None:
        """An answer that may be 0 would be right at any scale."""
        for factor in units.FACTORS if abs(self.answer) > 2 * self.tolerance else ():
            if self._accepts(value * factor) or self._accepts(value / factor):
                return Topic.SCALE, f"It would be right but for a factor of {factor:,.0f}."
        return None


def read_key(path: Path) -> list[Line]:
    """The rows of a key, as `stochbook handouts` wrote it or a spreadsheet saved it."""
    try:
        roles = [Role(name, "text", missing="keep") for name in _NEEDED]
        data = read_table(path).pick(roles, _NEEDED)
    except InputError as error:
        cause = str(error).rpartition("]: ")[2].splitlines()[0]
        raise InputError(f"--key must be a key.csv from stochbook handouts. {cause}") from None
    data.require("format", data["format"] == str(key.FORMAT), "is not a format of this release.")
    labels, kinds = (data.ignored.get(name, [""] * len(data)) for name in ("label", "kind"))
    lines = []
    for k, row in enumerate(data.rows):
        id, name, result, *texts = (unprotected(data[column][k]) for column in _NEEDED[1:])
        try:  # a key has no thousands
            answer, tolerance = (readings(text, mark=",")[0].value for text in texts)
        except Unreadable:
            raise InputError(f"{path}, row {row}: answer and tolerance must be numbers.") from None
        require(tolerance >= 0, f"{path}, row {row}: the tolerance must not be negative.")
        lines.append(
            Line(id, name, result, answer, tolerance, "", unprotected(labels[k]), kinds[k])
        )
    return lines
