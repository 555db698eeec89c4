"""A result as the results file holds it, and results as a table."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from lib.estimate import Estimate
from lib.report.words import literal, matched, num, percent, table

FORMAT = 1
Record = dict[str, Any]


def record(
    label: str,
    exact: float | None,
    estimate: Estimate | None,
    independent: Estimate | None,
    unit: str,
    note: str,
) -> Record:
    """One entry of `results`."""
    entry: Record = {"label": label} | ({"unit": unit} if unit else {})
    if exact is not None:
        entry["exact"] = _strict(label, exact)
    if estimate is not None:
        entry |= _interval(label, estimate)
        note = f"{note} {estimate.caution}".strip()
        if independent is not None:
            if independent.caution not in note:
                note = f"{note} On the other method: {independent.caution}".strip()
            entry["independent"] = _interval(label, independent)
        if exact is not None:
            entry["verdict"] = estimate.verdict(exact)
        elif independent is not None:
            entry["verdict"] = estimate.verdict_against(independent)
    if exact is None and estimate is None and not note:
        raise ValueError(f"{label}: a result with no value needs a note that says why")
    return entry | ({"note": note} if note else {})


def _interval(label: str, estimate: Estimate) -> Record:
    return {
        "estimate": _strict(label, estimate.value),
        "low": _strict(label, estimate.low),
        "high": _strict(label, estimate.high),
        "level": estimate.level,
        "n": int(estimate.n),
        "method": estimate.method,
    }


def _strict(label: str, value: Any) -> float | str:
    number = value.item() if hasattr(value, "item") else value
    if math.isnan(number):
        raise ValueError(f"{label} is undefined: leave the value out and say why in a note")
    return number if math.isfinite(number) else "Infinity" if number > 0 else "-Infinity"


def dumps(document: Mapping[str, Any]) -> str:
    """The text of a results file."""
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def reference(entry: Record) -> float | None:
    """What an estimate is held against: the exact value, or else the independent estimate."""
    value = entry.get("exact", entry.get("independent", {}).get("estimate"))
    return None if value is None else float(value)


def columns(entry: Record) -> tuple[str, str, str, str]:
    """The exact value, the estimate, its interval and the verdict, as text."""
    target = reference(entry)
    if "estimate" not in entry:
        return "undefined" if target is None else num(target, 6), "", "", ""
    ends = float(entry["low"]), float(entry["high"])
    low, high, value, against = matched(*ends, float(entry["estimate"]), target or 0)
    exact = "" if target is None else against if "exact" in entry else f"≈ {against}"
    return exact, value, f"{low} to {high}", entry.get("verdict", "")


def title(entry: Record) -> str:
    """The label, with the unit."""
    return entry["label"] + (f" ({entry['unit']})" if "unit" in entry else "")


def as_table(entries: Iterable[Record]) -> str:
    """A Markdown table of results, without the columns that none of them fills."""
    rows = [(literal(title(e)), *columns(e)) for e in entries]
    header = ("Result", "Exact", "Estimate", "Interval", "Verdict")
    used = [k for k in range(len(header)) if any(row[k] for row in rows)]
    return table([header[k] for k in used], [[row[k] for k in used] for row in rows])


def tally(results: Mapping[str, Record]) -> str:
    """Sentences on how the checks came out, and on how they should."""
    checks = [entry for entry in results.values() if "verdict" in entry]
    judged = [entry for entry in checks if entry["verdict"] != "undecided"]
    sentences = []
    if judged:
        inside = sum(entry["verdict"] == "inside" for entry in judged)
        sentences.append(
            f"Checks that came out *inside*: {inside} of {len(judged)}. A correct "
            f"{percent(judged[0]['level'], 4)} interval misses {percent(1 - judged[0]['level'])} "
            "of the time, so an occasional *outside* is to be expected, and results that share "
            "their runs tend to miss together."
        )
    if len(judged) < len(checks):
        sentences.append(
            f"*Undecided* ({len(checks) - len(judged)}) means too few events to judge."
        )
    if any("exact" not in entry for entry in checks):
        sentences.append(
            "≈ marks the estimate of an independent method, where there is no exact value. The "
            "verdict then allows for the sampling error of both."
        )
    if any(entry["verdict"] == "disagrees" for entry in checks):
        sentences.append("***Disagrees* marks a miss too large to be chance. That is a bug.**")
    return " ".join(sentences)
