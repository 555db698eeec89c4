"""What needs a look from the lecturer."""

from dataclasses import dataclass
from enum import StrEnum

from stochbook.teaching.roster import Student


class Topic(StrEnum):
    """In the order in which they are listed: first what may cost a student marks."""

    NOBODY = "whose file is not known"
    FILE = "unreadable file"
    OTHER_ID = "another id inside"
    ANSWER = "unreadable answer"
    BLANK = "handed in blank"
    SCALE = "wrong by a power of ten"
    DIFFER = "several files that differ"
    ASSUMED = "read with an assumption"
    TOO_GOOD = "simulated but exact"
    COMMENT = "student's comment"
    GRADEBOOK = "gradebook"
    ABSENT = "not handed in"
    AGREE = "several files that agree"


@dataclass(frozen=True)
class Look:
    topic: Topic
    student: Student | None
    file: str
    reason: str
