"""Numbers, lists and tables as they appear in a computed sentence."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence

from lib.estimate import Estimate

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def num(value: float, digits: int = 4) -> str:
    """A number to `digits` significant digits: 0.1028, 344,112, 1.2 × 10⁻⁷ or ∞."""
    if math.isnan(value):
        raise ValueError("an undefined number can't be shown: say why it is undefined")
    sign, size = "−" if value < 0 else "", abs(value)
    if math.isinf(size):
        return sign + "∞"
    if isinstance(value, numbers.Integral) or size == 0:
        return f"{sign}{int(size):,}"
    mantissa, exponent = f"{size:.{digits - 1}e}".split("e")
    if -5 < int(exponent) < 12:
        return sign + _trimmed(f"{size:,.{max(0, digits - 1 - int(exponent))}f}")
    return f"{sign}{_trimmed(mantissa)} × 10{str(int(exponent)).translate(_RAISED)}"


def _trimmed(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def tex(value: float, digits: int = 4) -> str:
    """The same as `num`, for use between dollar signs."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: f"^{{{power[0]}}}", num(value, digits))
    plain = {raised: chr(digit) for digit, raised in _RAISED.items()}
    signs = {ord("−"): "-", ord("×"): r"\times", ord("∞"): r"\infty", ord(","): "{,}"}
    return text.translate(plain | signs)


def tex_matrix(rows: Iterable[Iterable[float]], digits: int = 4) -> str:
    """A matrix, for use between dollar signs."""
    body = r" \\ ".join(" & ".join(tex(x, digits) for x in row) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def percent(share: float, digits: int = 3) -> str:
    """A share as a percentage. One that is just below 1 is not rounded up to 100%."""
    while share < 1 and digits < 8 and num(100.0 * share, digits) == "100":
        digits += 1
    return num(100.0 * share, digits) + "%"


def plural(count: float, noun: str, nouns: str | None = None, digits: int = 4) -> str:
    """Such as "1 day", "2.5 days" or, with `nouns`, "3 people"."""
    shown = num(count, digits)
    return f"{shown} {noun if shown == '1' else nouns or noun + 's'}"


def listing(items: Iterable[str]) -> str:
    """Such as "a", "a and b" or "a, b and c"."""
    *most, last = list(items) or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def matched(low: float, high: float, *values: float) -> list[str]:
    """An interval's ends and further values, each to the decimal place that its width warrants."""
    everything, width = (low, high, *values), high - low
    if not 0 < width < math.inf:
        return [num(x) for x in everything]
    places = max(0, 2 - math.floor(math.log10(width / 2 or width) + 0.5))

    def show(x: float) -> str:
        if not 0 < abs(x) < math.inf or abs(x) < 10**-places:
            return num(x, 2)
        if places <= 8 and abs(x) < 1e12:
            return f"{x:,.{places}f}".replace("-", "−")
        return num(x, min(12, places + 1 + math.floor(math.log10(abs(x)))))

    return [show(x) for x in everything]


def span(estimate: Estimate, unit: str = "") -> str:
    """Such as "11.87 days (95% interval 11.82 to 11.92)"."""
    low, high, value = matched(estimate.low, estimate.high, estimate.value)
    return f"{value} {unit}".strip() + f" ({percent(estimate.level, 4)} interval {low} to {high})"


def literal(text: object) -> str:
    """Markdown that shows a user's text as it is, whatever signs it holds."""

    def escape(sign: re.Match[str]) -> str:
        entity = f"&#{ord(sign[0])};"
        # JupyterLab looks for math in the finished page, but never across an element.
        return f"<span>{entity}</span>" if sign[0] in "$\\" else entity

    return re.sub(
        r"""[!"#$&*<>@\[-`{-~]|:(?=\S)|^[-+:=%]|(?<=\d)[.)](?= |$)|(?<=www)\.""",
        escape,
        " ".join(str(text).split()),
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """A Markdown table. Cells are Markdown, or numbers."""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([c if isinstance(c, str) else num(c) for c in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
