"""Whether the words after a number suit the question, and what they multiply it by."""

import re

_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_TIMES = {"second", "minute", "hour", "day", "week", "month", "year"}
_PEOPLE = {"people", "person", "individual", "case", "patient"}
_SPELLINGS = {
    "thousand": "k",
    "million": "mn mil mill mio",
    "billion": "bn",
    "second": "s sec",
    "minute": "min",
    "hour": "h hr",
    "day": "d",
    "week": "wk",
    "year": "y yr annum",
    "per": "/ a an each every",
    "squared": "² ^2 **2",
    "money": "$ € £ ¥ ₹ kr dollar euro pound kroner usd eur gbp nok sek dkk chf",
}
_STANDARD = {short: word for word, shorts in _SPELLINGS.items() for short in shorts.split()}
#: What a number may be off by when it is given in another unit than the question's.
FACTORS = (100, 1e3, 1e6, 1e9)


def of(label: str) -> str:
    """The unit in round brackets at the end of a label."""
    found = re.search(r" \(([^()]+)\)(?:, simulated)?$", label)
    return found[1] if found else ""


def _terms(text: str) -> set[str]:
    """Standard singular words, in which "a day" and "d⁻¹" are both "per day"."""
    text = re.sub(r"(\w+?) ?(?:⁻¹|\^\(?-1\)?)", r"per \1", text.casefold())
    words = re.findall(r"[^\W\d²]+|(?:\^|\*\*)2|\d+|[^\s.,()]", text)
    singular = (w[:-1] if len(w) > 2 and w.endswith("s") else w for w in words)
    standard = " ".join(_STANDARD.get(word, word) for word in singular)
    return set(re.findall(r"per \S+|\S+", standard))


def is_percentage(label: str) -> bool:
    return of(label).casefold() in ("%", "percent", "per cent")


def factor(written: str, label: str) -> float | None:
    """What a number in the `written` unit is multiplied by. None if the question rules it out.

    No unit is converted into another. Only a question with no scale of its own takes a word such
    as "million" as part of the number.
    """
    asked = _terms(of(label))
    given = _terms(re.sub(r"\b[Mm]\b" if "million" in asked else r"\bM\b", "million", written))
    if not given:
        return 1
    if not asked and re.match(r"(?i)(.*: )?(\w+ )?(probability|chance|p-value)\b", label):
        return None
    scales = given & _SCALES.keys() - asked
    if len(scales) > 1 or (scales and asked & _SCALES.keys()):
        return None
    if scales == given and asked & _TIMES:
        return None
    if given & asked & _SCALES.keys() and ("squared" in asked) != ("squared" in given):
        return None
    allowed = set(asked)
    if not asked or asked & _PEOPLE or all(term.startswith("per ") for term in asked):
        mentioned = _terms(label)  # it counts things, which the label may name
        allowed |= _PEOPLE | (mentioned - _TIMES if asked else mentioned)
    if not asked or asked & _SCALES.keys():
        allowed.add("money")
    if not given - scales <= allowed:
        return None
    return _SCALES[scales.pop()] if scales else 1
