"""The marks as tables: by answer, by student and by question, and what needs a look."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from stochbook import spreadsheet
from stochbook.teaching.marking.lines import BLANK, RIGHT, UNREADABLE, WRONG, Line
from stochbook.teaching.marking.looks import Look
from stochbook.teaching.marking.scoring import MARKED, Score

LOOKS = "needs_a_look.csv"
MARKS = (RIGHT, WRONG, BLANK, UNREADABLE)


@dataclass(frozen=True)
class Question:
    result: str
    label: str
    counts: Counter[str]

    @property
    def share(self) -> float:
        return self.counts[RIGHT] / self.counts.total()


def questions(scores: Sequence[Score]) -> list[Question]:
    """The hardest first, among the students who were marked.

    A number in a result's name, such as a generation, may differ between students. It becomes *.
    """
    asked = Counter(line.result for score in scores for line in score.lines)
    groups: dict[str, list[Line]] = defaultdict(list)
    for line in (line for score in scores if score.status == MARKED for line in score.lines):
        shared = asked[line.result] == len(scores)
        groups[line.result if shared else re.sub(r"\.\d+\b", ".*", line.result)].append(line)
    found = [
        Question(result, _common([x.label for x in lines]), Counter(x.mark for x in lines))
        for result, lines in groups.items()
    ]
    return sorted(found, key=lambda question: question.share)


def _common(labels: Sequence[str]) -> str:
    """The first label, with * for each number in which another differs."""
    parts = zip(*(re.split(r"(\d+(?:[.,]\d+)*)", label) for label in labels), strict=False)
    return "".join(
        same[0] if k % 2 == 0 or len(set(same)) == 1 else "*" for k, same in enumerate(parts)
    )


def files(scores: Sequence[Score], looks: Sequence[Look]) -> dict[str, bytes]:
    """The columns of release 0.1 come first."""
    columns = ("id", "name", "result", "submitted", "answer", "tolerance", "mark")
    marks = (
        [*(getattr(line, column) for column in columns), line.verdict.reason, line.file]
        for score in scores
        for line in score.lines
    )
    totals = (
        [
            *(s.student.id, s.student.name, s.counts[RIGHT], len(s.lines)),
            *(s.counts[mark] for mark in MARKS[1:]),
            *(s.status, "; ".join(s.files)),
        ]
        for s in scores
    )
    hard = (
        [q.result, q.label, q.counts.total(), *(q.counts[m] for m in MARKS), round(q.share, 3)]
        for q in questions(scores)
    )
    listed = (
        [x.topic, *((x.student.id, x.student.name) if x.student else ("", "")), x.file, x.reason]
        for x in looks
    )
    dumps = spreadsheet.dumps
    return {
        "marks.csv": dumps((*columns, "reason", "file"), marks),
        "scores.csv": dumps(("id", "name", "right", "of", *MARKS[1:], "status", "counted"), totals),
        "questions.csv": dumps(("result", "label", "of", *MARKS, "share_right"), hard),
        LOOKS: dumps(("topic", "id", "name", "file", "reason"), listed),
    }
