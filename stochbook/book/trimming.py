"""Taking out of a page what it says only about chapters that the book does not have."""

import re
from collections.abc import Callable, Container

from stochbook.engine.markdown import CODE, LINK, MATH

#: Whether a piece of Markdown refers to something, and only to what was left out.
Absent = Callable[[str], bool]
_SENTENCES, _ALTERNATIVES = r"(?<=[.?!]) +", "; | · "


def _split(text: str, separator: str) -> list[tuple[str, str]]:
    """Each piece with the separator before it. A link, a formula or code is never cut."""
    masked = re.sub(f"(?m){CODE}|{MATH}|{LINK}", lambda found: "x" * len(found[0]), text)
    pieces, before, start = [], "", 0
    for found in re.finditer(separator, masked):
        pieces.append((before, text[start : found.start()]))
        before, start = found[0], found.end()
    return [*pieces, (before, text[start:])]


def without(text: str, separator: str, absent: Absent) -> str:
    """The text, less its absent pieces."""
    kept = [pair for pair in _split(text, separator) if not absent(pair[1])]
    return "".join(before + piece if k else piece for k, (before, piece) in enumerate(kept))


def sentences(text: str, absent: Absent) -> str:
    return without(text, _SENTENCES, absent)


def items(text: str, absent: Absent) -> str:
    """A list, less its absent items."""
    return without(text, r"\n(?=[-*] )", absent)


def _table(text: str, absent: Absent) -> str:
    header, rule, *rows = text.split("\n")
    kept: list[str] = []
    for row in (row for row in rows if not absent(row)):
        cells = [cell for _, cell in _split(row.strip().strip("|"), r"\|")]
        cells = [without(c.strip(), _ALTERNATIVES, absent) or "—" * bool(c.strip()) for c in cells]
        if header.startswith("| Week |") and any(map(absent, rows)):
            cells[0] = str(len(kept) + 1)
        kept.append(f"| {' | '.join(cells)} |")
    return "\n".join([header, rule, *kept]) if kept else ""


def _is_table(block: str) -> bool:
    return bool(re.match(r"\|.*\n\|[-| :]+\n", block))


def page(markdown: str, marked: Absent, listed: Absent, unwanted: Container[str] = ()) -> str:
    """A page less its `marked` sentences, its `listed` rows and items, and `unwanted` paragraphs.

    A section goes if its heading is `listed`, or if it has lost its table or all its text.
    """

    def trimmed(block: str) -> str:
        if block in unwanted:
            return ""
        if _is_table(block):
            return _table(block, listed)
        return items(block, listed) if re.match("[-*] ", block) else sentences(block, marked)

    kept = []
    for _, section in _split(markdown.strip(), r"\n\n+(?=## )"):
        heading, *blocks = (block for _, block in _split(section, r"\n\n+"))
        left = [block for block in map(trimmed, blocks) if block]
        lost_table = any(map(_is_table, blocks)) and not any(map(_is_table, left))
        if not heading.startswith("## "):
            kept += [trimmed(heading), *left]
        elif not (listed(heading) or lost_table or (blocks and not left)):
            kept += [heading, *left]
    return "\n\n".join(kept) + "\n"
