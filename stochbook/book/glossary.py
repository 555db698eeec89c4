"""Links from the glossary to where each term is defined, which is where a page sets it in bold."""

import re
from collections.abc import Iterable, Mapping
from html import escape, unescape

#: A page that holds this line is a glossary. Its entries are paragraphs that open with a bold term.
MARK = "<!-- stochbook glossary -->"
_ENTRY = re.compile(r"(?m)^\*\*([^*]+)\*\*.+$")
_BOLD = re.compile(r"(?<!\*)\*\*(\w[^*$\n]*)\*\*(?!\*)")


def _anchor(term: str) -> str:
    """The same for "Communicating class" and for "communicating classes"."""
    stem = re.sub(r"(?:(?<=ss)es|(?<!s)s)$", "", re.sub("ies$", "y", term.lower()))
    return "term-" + re.sub(r"[^a-z0-9]+", "-", stem).strip("-")


def terms(markdown: str) -> list[str]:
    return _ENTRY.findall(markdown)


def unused(markdown: str, chapters: Iterable[str], left_out: Iterable[str]) -> set[str]:
    """The entries that a chapter which was `left_out` defines, and none of `chapters` mentions."""
    elsewhere = {_anchor(term) for prose in left_out for term in _BOLD.findall(prose)}
    prose = "\n".join(chapters)
    here = set(map(_anchor, _BOLD.findall(prose)))
    return {
        entry[0]
        for entry in _ENTRY.finditer(markdown)
        if _anchor(entry[1]) in elsewhere - here
        # A single word, such as "target" or "period", may be there in its everyday sense.
        if " " not in entry[1] or entry[1].lower() not in prose.lower()
    }


def anchored(html: str) -> str:
    """A page in which the first bold mention of each term can be linked to."""
    seen: set[str] = set()

    def with_id(found: re.Match[str]) -> str:
        anchor = _anchor(unescape(found[1]))
        first = anchor not in seen
        seen.add(anchor)
        return f'<strong id="{anchor}">{found[1]}</strong>' if first else found[0]

    return re.sub(r"<strong>(?!Question|Exercise)(\w[^<]*(?<![.:]))</strong>", with_id, html)


def linked(markdown: str, pages: Mapping[str, tuple[str, str]]) -> str:
    """A glossary with its links. `pages` maps each address to a title and the page's prose."""
    defined = {page: set(map(_anchor, _BOLD.findall(text))) for page, (_, text) in pages.items()}

    def with_links(entry: re.Match[str]) -> str:
        anchor = _anchor(entry[1])
        links = [
            f'<a href="{page}#{anchor}">{escape(pages[page][0])}</a>'
            for page in pages
            if anchor in defined[page]
        ]
        places = f' <span class="sb-defined">{" · ".join(links)}</span>'
        return entry[0] + places * bool(links)

    return _ENTRY.sub(with_links, markdown)
