"""What the lecturer sees in the terminal. Where files are written, it fits a class of any size."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from lib.inputs.tables.cells import listed
from stochbook import console
from stochbook.teaching.marking import tables
from stochbook.teaching.marking.lines import ABSENT, BLANK, RIGHT, UNREADABLE, WRONG
from stochbook.teaching.marking.looks import Look, Topic
from stochbook.teaching.marking.scoring import MARKED, Score, short

_SMALL_CLASS, _HARDEST, _EACH_TOPIC = 30, 5, 3


def show(scores: Sequence[Score], looks: Sequence[Look], brief: bool) -> None:
    """With no files to hold the rest, everything is shown."""
    if not brief:
        _show_missed(scores)
    if not brief or len(scores) <= _SMALL_CLASS:
        _table(("Id", "Name", "Right", "Wrong", "Blank", "Unreadable"), list(map(_row, scores)))
    for topic, group in groupby(looks, lambda look: look.topic):
        _show_topic(topic, list(group), _EACH_TOPIC if brief else len(looks))
    _show_questions(scores)
    counts = Counter(score.status for score in scores)
    parts = [f"{counts[s]:,} {s}" for s in (MARKED, BLANK, UNREADABLE, ABSENT) if counts[s]]
    shares = [score.share or 0 for score in scores if score.status == MARKED]
    mean = f" The marked have {sum(shares) / len(shares):.0%} right on average." if shares else ""
    console.out.print(f"Students: {', '.join(parts)}.{mean}")


def _plain(text: str) -> str:
    """A student's text must not steer the terminal."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], wrap: bool = False) -> None:
    if rows:
        console.print_table(header, ([_plain(cell) for cell in row] for row in rows), wrap)
        console.out.print()


def _row(score: Score) -> list[str]:
    counts, who = score.counts, score.student
    right = score.status if score.share is None else f"{counts[RIGHT]} of {len(score.lines)}"
    return [who.id, who.name, right, *(str(counts[mark] or "") for mark in tables.MARKS[1:])]


def _show_missed(scores: Sequence[Score]) -> None:
    rows = [
        (x.id, x.result, x.submitted[:60], f"{x.answer:.7g} ± {x.tolerance:g}", x.mark)
        for score in scores
        for x in score.lines
        if x.submitted and x.mark in (WRONG, UNREADABLE)
    ]
    _table(("Id", "Result", "Submitted", "Answer", "Mark"), rows)


def _show_questions(scores: Sequence[Score]) -> None:
    rows = [
        [q.label or q.result, f"{q.share:.0%}", *(str(q.counts[m] or "") for m in tables.MARKS[1:])]
        for q in tables.questions(scores)[:_HARDEST]
        if q.share < 1
    ]
    _table(("Hardest questions", "Right", "Wrong", "Blank", "Unreadable"), rows, wrap=True)


def _show_topic(topic: Topic, looks: Sequence[Look], most: int) -> None:
    console.out.print(f"Needs a look: {topic} ({len(looks):,})", style="bold")
    if topic is Topic.ABSENT:
        lines = [listed(list(map(_where, looks)), 2 * most)]
    else:
        lines = [f"{_where(look)}: {look.reason}" for look in looks[:most]]
        lines += [f"and {len(looks) - most:,} more in {tables.LOOKS}"] * (len(looks) > most)
    for line in lines:
        console.out.print(f"  {_plain(line)}")
    console.out.print()


def _where(look: Look) -> str:
    """The file is named only where it is the trouble."""
    file = short(look.file) if look.topic in (Topic.NOBODY, Topic.FILE) or not look.student else ""
    return ", ".join(filter(None, [look.student.addressed if look.student else "", file]))
