"""A point is what appears at one press of a key, with the notes that go with it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from lib.report import results, words
from stochbook.engine.chapter import facts, text
from stochbook.pages import pieces
from stochbook.pages.pieces import Blocks, wrapped
from stochbook.pages.slides.choice import alone, looks_back
from stochbook.pages.slides.prose import Passage, Text, joined

#: Sentences stay in one point until it has this many characters.
LONGEST_POINT = 200
#: Of a long printed output, the slides take this many lines, and the notes take all.
MOST_LINES = 12


@dataclass
class Point:
    """A point with no blocks is only notes, and hands them on to the next."""

    blocks: Blocks
    notes: Blocks = field(default_factory=list)
    kind: str = "text"


def from_text(passages: Text) -> list[Point]:
    """The shown passages as points. Each has its own paragraphs, and those after it, as notes."""
    runs: list[tuple[Text, Text]] = [([], [])]
    paragraph: Text = []
    for before, passage in zip([None, *passages], passages, strict=False):
        if passage.opens_paragraph:
            paragraph = []
        if passage.shown:
            follows = bool(before and before.shown)
            if not (follows and _belongs(runs[-1][0], passage)):
                # The start of this paragraph was not shown, so its notes move to the new point.
                moved = [] if any(p.shown for p in paragraph) else paragraph
                del runs[-1][1][len(runs[-1][1]) - len(moved) :]
                runs.append(([], list(moved)))
            opening = alone(passage.text) if before and not follows else passage.text
            runs[-1][0].append(Passage(opening, passage.kind, passage.opens_paragraph))
        elif passage.opens_paragraph and re.search(r"\b(slider|figure)\b", passage.text):
            runs.append(([], []))
        runs[-1][1].append(passage)
        paragraph.append(passage)
    return [Point([joined(shown)] * bool(shown), [joined(said)]) for shown, said in runs if said]


def _belongs(run: Text, passage: Passage) -> bool:
    """Whether a passage is part of the point that is just before it."""
    last = run[-1]
    if passage.kind != "sentence":
        return last.kind == "sentence"
    if any(p.kind != "sentence" for p in run):  # only a remark on the equation may still join it
        return passage.text[0].islower() or (looks_back(passage) and not passage.runs_on)
    if passage.opens_paragraph:
        return last.runs_on
    return len(joined(run)) < LONGEST_POINT or looks_back(passage)


def answer(about: Mapping[str, Any]) -> Point:
    """The sentence and the cards. What a verdict means is for the speaker to say."""
    entries = about["results"]
    is_bug = any(entry.get("verdict") == "disagrees" for entry in entries)
    said = about["text"].removesuffix("" if is_bug else results.remarks(entries))
    cards = wrapped("sb-cards", [pieces.Html(pieces.card(entry)) for entry in entries])
    blocks = [*wrapped("sb-box sb-answer", [f"**Answer.** {said}"]), *cards]
    return Point(blocks, [f"**Answer.** {about['text']}"], "answer")


def values(output: Mapping[str, Any]) -> Point:
    """The table of parameters, by their meanings, and without those that are not in use."""
    table = text(output["data"]["text/markdown"])
    rows = []
    for line in table.splitlines()[2:]:
        name, value, unit, meaning = line[2:-2].split(" | ", 3)
        if value not in ("none", "false") and name != "`seed`":
            value = value.partition(" (changed from ")[0].strip("*")
            value = facts(output).get("values", {}).get(name.strip("`"), value)
            rows.append((meaning.partition(";")[0] or name, f"**{value}**", unit))
    shown = [words.table(("Parameter", "Value", "Unit"), rows)] * bool(rows)
    return Point(wrapped("sb-values", shown), [table])


def result(output: Mapping[str, Any]) -> Iterator[Point]:
    """A figure, or whatever else a cell showed without a `Report`."""
    lines = text(output.get("text", "")).splitlines()
    blocks = pieces.output_blocks(output)
    if any("sb-figure" in block[:40] for block in blocks):
        about = facts(output)
        yield Point(blocks, [about[key] for key in ("caption", "alt") if key in about], "figure")
    elif len(lines) > MOST_LINES + 1:
        start = [*lines[:MOST_LINES], f"… and {len(lines) - MOST_LINES:,} more lines"]
        yield Point(pieces.output_blocks({**output, "text": "\n".join(start)}), blocks)
    elif blocks:
        yield Point(blocks)
