"""Which of a student's files count, their marks, and what in them needs a look."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from lib.inputs.tables.cells import listed, quoted
from stochbook.teaching.marking.collecting import Submission
from stochbook.teaching.marking.lines import ABSENT, BLANK, RIGHT, UNREADABLE, WRONG, Line, Verdict
from stochbook.teaching.marking.looks import Look, Topic
from stochbook.teaching.marking.papers import Paper
from stochbook.teaching.roster import Student

MARKED = "marked"
#: Each student's rows of the key.
Key = Mapping[Student, Sequence[Line]]


@dataclass(frozen=True)
class Score:
    student: Student
    lines: Sequence[Line]

    @property
    def counts(self) -> Counter[str]:
        return Counter(line.mark for line in self.lines)

    @property
    def status(self) -> str:
        """Marked, if any answer could be judged. Else unreadable, blank or not handed in."""
        counts = self.counts
        if counts[RIGHT] or counts[WRONG]:
            return MARKED
        return next(mark for mark in (UNREADABLE, BLANK, ABSENT) if counts[mark])

    @property
    def share(self) -> float | None:
        """The share of the answers that are right. None where a 0 would say more than we know."""
        return self.counts[RIGHT] / len(self.lines) if self.status in (MARKED, BLANK) else None

    @property
    def files(self) -> list[str]:
        """The files that counted."""
        return list(dict.fromkeys(line.file for line in self.lines if line.file))


def _attempt(submission: Submission) -> str:
    return submission.origin.attempt if submission.origin else ""


def _is_correction(submission: Submission) -> bool:
    return submission.file.direct and not submission.origin


def _rank(submission: Submission) -> tuple[object, ...]:
    file, paper, origin = submission.file, submission.paper, submission.origin
    stem = PurePosixPath(file.name).stem
    is_sheet = bool(paper and not paper.is_notebook)
    recency = origin.upload if origin else 0, file.modified, (len(stem), stem)
    return _is_correction(submission), _attempt(submission), not submission.other, is_sheet, recency


def _counting(ranked: Sequence[Submission]) -> list[Submission]:
    """The files with answers, but none from before the last attempt that has any."""
    filled = [s for s in ranked if s.paper and s.paper.answers]
    last = max(map(_attempt, filled), default="")
    return [s for s in filled if not s.origin or _attempt(s) == last]


def _entered(line: Line, paper: Paper, file: str) -> Line:
    problem = paper.problems.get(line.result)
    given, text = Verdict(UNREADABLE, problem) if problem else None, paper.answers[line.result]
    return replace(line, submitted=text, file=file, decimal_mark=paper.decimal_mark, given=given)


def _taken(line: Line, counting: Sequence[Submission]) -> Line | None:
    """The first answer that can be read, so that "see my notebook" in a sheet hides nothing."""
    given = [
        (_entered(line, s.paper, s.file.name), _is_correction(s))
        for s in counting
        if s.paper and line.result in s.paper.answers
    ]
    readable = (found for found, corrects in given if corrects or found.mark != UNREADABLE)
    return next(readable, given[0][0] if given else None)


def score(student: Student, key: Key, handed_in: Sequence[Submission]) -> tuple[Score, list[Look]]:
    """Each answer is taken from the file of the highest rank that gives it readably."""
    ranked = sorted(handed_in, key=_rank, reverse=True)
    counting, rest = _counting(ranked), _without_answers(ranked)
    result = Score(student, [_taken(x, counting) or replace(x, given=rest) for x in key[student]])
    about = [*_of_files(result, ranked, key), *_of_rivals(result, ranked), *_of_answers(result)]
    return result, [Look(topic, student, file, reason) for topic, file, reason in about]


def _is_receipt(submission: Submission) -> bool:
    return bool(submission.origin and submission.origin.is_receipt)


def _failed(ranked: Sequence[Submission]) -> list[Submission]:
    """The files that gave nothing, where that may matter. Working beside a sheet does not."""
    counting = [s for s in _counting(ranked) if not _is_correction(s)] or _counting(ranked)
    failed = [s for s in ranked if not s.paper]
    if counting:
        last = max(map(_attempt, counting))
        failed = [s for s in failed if (s.is_broken and _attempt(s) == last) or _attempt(s) > last]
    elif any(s.paper for s in ranked):
        failed = [s for s in failed if not _is_receipt(s)]
    return [s for s in failed if not _is_receipt(s)] or failed


def _without_answers(ranked: Sequence[Submission]) -> Verdict | None:
    """The verdict on a result that no file answers. None stands for blank."""
    if not ranked:
        return Verdict(ABSENT, "Nothing was handed in.")
    own = [s for s in ranked if not _is_correction(s)] or ranked
    if not _counting(own) and (failed := _failed(own)):
        return Verdict(UNREADABLE, f"No answers could be read. {failed[0].problem}")
    return None


_About = Iterator[tuple[Topic, str, str]]


def _of_files(score: Score, ranked: Sequence[Submission], key: Key) -> _About:
    if score.status == ABSENT:
        yield Topic.ABSENT, "", "Nothing was found."
    if score.status == BLANK:
        yield Topic.BLANK, ranked[0].file.name, "No answer is filled in, so the mark is 0."
    for submission in _failed(ranked):
        yield Topic.FILE, submission.file.name, submission.problem
    for submission in ranked:
        paper, file, other = submission.paper, submission.file.name, submission.other
        if paper and other:
            ours, theirs = (_right(key[who], paper) for who in (score.student, other))
            reason = f"It holds the id {quoted(other.id)}, but is marked by this student's key"
            yield Topic.OTHER_ID, file, f"{reason}: {ours} right, against {theirs} by the other's."
        if paper and paper.remarks and file in score.files:
            yield Topic.ASSUMED, file, " ".join(paper.remarks)


def _right(lines: Sequence[Line], paper: Paper) -> int:
    return sum(_entered(x, paper, "").mark == RIGHT for x in lines if x.result in paper.answers)


def _of_rivals(score: Score, ranked: Sequence[Submission]) -> _About:
    """Which file counted, if several have answers, or a later attempt is blank."""
    last = max(map(_attempt, _counting(ranked)), default=None)
    if last is None:
        return
    rivals = [s for s in ranked if s.paper and (s.paper.answers or _attempt(s) > last)]
    if len(rivals) > 1:
        marks = {
            (
                line.result,
                _entered(line, s.paper, "").mark if line.result in s.paper.answers else "",
            )
            for s in rivals
            for line in score.lines
            if s.paper
        }
        passed = [
            f"{short(s.file.name)} ({_right(score.lines, s.paper)} right)"
            for s in rivals
            if s.paper and s.file.name not in score.files
        ]
        counted = listed([short(file) for file in score.files])
        reason = f"Counted {counted} ({score.counts[RIGHT]} right)"
        reason += f", and not {listed(passed)}." if passed else "."
        topic = Topic.AGREE if len(marks) == len(score.lines) else Topic.DIFFER
        yield topic, score.files[0] if score.files else "", reason


def _of_answers(score: Score) -> _About:
    """One entry for all of a student's answers that have the same trouble."""
    groups: dict[tuple[Topic, str, str], list[str]] = {}
    for line in score.lines:
        verdict = line.verdict
        if verdict.mark == UNREADABLE and line.submitted:
            trouble = Topic.ANSWER, line.file, verdict.reason
        elif verdict.doubt:
            trouble = verdict.doubt[0], line.file, verdict.doubt[1]
        else:
            continue
        groups.setdefault(trouble, []).append(f"{line.result} = {quoted(line.submitted)}")
    for (topic, file, reason), answers in groups.items():
        yield topic, file, f"{listed(answers, 3)}. {reason}"


def short(path: str) -> str:
    """A file's name without the folders and the download around it."""
    return re.sub(r"^.*?\.zip/|^.*/(?=[^/]*/)", "", path, count=1, flags=re.IGNORECASE)
