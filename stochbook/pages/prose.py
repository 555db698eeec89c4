"""Markdown as Jupyter accepts it, rewritten so that a stricter parser shows the same."""

import re

from stochbook.engine.markdown import CODE, MATH

_PAIRED = "a|b|big|blockquote|center|details|div|em|font|i|ol|small|span|strong|table|u|ul"


def with_plain_math(markdown: str) -> str:
    """Bare environments, and math in mid-paragraph or in HTML, in forms that any parser keeps."""
    return re.sub(f"(?m){CODE}|{MATH}", _plain, markdown)


def _plain(found: re.Match[str]) -> str:
    before, after = found.string[: found.start()], found.string[found.end() :]
    line, paragraph = before.rpartition("\n")[2], before.rpartition("\n\n")[2]
    in_html = re.search(r"(?m)^\s*<(?!span\b|a\b)[A-Za-z]", paragraph)
    if tex := found["inline"] or found["parenthesised"] or found["reference"]:
        splits_a_table = "|" in tex and line.lstrip().startswith("|")
        is_safe = found["inline"] and not in_html and not splits_a_table
        return found[0] if is_safe else _span(rf"\({tex}\)")
    if not (tex := found["display"] or found["bracketed"] or found["environment"]):
        return found[0]
    ends_its_line = re.match(r"[ \t]*(\([\w:-]+\))?[ \t]*(\n|\Z)", after)
    if found["display"] and ends_its_line and not paragraph.strip():
        return found[0]
    if ends_its_line and not line and not in_html:
        return f"\n\n$$\n{tex.strip()}\n$$\n\n"
    if line.lstrip().startswith(">"):
        tex = re.sub(r"\n[ >]+", "\n", tex)
    return _span(rf"\[{tex}\]")


def _span(tex: str) -> str:
    hidden = re.sub(r"[^A-Za-z0-9 ]", lambda sign: f"&#{ord(sign[0])};", tex)
    return f'<span class="math">{hidden}</span>'


def balanced(html: str) -> str:
    """HTML that closes what it opens and nothing else, as Jupyter makes each cell do."""
    opened: list[str] = []

    def kept(tag: re.Match[str]) -> str:
        if not tag[3]:
            return tag[0]
        if not tag[2]:
            opened.append(tag[3].lower())
            return tag[0]
        closed = ""
        while tag[3].lower() in opened and not closed.endswith(f"</{tag[3].lower()}>"):
            closed += f"</{opened.pop()}>"
        return closed

    pattern = rf"(?is)<!--.*?-->|<(script|style)\b.*?</\1>|<(/?)({_PAIRED})(?=[\s/>])[^<>]*>"
    return re.sub(pattern, kept, html) + "".join(f"</{name}>" for name in reversed(opened))
