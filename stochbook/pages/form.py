"""The parameters cell as a form. `form.js` makes it write a command, and a server reruns it."""

import json
from fractions import Fraction
from html import escape
from typing import Any

from lib.inputs.parameters import Parameter, declarations, kinds, spell
from stochbook.engine.chapter import Notebook, plain_kind, results_file, shown, source, tags
from stochbook.pages.standalone import to_html


def form(notebook: Notebook) -> str:
    """It is hidden until `form.css` shows it, so that print and the PDF keep the table."""
    cell = "\n".join(source(c) for c in notebook["cells"] if "parameters" in tags(c))
    if not cell or not any(shown(notebook, "summary")):
        return ""
    run = json.loads(results_file(notebook))
    fields = "".join(_field(p, run["parameters"][p.name]) for p in declarations(cell).values())
    return (
        f'<form class="sb-form" style="display: none" data-chapter="{escape(run["chapter"])}" '
        f'aria-label="Parameters" autocomplete="off" novalidate><div>{fields}</div>'
        '<div class="sb-actions"><button class="sb-button" type="button" data-reset-all>Reset all'
        '</button><span class="sb-status" role="status">Change a value, and the command below '
        "reruns the chapter with it.</span></div></form>"
    )


def _typed(value: Any) -> str:
    """A value as it stands in its box: nothing if it is unset, and 1/6 as a fraction."""
    if isinstance(value, float) and len(spell(value)) > 12:
        fraction = Fraction(value).limit_denominator(1000)
        return str(fraction) if float(fraction) == value else spell(value)
    return "" if value is None else spell(value)


def _field(parameter: Parameter, value: Any) -> str:
    name, allowed = parameter.name, escape(parameter.kind.allowed)
    meaning = to_html([parameter.meaning]).strip().removeprefix("<p>").removesuffix("</p>")
    hint = _hint(plain_kind(parameter))
    limits = f' <small title="{allowed}">({hint})</small>' if hint else ""
    return (
        f'<div class="sb-field" data-name="{name}" data-allowed="{allowed}" '
        f'data-default="{escape(_typed(parameter.default))}" data-value="{escape(_typed(value))}">'
        f'<label for="sb-{name}"><code>{name}</code></label>'
        f'<div class="sb-control">{_control(parameter)}'
        f'<button type="button" class="sb-reset" aria-label="Reset {name}" title="Reset">↺</button>'
        f'</div><div class="sb-meaning" id="sb-{name}-about">{meaning}{limits}</div>'
        f'<div class="sb-error" id="sb-{name}-error"></div></div>'
    )


def _hint(kind: kinds.Kind) -> str:
    """What may be typed, without the limits that are there only to keep products in range."""
    if isinstance(kind, kinds.Sequence):
        if isinstance(kind.item, kinds.Sequence):
            return "a row on each line, or like [[0.9, 0.1], [0.5, 0.5]]"
        size = " to ".join(dict.fromkeys(f"{n:,}" for n in (kind.shortest, kind.longest)))
        return f"{size} items, separated by commas"
    if not isinstance(kind, kinds.Number):
        return ""
    low, high = (f"{end:,.15g}".replace("-", "−") for end in (kind.low, kind.high))
    lower = {-kinds.LARGEST: "", kinds.SMALLEST: "above 0"}.get(kind.low, f"at least {low}")
    upper = {kinds.LARGEST: "", 1 - kinds.SMALLEST: "below 1"}.get(kind.high, f"at most {high}")
    both = lower.startswith("at") and upper.startswith("at")
    limits = [f"{low} to {high}"] if both else [lower, upper]
    return ", ".join(filter(None, ["a whole number" * kind.whole, *limits]))


def _control(parameter: Parameter) -> str:
    name, kind = parameter.name, plain_kind(parameter)
    optional = kind is not parameter.kind
    unit = f'<span class="sb-unit" id="sb-{name}-unit">{escape(parameter.unit)}</span>'
    described = " ".join(f"sb-{name}-{part}" for part in ("unit", "about", "error"))
    common = f'id="sb-{name}" aria-describedby="{described}"'
    if isinstance(kind, kinds.ExistingFile):
        return f'<input type="file" {common}><span class="sb-file"></span>{unit}'
    if isinstance(kind, kinds.Boolean) and not optional:
        return f'<input type="checkbox" {common}>{unit}'
    common += ' spellcheck="false" autocapitalize="off"' + ' placeholder="not set"' * optional
    if isinstance(kind, kinds.Sequence) and isinstance(kind.item, kinds.Sequence):
        return f'<textarea rows="3" {common}></textarea>{unit}'
    if not isinstance(kind, kinds.Number):
        return f'<input type="text" {common}>{unit}'
    # A box for numbers would refuse 1/7 and 5%, and forget whatever it can't read.
    common += f' data-low="{kind.low}" data-high="{kind.high}"' + " data-whole" * kind.whole
    common += ' inputmode="numeric"' * (kind.whole and kind.low >= 0)
    return f'<input type="text" class="sb-number" {common}>{_slider(kind)}{unit}'


def _slider(kind: kinds.Number) -> str:
    """An aid for a mouse or a finger, where the range is narrow enough to drag over."""
    step = 1 if kind.whole else 0.001
    if kind.high - kind.low > (100 if kind.whole else 1):
        return ""
    low, high = (round(end, 3) for end in (kind.low, kind.high))
    ends = f'min="{low + step * (low < kind.low):g}" max="{high - step * (high > kind.high):g}"'
    return f'<input type="range" {ends} step="{step}" tabindex="-1" aria-hidden="true">'
