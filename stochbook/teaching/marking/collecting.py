"""Reading every file that was handed in, and finding its student."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

from lib.inputs import InputError
from lib.inputs.tables.cells import quoted
from stochbook import console
from stochbook.teaching.marking import contents, unpacking
from stochbook.teaching.marking.looks import Look, Topic
from stochbook.teaching.marking.origins import Origin
from stochbook.teaching.marking.papers import Paper
from stochbook.teaching.marking.people import People
from stochbook.teaching.marking.sheets import Known
from stochbook.teaching.marking.unpacking import File
from stochbook.teaching.roster import Student

_COMMENT = re.compile(r"(?ms)^Comments:\s+(?!There are no student comments)(\S.*?)\s*(^Files:|\Z)")


@dataclass(frozen=True)
class Submission:
    """One student's part of a file, or the reason why the file gave nothing."""

    file: File
    paper: Paper | None = None
    problem: str = ""
    is_broken: bool = False  # as against a sound file of another kind
    #: The student whose id is inside, if that is not the one who handed it in.
    other: Student | None = None

    @property
    def origin(self) -> Origin | None:
        return self.file.origin


@dataclass
class Collected:
    people: People
    submissions: dict[Student, list[Submission]] = field(default_factory=lambda: defaultdict(list))
    looks: list[Look] = field(default_factory=list)

    def read(self, paths: Sequence[Path], skip: Sequence[Path], known: Known) -> None:
        """Files that a platform names for a known student are placed first, and the rest after."""
        sources, waiting = unpacking.sources(paths, skip), []
        with tempfile.TemporaryDirectory(prefix="sb") as scratch:
            for source in console.tracked(sources, len(sources), "Reading"):
                for file in unpacking.opened(source):
                    found = self._submissions(file, known, Path(scratch))
                    if not self._place_by_platform(found):
                        waiting += found
        on_platform = set(self.submissions)
        for submission in sorted(waiting, key=lambda submission: submission.paper is None):
            self._place_by_content(submission, on_platform)

    def _submissions(self, file: File, known: Known, scratch: Path) -> list[Submission]:
        origin, empty = file.origin, Submission(replace(file, content=None))
        if origin and origin.is_receipt:
            comment = _COMMENT.search((file.content or b"")[:10_000].decode(errors="replace"))
            if comment and not comment[1].startswith("Files:"):
                who = min(self.people.named(origin) or [None], key=str)
                text = " ".join(comment[1].split())[:500]
                self.looks.append(Look(Topic.COMMENT, who, file.name, text))
            return [replace(empty, problem="This is only the receipt of an attempt.")]
        try:
            return [replace(empty, paper=paper) for paper in contents.papers(file, known, scratch)]
        except InputError as error:
            is_broken = not isinstance(error, contents.NoAnswers)
            return [replace(empty, problem=" ".join(str(error).split()), is_broken=is_broken)]
        except Exception as error:  # whatever one file holds, the class is marked
            problem = f"The file could not be read ({type(error).__name__})."
            return [replace(empty, problem=problem, is_broken=True)]

    def _inside(self, submission: Submission) -> set[Student]:
        paper = submission.paper
        return self.people.written(paper.who, paper.is_name) if paper else set()

    def _place_by_platform(self, found: list[Submission]) -> bool:
        """A file counts for the student who handed it in, whatever ids are inside."""
        first = found[0]
        if not first.origin or (named := self.people.named(first.origin)) is None:
            return False
        if not named and first.file.direct and len(found) > 1:  # such as fixes_2027_1_20.csv
            return False
        if len(named) > 1:
            named = named & set().union(*map(self._inside, found)) or named
        if len(named) != 1:
            shared = "Several students have this name. Give the grading worksheet as --roster."
            self._disown(first, shared if named else "Its sender is not a student in the key.")
            return True
        [student] = named
        found.sort(key=lambda submission: student not in self._inside(submission))
        papers = [submission.paper for submission in found if submission.paper]
        whole = replace(found[0], paper=reduce(Paper.joined, papers) if papers else None)
        odd = [s for s in found if s.paper and s.paper.who and student not in self._inside(s)]
        if odd and odd[0].paper:
            others = self._inside(odd[0])
            if len(others) == 1 == len(found):
                whole = replace(whole, other=min(others, key=str))
            else:
                reason = (
                    f"It holds the id {quoted(odd[0].paper.who)}, but counted for this student."
                )
                self.looks.append(Look(Topic.OTHER_ID, student, first.file.name, reason))
        self.submissions[student].append(whole)
        return True

    def _place_by_content(self, submission: Submission, on_platform: set[Student]) -> None:
        inside, file, origin = self._inside(submission), submission.file, submission.origin
        who = submission.paper.who if submission.paper else ""
        student = min(inside, key=str) if len(inside) == 1 else None
        if origin and not file.direct and student in on_platform:
            self._disown(submission, f"It holds the id {quoted(who)}, but is not that student's.")
            return
        student = student or self._by_neighbours(submission) or self.people.by_folder(file.name)
        if student:
            self.submissions[student].append(submission)
            if who and student not in inside:
                reason = f"It holds the id {quoted(who)}, and counted by the name of its place."
                self.looks.append(Look(Topic.OTHER_ID, student, file.name, reason))
        elif inside:
            self._disown(submission, f"Several students are named {quoted(who)}. Give an id.")
        elif who:
            self._disown(submission, f"The key has no student {quoted(who)}.")
        elif submission.paper is None or submission.paper.answers:
            self._disown(submission, submission.problem or "It holds answers, but no id.")

    def _by_neighbours(self, submission: Submission) -> Student | None:
        """The student of other files that the platform names as it does this one."""
        if not submission.origin:
            return None
        found = {
            student
            for student, theirs in self.submissions.items()
            for other in theirs
            if other.origin and other.origin.handles == submission.origin.handles
        }
        return found.pop() if len(found) == 1 else None

    def _disown(self, submission: Submission, reason: str) -> None:
        if submission.origin and not self.people.roster and "--roster" not in reason:
            reason += " With --roster, the file's name may tell whose it is."
        self.looks.append(Look(Topic.NOBODY, None, submission.file.name, reason))
