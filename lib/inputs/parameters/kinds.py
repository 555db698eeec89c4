"""The types that a parameters cell declares. Each parses a value and says what it allows.

Limits go in square brackets, `Count[1, 1000]`, because papermill recognises a parameter only when
its annotation holds nothing but words, digits, commas and square brackets.
"""

import math
import numbers
import os
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

#: No quantity is smaller (zero apart) or larger than this, so that products stay in range.
SMALLEST, LARGEST = 1e-9, 1e9
_YES, _NO = (1, "1", "true", "t", "yes", "y", "on"), (0, "0", "false", "f", "no", "n", "off")


class Kind:
    """A parameter type. `parse` raises ValueError for what `allowed` doesn't describe."""

    @property
    def allowed(self) -> str:
        raise NotImplementedError

    def parse(self, value: object) -> Any:
        raise NotImplementedError


def _kind(declared: object) -> Kind:
    if not isinstance(declared, Kind):
        raise TypeError(f"{declared!r} is not a parameter type")
    return declared


def _decimal(value: object) -> Decimal:
    """Read 0.25, 1e6, 1_000, 1/7 or 5%, with no rounding on the way."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError("not a number")
    text = str(value).strip().replace("−", "-")
    try:
        if text.endswith("%"):
            return Decimal(text[:-1]) / 100
        top, slash, bottom = text.partition("/")
        return Decimal(top) / Decimal(bottom) if slash else Decimal(text)
    except ArithmeticError:
        raise ValueError("not a number") from None


def _bound(limit: float) -> str:
    return f"{int(limit):,}" if limit == int(limit) else f"{limit:.10g}".replace("e-0", "e-")


@dataclass(frozen=True)
class Number(Kind):
    """A number from `low` to `high`. `[high]` or `[low, high]` sets the limits."""

    low: float
    high: float
    whole: bool = False

    def __getitem__(self, limits: float | tuple[float, float]) -> "Number":
        low, high = limits if isinstance(limits, tuple) else (self.low, limits)
        if not -math.inf < low <= high < math.inf:
            raise ValueError("limits must be finite, and the lower one first")
        return replace(self, low=low, high=high)

    @property
    def allowed(self) -> str:
        noun = "whole number" if self.whole else "number"
        return f"a {noun} from {_bound(self.low)} to {_bound(self.high)}"

    def parse(self, value: object) -> float:
        exact = _decimal(value)
        if not self.low <= (number := float(exact)) <= self.high:
            raise ValueError("out of range")
        if self.whole and exact != int(exact):
            raise ValueError("not whole")
        return int(exact) if self.whole else number + 0.0  # + 0.0 turns −0.0 into 0.0


@dataclass(frozen=True)
class Sequence(Kind):
    """A list. `[kind, shortest, longest]` sets the type of its items and its length."""

    item: Kind
    shortest: int = 0
    longest: int = 10_000

    def __getitem__(self, declared: tuple[Kind, int, int]) -> "Sequence":
        item, shortest, longest = declared
        return Sequence(_kind(item), int(shortest), int(longest))

    @property
    def allowed(self) -> str:
        return f"a list of {self.shortest} to {self.longest:,} items, each {self.item.allowed}"

    def parse(self, value: object) -> list[Any]:
        if isinstance(value, str):
            import yaml  # only here, because a downloaded notebook may have to do without it

            from lib.inputs.parameters.files import load_yaml

            try:
                value = load_yaml(value if re.match(r"\s*\[", value) else f"[{value}]")
            except yaml.YAMLError:
                raise ValueError("not a list") from None
        if hasattr(value, "tolist"):
            value = value.tolist()
        items = value if isinstance(value, list | tuple | range) else [value]
        if not self.shortest <= len(items) <= self.longest:
            raise ValueError("wrong length")
        return [self.item.parse(item) for item in items]


@dataclass(frozen=True)
class Optional(Kind):
    """A value that may be left unset. `[kind]` sets its type."""

    kind: Kind

    def __getitem__(self, kind: Kind) -> "Optional":
        return Optional(_kind(kind))

    @property
    def allowed(self) -> str:
        return f"{self.kind.allowed}, or none"

    def parse(self, value: object) -> Any:
        return None if is_unset(value) else self.kind.parse(value)


def is_unset(value: object) -> bool:
    """Whether a value is None, or a way of writing that."""
    spelled = isinstance(value, str) and value.strip().lower() in ("", "none", "null", "~")
    return value is None or spelled


class Boolean(Kind):
    """True or false."""

    @property
    def allowed(self) -> str:
        return "true or false"

    def parse(self, value: object) -> bool:
        word = value.strip().lower() if isinstance(value, str) else value
        if word not in (*_YES, *_NO):
            raise ValueError("neither true nor false")
        return word in _YES


class Words(Kind):
    """A name, or other short text."""

    @property
    def allowed(self) -> str:
        return "text of at most 200 characters"

    def parse(self, value: object) -> str:
        if not isinstance(value, str | numbers.Real) or not 0 < len(str(value).strip()) <= 200:
            raise ValueError("not text")
        # This joins the halves in which JSON writes a rare character, and refuses a stray byte.
        return str(value).strip().encode("utf-16", "surrogatepass").decode("utf-16")


class ExistingFile(Kind):
    """The path of a file, kept as it was given."""

    @property
    def allowed(self) -> str:
        return "the path of a file that exists"

    def parse(self, value: object) -> str:
        if not isinstance(value, str | os.PathLike) or not os.path.isfile(value):  # noqa: PTH113
            raise ValueError("no such file")
        return str(value)


Real = Number(-LARGEST, LARGEST)
Positive = Number(SMALLEST, LARGEST)
NonNegative = Number(0, LARGEST)
Probability = Number(0, 1)
OpenProbability = Number(SMALLEST, 1 - SMALLEST)
Level = Number(0.5, 0.9999)
Count = Number(0, LARGEST, whole=True)
Seed = Number(0, 2**32 - 1, whole=True)
Flag = Boolean()
Text = Words()
File = ExistingFile()
ListOf = Sequence(Real)
Matrix = Sequence(Sequence(Real, 1, 1000), 1, 1000)
Maybe = Optional(Real)
