"""What users give us: parameter types, their validation, and files."""

from lib.inputs.errors import InputError, require
from lib.inputs.kinds import (
    Count,
    Flag,
    Level,
    ListOf,
    Maybe,
    NonNegative,
    OpenProbability,
    Positive,
    Probability,
    Real,
    Seed,
)

__all__ = [
    "Count",
    "Flag",
    "InputError",
    "Level",
    "ListOf",
    "Maybe",
    "NonNegative",
    "OpenProbability",
    "Positive",
    "Probability",
    "Real",
    "Seed",
    "require",
]
