"""What the pages that are not notebooks take from the executed chapters.

A page asks with a line such as `<!-- stochbook: gallery -->`, and for one value at a chapter's
defaults with `{{ measles peak_size }}`.
"""

import json
import math
import posixpath
import re
import shlex
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from lib.inputs.errors import InputError, unknown
from lib.report import COLOURS, num, percent, plural
from lib.report import results as records
from lib.report.figures import Canvas
from lib.report.words import table
from stochbook.book import reference
from stochbook.book.selection import VALUE
from stochbook.engine.chapter import (
    Chapter,
    Notebook,
    dumps,
    facts,
    parts,
    results,
    source,
    tags,
    title,
)
from stochbook.pages import pieces, standalone
from stochbook.pages.pieces import Blocks, Html
from stochbook.project import CHAPTERS, DEFAULTS, PARTS, Project, pages

#: The plot of all checks shows misses up to this many half-widths, and draws the rest there.
FURTHEST = 3
_SENTENCE = re.compile(r"(?!\d+[.)] )(\w|\*\*?\w|\[)")
_REMOVED = {"remove-cell", "remove-output"}


@dataclass(frozen=True)
class Book:
    """The executed chapters of `project`, as seen from `page`. `read` lists the files it used."""

    project: Project
    page: str
    read: list[Path] = field(default_factory=list)

    def _content(self, name: str) -> bytes:
        self.read.append(self.project.root / name)
        return self.read[-1].read_bytes()

    @cached_property
    def _notebooks(self) -> dict[str, Notebook]:
        self.read.append(self.project.root / "_toc.yml")
        names = self.project.book_chapters
        return {name: json.loads(self._content(f"{CHAPTERS}/{name}.ipynb")) for name in names}

    def _address(self, name: str, folder: str = CHAPTERS) -> str:
        return quote(posixpath.relpath(f"{folder}/{name}.html", posixpath.dirname(self.page)))

    def prose(self) -> dict[str, tuple[str, str]]:
        """The title and the written text of each chapter and each part's opening, by address."""
        found = {}
        for folder, name in map(posixpath.split, pages(self.project.toc)):
            if folder == CHAPTERS:
                cells = self._notebooks[name]["cells"]
                written = "\n".join(source(c) for c in cells if c["cell_type"] == "markdown")
            elif folder == PARTS:
                written = self._content(f"{folder}/{name}.md").decode()
            else:
                continue
            heading = title({"cells": [{"cell_type": "markdown", "source": written}]})
            found[self._address(name, folder)] = heading, written
        return found

    def blocks(self, what: str, *arguments: str) -> Blocks:
        makers: dict[str, Any] = {
            "gallery": self._gallery,
            "slider": self._slider,
            "command": self._command,
            "checks": self._checks,
            "reference": reference.blocks,
        }
        if what not in makers:
            raise unknown("overview", what, makers)
        return makers[what](*arguments)

    def with_values(self, markdown: str) -> str:
        wanted = VALUE.search(markdown) and (self.project.root / DEFAULTS).is_file()
        defaults = json.loads(self._content(DEFAULTS)) if wanted else {}

        def value(found: re.Match[str]) -> str:
            name, key, wanted = found.groups()
            if name not in self._notebooks:
                return "(not in this book)"
            entries = defaults.get(name) or results(self._notebooks[name])
            if key not in entries:
                raise unknown(f"result of {name} called", key, entries)
            if wanted != "estimate" and "exact" in entries[key]:
                return num(float(entries[key]["exact"]), 7)
            _, estimate, interval, _ = records.columns(entries[key])
            return f"{estimate} ({interval.replace(' ', '&nbsp;')})"

        return VALUE.sub(value, markdown)

    def _main_figure(self, name: str) -> dict[str, Any] | None:
        cells = [cell for cell in self._notebooks[name]["cells"] if not _REMOVED & {*tags(cell)}]
        figures = [out for cell in cells for out in cell.get("outputs", []) if pieces.picture(out)]
        return min(figures, key=lambda figure: "slider" not in facts(figure), default=None)

    def _preferring(self, name: str) -> list[str]:
        """The chapters, with this one first. The next stands in for it if it was left out."""
        return sorted(self._notebooks, key=lambda other: other != name)

    def _slider(self, name: str, key: str) -> Blocks:
        """A chapter's main figure, and the interval of one of its results."""
        for chapter in self._preferring(name):
            if figure := self._main_figure(chapter):
                found = results(notebook := self._notebooks[chapter])
                keys = [key, *(other for _, answer in parts(notebook) for other in answer)]
                entries = [found[k] for k in keys if "low" in found.get(k, ())]
                cards = [Html(pieces.card(entry)) for entry in entries[:1]]
                link = f'<a href="{self._address(chapter)}">{escape(title(notebook))}</a>'
                origin = [Html(f"<p><small>From {link}</small></p>")] * (chapter != name)
                return pieces.output_blocks(figure) + pieces.wrapped("sb-sample", cards) + origin
        return []

    def _command(self, name: str, setting: str) -> Blocks:
        """The command that reruns a chapter with one value changed."""
        for chapter in self._preferring(name):
            own = Chapter(chapter, dumps(self._notebooks[chapter]))
            ends = [f"{p.name}={end}" for p in own.declared.values() for end in p.vary.split(":")]
            for other in [setting] * (chapter == name) + [*ends[::-1], "seed=2"]:
                with suppress(InputError):
                    if own.settle(dict([other.split("=", 1)])):
                        command = shlex.join(["stochbook", "run", chapter, "-p", other])
                        return [f"```sh\n{command}\n```"]
        return ["```sh\nstochbook run CHAPTER -p NAME=VALUE\n```"]

    def _gallery(self) -> Blocks:
        listed = self.project.toc.get("parts", [])
        captions = {page: str(part.get("caption", "")) for part in listed for page in pages(part)}
        tiles = []
        for name, notebook in self._notebooks.items():
            picture = ""
            if figure := self._main_figure(name):
                address = pieces.picture(figure)
                alt = escape(facts(figure).get("alt", "The chapter's first figure."))
                picture = f'<img class="sb-picture" src="{address}" alt="{alt}">'
            part = escape(captions.get(f"{CHAPTERS}/{name}", ""))
            tiles.append(
                Html(
                    f'<a class="sb-tile" href="{self._address(name)}">{picture}<small>{part}'
                    f"</small><b>{_heading(notebook)}</b>{_question(notebook)}</a>"
                )
            )
        return pieces.wrapped("sb-gallery", tiles) or ["`stochbook new NAME` starts the first."]

    def _checks(self) -> Blocks:
        checks = {
            name: {key: entry for key, entry in results(notebook).items() if "verdict" in entry}
            for name, notebook in self._notebooks.items()
        }
        checks = {name: entries for name, entries in checks.items() if entries}
        if not checks:
            return ["No chapter of this book has a checked result."]
        tally = pieces.wrapped("sb-main", _tally(checks))
        opening = pieces.wrapped("sb-row", tally + pieces.wrapped("sb-side", _plot(checks)))
        header = ("Result", "Checked against", "Estimate", "Interval", "Drawn", "Verdict")
        rows = [
            "<thead><tr>",
            *(f'<th scope="col">{name}</th>' for name in header),
            "</tr></thead>",
        ]
        for name, entries in checks.items():
            link = f'<a href="{self._address(name)}">{escape(title(self._notebooks[name]))}</a>'
            rows.append(f'<tbody><tr><th colspan="6" scope="rowgroup">{link}</th></tr>')
            rows += [*map(_row, entries.values()), "</tbody>"]
        whole = f'<div class="sb-scroll sb-summary sb-checks"><table>{"".join(rows)}</table></div>'
        return [*opening, "## Every check", Html(whole)]


