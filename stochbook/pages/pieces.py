"""What one cell looks like on a page: its code, figures, sentences and intervals."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from html import escape, unescape
from typing import Any
from urllib.parse import quote

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from lib.report import results
from lib.report.words import percent
from stochbook.engine.chapter import Cell, facts, source, tags, text
from stochbook.errors import uncoloured
from stochbook.pages.prose import balanced

#: A page gathers the code of these cells in one fold, below its parameters.
SETUP = {"setup", "parameters", "injected-parameters", "checks"}


class Html(str):
    """Finished HTML. Any other string in a list of blocks is Markdown."""


class Anchor(Html):
    """A place that links within the page can lead to."""

    @property
    def address(self) -> str:
        return "#" + unescape(self.split('"')[1])


Blocks = list[str]


def wrapped(classes: str, blocks: Iterable[str]) -> Blocks:
    inner = list(blocks)
    return [Html(f'<div class="{classes}">'), *inner, Html("</div>")] if inner else []


def folded(classes: str, summary: str, blocks: Iterable[str]) -> Blocks:
    opening = f'<details class="{classes}"><summary>{summary}</summary>'
    return [Html(opening), *blocks, Html("</details>")]


def anchor(name: str) -> Anchor:
    return Anchor(f'<span id="{escape(name)}"></span>')


def code(python: str) -> Html:
    coloured = highlight(python, PythonLexer(), HtmlFormatter(nowrap=True))
    return Html(f'<div class="cell_input sb-code"><pre>{coloured.rstrip()}</pre></div>')


def cell_blocks(cell: Cell) -> Blocks:
    """A cell with its outputs. Hidden code is folded under its figure, or else left out."""
    if cell["cell_type"] != "code":
        return [source(cell)] if cell["cell_type"] == "markdown" else []
    outputs = [block for output in cell["outputs"] for block in output_blocks(output)]
    outputs = [] if "remove-output" in tags(cell) else outputs
    if not {"hide-input", "remove-input", *SETUP} & set(tags(cell)):
        return [code(source(cell)), *outputs] if source(cell).strip() else outputs
    if any(facts(output).get("kind") == "figure" for output in cell["outputs"]):
        return outputs + folded("sb-fold", "Code for this figure", [code(source(cell))])
    return outputs


def output_blocks(output: Mapping[str, Any]) -> Blocks:
    about, data = facts(output), output.get("data", {})
    if about.get("kind") == "caption":
        return []
    if about.get("kind") == "figure":
        return figure(svg_address(text(data["image/svg+xml"])), about)
    if about.get("kind") == "answer":
        return _answer(about["text"], about["results"])
    if about.get("kind") == "solution":  # the page folds the whole solution
        return [about["text"]]
    if about.get("kind") == "results":
        return folded("sb-fold sb-summary", about["title"], [about["text"]])
    if about.get("kind") in ("summary", "parameters"):
        return wrapped(f"sb-{about['kind']}", [text(data["text/markdown"])])
    if "text/markdown" in data or "text/latex" in data:
        written = text(data.get("text/markdown") or data.get("text/latex", ""))
        return [written] if written else []
    if address := _picture(data):
        return figure(address, {"alt": "The figure that the code above draws.", "caption": ""})
    if "application/vnd.jupyter.widget-view+json" in data:
        return []
    if "text/html" in data:
        return wrapped("sb-scroll sb-output", [Html(balanced(text(data["text/html"])))])
    raised = f"{output['ename']}: {output['evalue']}" if "ename" in output else ""
    printed = text(output.get("text") or data.get("text/plain", raised))
    printed = escape(uncoloured(printed).rstrip())
    stream = output.get("name", "stdout")
    return [Html(f'<pre class="sb-printed output {stream}">{printed}</pre>')] if printed else []


def _picture(data: Mapping[str, Any]) -> str:
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            return f"data:{kind};base64," + text(data[kind]).replace("\n", "")
    return svg_address(text(data["image/svg+xml"])) if "image/svg+xml" in data else ""


def picture(output: Mapping[str, Any]) -> str:
    """The address of the picture in an output, if it has one."""
    data = output.get("data", {})
    return svg_address(text(data["image/svg+xml"])) if "alt" in facts(output) else _picture(data)


def svg_address(svg: str) -> str:
    """A data address that is barely longer than the picture, and safe between double quotes."""
    swapped = svg.replace("'", "&apos;").replace('"', "'")
    return "data:image/svg+xml," + quote(swapped, safe=" /:=;,'()")


def figure(address: str, about: Mapping[str, Any]) -> Blocks:
    size = re.search(r"viewBox='0 0 ([\d.]+) ([\d.]+)'", address)
    shape = (
        f' width="{float(size[1]) * 4 / 3:.0f}" height="{float(size[2]) * 4 / 3:.0f}"'
        if size
        else ""
    )
    picture = f'<img class="sb-picture" src="{address}" alt="{escape(about["alt"])}"{shape}>'
    control = _slider(about["slider"]) if "slider" in about else ""
    opening = f'<figure class="sb-figure">{picture}{control}<figcaption>'
    return [Html(opening), about["caption"], Html("</figcaption></figure>")]


def _slider(slider: Mapping[str, Any]) -> str:
    frames = json.dumps(
        {"values": slider["values"], "frames": list(map(svg_address, slider["frames"]))}
    )
    label, start = escape(slider["label"]), slider["start"]
    return (
        f'<div class="sb-slider"><span>{label}</span>'
        f'<input type="range" min="0" max="{len(slider["values"]) - 1}" value="{start}" '
        f'autocomplete="off" aria-label="{label}" aria-valuetext="{slider["values"][start]}">'
        f"<output>{slider['values'][start]}</output>"
        f'<script type="application/json">{frames}</script></div>'
    )


def _answer(sentence: str, entries: list[results.Record]) -> Blocks:
    words = wrapped("sb-main", [f"**Answer.** {sentence}"])
    cards = wrapped("sb-side", [Html(card(entry)) for entry in entries])
    # A long stack of cards would leave the sentence's column empty, so those go below it.
    height = sum(2 if "estimate" in entry else 1 for entry in entries)
    shape = " sb-many" if height > 8 else " sb-row" if cards else ""
    return wrapped(f"sb-box sb-answer{shape}", words + cards)


def card(entry: results.Record) -> str:
    """One result, with its interval drawn."""
    exact, value, interval, verdict = results.columns(entry)
    label = f'<span class="sb-label">{escape(results.title(entry))}</span>'
    note = f'<div class="sb-note">{escape(entry["note"])}</div>' if "note" in entry else ""
    heading = escape(results.heading(entry))
    if "low" not in entry:
        kinds = {heading: exact, "Estimate": value}
        numbers = "; ".join(f"{kind}: <b>{number}</b>" for kind, number in kinds.items() if number)
        line = f'{label}<span class="sb-numbers">{numbers}</span>'
        return f'<div class="sb-card"><div class="sb-line">{line}</div>{note}</div>'
    badge = f'<span class="sb-verdict sb-{verdict}">{verdict}</span>' if verdict else ""
    level = percent(entry["level"], 4)
    numbers = f'<span><i class="sb-dot"></i>Estimate: <b>{value}</b> ({level}: {interval})</span>'
    if exact:
        exact = exact.removeprefix("≈ ")
        numbers += f'<span><i class="sb-tick"></i>{heading}: <b>{exact}</b></span>'
    return (
        f'<div class="sb-card"><div class="sb-line">{label}{badge}</div>{interval_bar(entry)}'
        f'<div class="sb-line sb-numbers">{numbers}</div>{note}</div>'
    )


def interval_bar(entry: results.Record) -> str:
    """The interval as a bar, with a dot at the estimate and a tick at the exact value."""
    if "low" not in entry:
        return ""
    value, target = float(entry["estimate"]), results.reference(entry)
    intervals = {"sb-span": entry, "sb-span sb-other": entry.get("independent", {})}
    spans = {
        name: (float(e["low"]), float(e["high"])) for name, e in intervals.items() if "low" in e
    }
    marks = {"sb-dot": value} | ({} if target is None else {"sb-tick": target})
    everything = [*marks.values(), *(end for ends in spans.values() for end in ends)]
    finite = [x for x in everything if math.isfinite(x)] or [0]
    middle, width = (max(finite) + min(finite)) / 2, max(finite) - min(finite)

    def at(x: float) -> float:
        return min(100, max(0, 50 + 64 * (x - middle) / (width or 1)))

    places = {name: f"left:{at(a):.1f}%;right:{100 - at(b):.1f}%" for name, (a, b) in spans.items()}
    places |= {name: f"left:{at(x):.1f}%" for name, x in marks.items()}
    drawn = "".join(f'<i class="{name}" style="{place}"></i>' for name, place in places.items())
    return f'<div class="sb-interval" aria-hidden="true">{drawn}</div>'
