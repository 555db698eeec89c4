"""Markdown cut into passages: its sentences, displayed equations, lists and tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from markdown_it import MarkdownIt

_BLOCKS = MarkdownIt("commonmark").enable("table")
_KINDS = {
    "bullet_list_open": "list",
    "ordered_list_open": "list",
    "table_open": "table",
    "blockquote_open": "box",
}
#: Code is matched too, so that what is in it is not taken for an equation.
_DISPLAY = re.compile(
    r"(?ms)^```.*?^```|`[^`\n]+`|^(?:[ \t]+|[-*+>|] |\d+\. )[^\n]*"
    r"|(?P<display>\$\$.+?\$\$|^\\\[.+?\\\]|^\\begin\{(?P<name>[a-z]+\*?)\}.*?\\end\{(?P=name)\})"
)
#: What a sentence can't end inside: mathematics, code, emphasis, a link, brackets or a tag.
_SENTENCE_END = re.compile(
    r"\$[^$]+\$|`[^`]+`|\*\*.+?\*\*|\*[^*\s][^*]*\*|\[[^\]]*\]|\([^()]*\)|<[a-z/][^<>]*>"
    r"|\b(?:(?:[A-Z]\. ){2,}|(?:e\.g|i\.e|cf|vs|Dr|Prof|Fig|Eq)\.)"
    r"|(?P<end>[.?!][\"”]?\s+)(?![a-z])",
    re.DOTALL,
)


@dataclass
class Passage:
    """`kind` is sentence, display, list, table, picture, box or other."""

    text: str
    kind: str
    opens_paragraph: bool = True
    shown: bool = False

    @property
    def runs_on(self) -> bool:
        """Whether this is a sentence that the next passage finishes."""
        return self.kind == "sentence" and not self.text.rstrip('*)”"').endswith((".", "?", "!"))


Text = list[Passage]


def passages(markdown: str) -> Text:
    if re.search(r"(?m)^<(?:div|table|details|center|figure)\b", markdown):
        return [Passage(markdown, "box")]  # a cut could part a tag from its end
    found: Text = []
    start = 0
    for match in _DISPLAY.finditer(markdown):
        if match["display"]:
            found += [*_blocks(markdown[start : match.start()]), Passage(match[0], "display")]
            start = match.end()
    return [*found, *_blocks(markdown[start:])]


def _blocks(markdown: str) -> Iterator[Passage]:
    lines = markdown.split("\n")
    for token in _BLOCKS.parse(markdown):
        if token.level or not token.map:
            continue
        text = "\n".join(lines[slice(*token.map)]).rstrip()
        if re.search(r"!\[.*\]\(|<img\b", text):
            yield Passage(text, "picture")
        elif token.type == "paragraph_open":
            for k, sentence in enumerate(_sentences(text.strip())):
                yield Passage(sentence, "sentence", opens_paragraph=k == 0)
        else:
            yield Passage(text, _KINDS.get(token.type, "other"))


def _sentences(paragraph: str) -> list[str]:
    ends = [match.end() for match in _SENTENCE_END.finditer(paragraph) if match["end"]]
    return [paragraph[a:b].strip() for a, b in zip([0, *ends], [*ends, None], strict=True)]


def joined(run: Text) -> str:
    """Passages as Markdown again."""
    gaps = ["", *("\n\n" if passage.opens_paragraph else " " for passage in run[1:])]
    return "".join(gap + passage.text for gap, passage in zip(gaps, run, strict=False))
