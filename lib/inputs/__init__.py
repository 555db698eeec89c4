"""What users give us: parameter types, their validation, and files."""

from lib.inputs.errors import InputError, require
from lib.inputs.kinds import (
    Count,
    File,
    Flag,
    Level,
    ListOf,
    Matrix,
    Maybe,
    NonNegative,
    OpenProbability,
    Positive,
    Probability,
    Real,
    Seed,
    Text,
)

__all__ = [
    "Count",
    "File",
    "Flag",
    "InputError",
    "Level",
    "ListOf",
    "Matrix",
    "Maybe",
    "NonNegative",
    "OpenProbability",
    "Positive",
    "Probability",
    "Real",
    "Seed",
    "Text",
    "require",
]
