"""Moodle XML: a category of cloze questions, in a form that Moodle's importer reads intact."""

import base64
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from urllib.parse import quote

#: Moodle makes a gap as wide as its answer, so every answer is written with this many digits.
DIGITS = 10
_MATHEMATICS = re.compile(r'(?s)<(span|div) [^<>]*class="math\b[^<>]*>(.*?)</\1>')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Gap:
    """A box that is worth one mark. The tolerance is absolute."""

    answer: float
    tolerance: float

    def __str__(self) -> str:
        if math.isinf(self.answer):  # a numerical gap takes only finite numbers
            signs = ["", "+", "plus "] if self.answer > 0 else ["-", "−", "minus "]
            words = (sign + word for sign in signs for word in ("infinity", "infinite", "inf", "∞"))
            return f"{{1:SHORTANSWER:={'~='.join(words)}}}"
        written = f"{self.answer:#.{DIGITS}g}".removesuffix(".")
        if abs(float(written) - self.answer) > self.tolerance / 1000:
            written = repr(self.answer)
        return f"{{1:NUMERICAL:={written}:{self.tolerance!r}}}"


@dataclass(frozen=True)
class Question:
    """`text` is HTML with gaps between its pieces, and it can `link` to each of `files`."""

    name: str
    text: Sequence[str | Gap]
    feedback: str
    files: Mapping[str, bytes]


def link(file: str) -> str:
    """HTML with which a student downloads one of a question's files."""
    name = _file_name(file)
    return f'<a href="@@PLUGINFILE@@/{quote(name)}?forcedownload=1">{name}</a>'


def bank(category: str, questions: Iterable[Question]) -> bytes:
    """The file to import. With no context in its path, the category goes where it is imported."""
    path = _name(category).replace("/", "//")  # one slash would start a subcategory
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<quiz>",
        f'<question type="category"><category>{_text(path)}</category></question>',
        *map(_question, questions),
        "</quiz>\n",
    ]
    return _NOT_IN_XML.sub("\ufffd", "\n".join(lines)).encode()


def _question(question: Question) -> str:
    text = "".join(str(p) if isinstance(p, Gap) else _inert(p) for p in question.text)
    files = "".join(
        f'<file name="{_file_name(name)}" path="/" encoding="base64">'
        f"{base64.b64encode(content).decode()}</file>"
        for name, content in question.files.items()
    )
    feedback = _text(_inert(question.feedback))
    return (
        f'<question type="cloze">\n<name>{_text(_name(question.name))}</name>\n'
        f'<questiontext format="html">{_text(text)}{files}</questiontext>\n'
        f'<generalfeedback format="html">{feedback}</generalfeedback>\n</question>'
    )


def _inert(html: str) -> str:
    """HTML in which Moodle finds nothing of its own but the delimiters of mathematics.

    A brace can open a gap or a placeholder such as {#1}, and the MathJax filter escapes every tag
    up to the next closing brace. In a `nolink` span, the (n) of P(n) does not become an emoticon.
    """
    html = _MATHEMATICS.sub(r'<\1><span class="nolink">\2</span></\1>', html)
    return html.replace("{", "&#123;")


def _text(content: str) -> str:
    """Outside CDATA, Moodle's parser drops a space that stands between two entities."""
    return f"<text><![CDATA[{content.replace(']]>', ']]]]><![CDATA[>')}]]></text>"


def _name(name: str) -> str:
    """Moodle strips tags from a name, and its older tables hold 255 characters."""
    return escape(name, quote=False)[:250]


def _file_name(name: str) -> str:
    """Moodle removes some signs from a file's name, which would break the link to it."""
    return re.sub(r"[^\w.-]", "_", name)