def _heading(notebook: Notebook) -> str:
    """A chapter's title as HTML, with its math."""
    return re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', escape(title(notebook)))


def _question(notebook: Notebook) -> str:
    """A chapter's first paragraph up to its first question, as HTML."""
    cells = [c for c in notebook["cells"] if c["cell_type"] == "markdown" and not tags(c)]
    paragraphs = (found.strip() for cell in cells for found in source(cell).split("\n\n"))
    opening = next((words for words in paragraphs if _SENTENCE.match(words)), "")
    opening = re.split(r"\$\$|\\begin|<span><img|<img|\n[-*#|] ", opening)[0]
    if len(opening := "".join(opening.partition("?")[:2])) > 400:
        opening = re.split(r"(?<=\.)\s", opening)[0]
    return re.sub(r"</?(p|a)\b[^>]*>", "", standalone.to_html([opening]))


Checks = dict[str, dict[str, records.Record]]


def _row(entry: records.Record) -> str:
    *numbers, verdict = records.columns(entry)
    badge = f'<span class="sb-verdict sb-{verdict}">{verdict}</span>'
    cells = (escape(records.title(entry)), *numbers, pieces.interval_bar(entry), badge)
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def _tally(checks: Checks) -> Blocks:
    def counts(entries: list[records.Record]) -> tuple[int, int, float]:
        judged = [entry for entry in entries if entry["verdict"] != "undecided"]
        inside = sum(entry["verdict"] == "inside" for entry in judged)
        return len(judged), inside, round(sum(entry["level"] for entry in judged), 1)

    everything = [entry for entries in checks.values() for entry in entries.values()]
    judged, inside, expected = counts(everything)
    share = f" ({percent(inside / judged)})" if judged else ""
    sentence = (
        f"**Of {plural(judged, 'check')} that could be judged, {num(inside)} came out inside"
        f"{share}. The expected number is {num(expected)}.** Checks with too few events for a "
        f"verdict: {num(len(everything) - judged)}."
    )
    rows = [(f"`{name}`", *counts(list(entries.values()))) for name, entries in checks.items()]
    return [sentence, table(("Chapter", "Judged", "Inside", "Expected inside"), rows)]


