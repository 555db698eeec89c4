"""The one number that a student's answer states, or the reason why there is none."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from lib.inputs.tables import cells, dates
from stochbook.teaching.marking import units

LONGEST = 200
_SIGNS = str.maketrans("−–’\xa0\u202f\u2009．，％", "--'   .,%")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_DIGITS = r"[-+]?(?:\d|[.,]\d)(?:[.,'_]?\d| \d{3}(?!\d))*\.?(?:[eE][-+]?\d{1,3})?"
_VALUE = re.compile(
    rf"(?P<top>{_DIGITS}|[-+]?(?:∞|(?i:infinity|infinite|inf)\b))(?: ?/ ?(?P<bottom>{_DIGITS}))?"
    r" ?(?P<percent>%|(?i:per ?cent\b))?(?P<unit>.*)"
)
#: A name with its equals sign, as in P(X > 3) =, and then a word of approximation.
_OPENING = re.compile(
    r"^(?:[^\W\d][\w.]* ?(?:\([^()]*\)|\[[^][]*\])? ?[=≈≃])? ?"
    r"(?:[=≈≃≅~∼]|(?i:about|around|roughly|approx(?:imately|\.)?|circa|ca\.?))? ?"
)
_POWER = re.compile(r" ?[x×*·⋅] ?10 ?(?:(?:\^|\*\*) ?[({]?([-+]?\d+)[)}]?|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))")
_WORKED = re.compile(r"(\d+ ?/ ?\d+) ?[=≈] ?([^=≈]+)")
_MARGIN = re.compile(rf" ?(?:±|\+/?-) ?{_DIGITS}(?P<percent> ?%)?")
_INTERVAL = re.compile(
    rf" ?[([](?:\d\d ?% ?)?(?i:ci:? ?)?{_DIGITS}(?:, |; ?| to | ?- ?|,){_DIGITS}[)\]]$"
)


class Unreadable(ValueError):
    """The message says why, in words that suit both the student and the lecturer."""


@dataclass(frozen=True)
class Reading:
    value: float
    digits: int  # the significant digits that were written, without trailing zeros


def decimal_mark(answers: Iterable[str]) -> str:
    """The decimal mark that these answers use, if they show one and agree."""
    written = (found[0] for text in answers if (found := re.search(_DIGITS, text[:LONGEST])))
    fitting = ([mark for mark in ".," if cells.number(x, mark) is not None] for x in written)
    shown = {marks[0] for marks in fitting if len(marks) == 1}
    return shown.pop() if len(shown) == 1 else ""


def readings(text: str, label: str = "", mark: str = "") -> list[Reading]:
    """What an answer means. Only one such as 1,234 can mean two things, and `mark` settles it."""
    if len(text) > LONGEST:
        raise Unreadable("This is too long to be one number.")
    text = " ".join(text.translate(_SIGNS).split())
    if text.startswith("#") or (text.startswith("=") and re.search(r"[/*(A-DF-Z]|\d[-+]", text)):
        raise Unreadable("This is a formula with no saved result.")
    if dates.is_date(text) or _is_day_and_month(text):
        raise Unreadable("This is a date, which a spreadsheet may have made of the number.")
    if worked := _WORKED.fullmatch(text):
        fraction, decimal = (readings(side, label, mark) for side in worked.groups())
        if math.isclose(fraction[0].value, decimal[0].value, rel_tol=0.01):
            return decimal
    bare = _bare(text)
    currency = cells.CURRENCY.match(bare)
    found = _VALUE.fullmatch(bare[currency.end() :].strip() if currency else bare)
    if not found:
        raise Unreadable("This is not a number.")
    unit = found["unit"].strip()
    if re.search(r"\d", re.sub(r"(\^|\*\*)(2|\(?-1\)?)$", "", unit)):
        raise Unreadable("This holds more than one number.")
    scale = _scale(f"{unit} money" if currency else unit, bool(found["percent"]), label)
    digits = len(re.sub(r"[eE].*|\D", "", found["top"]).strip("0"))
    tops = _numbers(found["top"], mark)
    bottom = _numbers(found["bottom"], mark)[-1] if found["bottom"] else 1
    if not bottom:
        raise Unreadable("This divides by zero.")
    return [Reading(top / bottom * scale, digits) for top in tops]


def _is_day_and_month(text: str) -> bool:
    found = re.fullmatch(r"\d\d?[-. /]+([^\W\d]{3,})\.?|([^\W\d]{3,})[-. /]+\d\d", text)
    return bool(found and dates.month_number(found[1] or found[2]))


def _bare(text: str) -> str:
    """An answer without what leads up to its number, and without its margin of error."""
    text = _INTERVAL.sub("", _OPENING.sub("", text))
    text = re.sub(r"^(?:np\.float64|array)?[([]+([^][()]*)[)\]]+", r"\1", text)
    if margin := _MARGIN.search(text, 1):
        before, after = text[: margin.start()], text[margin.end() :]
        if margin["percent"] and not before.endswith("%"):
            raise Unreadable("The percent sign may belong to the number or to its margin alone.")
        text = before if before.endswith(after) and not _POWER.match(after) else before + after
    return _POWER.sub(lambda power: f"e{(power[1] or power[2]).translate(_RAISED)}", text)


def _scale(unit: str, percent: bool, label: str) -> float:
    asked = units.of(label)
    if percent and units.is_percentage(label) and not unit:
        return 1
    scale = None if percent and asked else units.factor(unit, label)
    if scale is None:
        wanted = f"a number in the unit '{asked}'" if asked else "a plain number"
        raise Unreadable(f"The unit or the words do not fit the question, which asks for {wanted}.")
    return scale / 100 if percent else scale


def _numbers(text: str, mark: str) -> list[float]:
    """The values of some digits. A single point is always a decimal point."""
    if text[-1] == "∞" or text[-1].isalpha():
        return [-math.inf if text.startswith("-") else math.inf]
    text = text.replace("_", "").removesuffix(".")
    found = {m: x for m in ".," if (x := cells.number(text, m)) is not None}
    if not found:
        raise Unreadable("This is not one number.")
    if "," not in text or len(found) == 1:
        return list(found.values())[:1]
    return [found[mark]] if mark else list(found.values())
