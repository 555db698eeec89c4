"""A page for each student: their answers beside ours, on top of their finished solution."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment

from stochbook import console
from stochbook.files import write_all
from stochbook.pages import standalone
from stochbook.project import Project
from stochbook.teaching.marking.lines import RIGHT, Line
from stochbook.teaching.marking.scoring import Score, short
from stochbook.teaching.roster import Student

_START = re.compile(rb"<main\b[^>]*>|<body\b[^>]*>(?!\s*<main\b)")
_SECTION = Environment(autoescape=True, trim_blocks=True).from_string(
    Path(__file__).with_name("feedback.html.j2").read_text("utf-8")
)


def pages(scores: Sequence[Score], instructor: Path, spool: Path) -> dict[str, Path]:
    """Write the pages in `spool`, since those of a large class do not fit in memory."""
    names, missing = [], 0
    for score in console.tracked(scores, len(scores), "Writing feedback"):
        solution = _solution(instructor, score.student)
        start = _START.search(solution)
        section = _section(score, has_solution=bool(start))
        if start:
            page = b"".join([solution[: start.end()], section.encode(), solution[start.end() :]])
        else:
            page, missing = _alone(section), missing + 1
        names.append(f"feedback/{score.student.folder}.html")
        write_all(spool, {names[-1]: page})
    if missing:
        console.err.print(
            f"{missing:,} of the {len(scores):,} feedback pages have no worked solution, "
            "because the student's folder is not beside the key."
        )
    return {name: spool / name for name in names}


def _solution(instructor: Path, student: Student) -> bytes:
    """A spreadsheet that saved the key may have taken the zeros from the id."""
    folders = [instructor / student.folder]
    if student.id.isdecimal() and not folders[0].is_dir():
        folders = [
            f for f in instructor.glob(f"0*{student.id}") if f.name.lstrip("0") == student.id
        ]
    found = [path.with_suffix(".html") for folder in folders for path in folder.glob("*.ipynb")]
    found = [path for path in found if path.is_file()]
    return found[0].read_bytes() if len(found) == 1 else b""


def _alone(section: str) -> bytes:
    """With no solution there is no mathematics, and so no need for scripts."""
    page = standalone.document(Project.find(), "Feedback", section)
    return page[: page.rindex(section.encode()) + len(section.encode())] + b"</main></body></html>"


def _ours(line: Line) -> str:
    return f"{line.answer:.6g}" if math.isfinite(line.answer) else "∞"


def _section(score: Score, has_solution: bool) -> str:
    reasons = {line.verdict.reason for line in score.lines}
    return _SECTION.render(
        student=score.student,
        score=score,
        right=score.counts[RIGHT],
        shared_reason=reasons.pop() if len(reasons) == 1 else "",
        files=[short(file).rpartition("/")[2] for file in score.files],
        rows=[(line, _ours(line)) for line in score.lines],
        has_solution=has_solution,
    )