def _miss(entry: records.Record) -> float:
    """How far the estimate is from its check, in units of the interval's reach on that side."""
    target, value = records.reference(entry) or 0.0, float(entry["estimate"])
    reach = abs(float(entry["low" if target < value else "high"]) - value)
    if other := entry.get("independent") if "exact" not in entry else None:
        reach = math.hypot(reach, (float(other["high"]) - float(other["low"])) / 2)
    miss = (value - target) / reach if reach and value != target else 0.0
    return 0.0 if math.isnan(miss) else max(-FURTHEST, min(FURTHEST, miss))


def _plot(checks: Checks) -> Blocks:
    def draw(ax: Any) -> None:
        ax.axvspan(-1, 1, color=COLOURS[0], alpha=0.1, lw=0)
        for verdict, colour, marker in (("inside", COLOURS[0], "o"), ("outside", COLOURS[1], "X")):
            points = [
                (_miss(entry), row + 0.6 * ((k + 0.5) / len(entries) - 0.5))
                for row, entries in enumerate(checks.values())
                for k, entry in enumerate(entries.values())
                if entry["verdict"] == verdict
            ]
            if points:
                x, y = zip(*points, strict=True)
                ax.plot(x, y, marker, color=colour, ms=5, mew=0, alpha=0.75, label=verdict)
        ax.set_yticks(range(len(checks)), list(checks), parse_math=False)
        ax.set(xlim=(-FURTHEST - 0.2, FURTHEST + 0.2), ylim=(len(checks) - 0.5, -0.5))
        ax.set_xlabel("Estimate minus exact value (half-widths)")

    [svg] = Canvas(height=1.2 + 0.33 * len(checks)).render(draw, "svg")
    about = {
        "alt": "One row of points for each chapter, each point a check, with a band from −1 to 1.",
        "caption": "Each point is one check. Inside the band, the interval contains the exact "
        f"value. A miss of more than {FURTHEST} half-widths is drawn at {FURTHEST}.",
    }
    return pieces.figure(pieces.svg_address(svg.decode()), about)
