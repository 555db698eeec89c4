"""Whose a file is and when it came, by the name that a platform gave it."""

import re
from dataclasses import dataclass

from stochbook.teaching.platforms import BLACKBOARD, CANVAS, MOODLE

_BLACKBOARD = re.compile(r"(.+?)_attempt_(\d{4}(?:-\d\d){5})(_.*|\.\w+)")
_MOODLE = re.compile(r"(.*?)_(\d+)_assignsubmission_.*")
_CANVAS = re.compile(r".*?_(LATE_)?([1-9]\d*)_(?:([1-9]\d{0,19})_.+|(?:text|link)\.html)")


@dataclass(frozen=True)
class Origin:
    platform: str
    #: What may stand for the student. Blackboard joins it to the assignment's title.
    handles: tuple[str, ...]
    name: str = ""
    attempt: str = ""  # later ones sort after earlier ones
    upload: int = 0
    is_receipt: bool = False

    @classmethod
    def of(cls, path: str) -> "Origin | None":
        """The outermost name decides, since a student chooses those inside it.

        Canvas names only files. A folder such as stat_301_2027_spring would fit its pattern.
        """
        parts = path.split("/")
        for part in parts:
            if found := _MOODLE.fullmatch(part):
                return cls(MOODLE, (found[2],), name=found[1])
            if found := _BLACKBOARD.fullmatch(part):
                words = found[1].split("_")
                handles = tuple("_".join(words[k:]) for k in range(1, len(words)))
                return cls(BLACKBOARD, handles, attempt=found[2], is_receipt=found[3] == ".txt")
        if found := _CANVAS.fullmatch(parts[-1]):
            return cls(CANVAS, (found[2],), attempt=found[1] or "", upload=int(found[3] or 0))
        return None
