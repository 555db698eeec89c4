"""What one file holds for one student."""

from dataclasses import dataclass, field, replace


@dataclass
class Paper:
    """Answers as they were written, by result. `who` is the id or the name written with them."""

    who: str
    is_name: bool = False
    answers: dict[str, str] = field(default_factory=dict)
    #: Why an answer cannot be read, by result, where its text alone would not show that.
    problems: dict[str, str] = field(default_factory=dict)
    #: What had to be assumed to read the file.
    remarks: list[str] = field(default_factory=list)
    #: The results that were answered, but that the key lacks.
    strays: list[str] = field(default_factory=list)
    decimal_mark: str = ""
    is_notebook: bool = False

    def joined(self, other: "Paper") -> "Paper":
        """Both as one. Where both have an answer, this one's stands."""
        remarks = list(dict.fromkeys(self.remarks + other.remarks))
        answers, strays = other.answers | self.answers, self.strays + other.strays
        return replace(self, answers=answers, remarks=remarks, strays=strays)
