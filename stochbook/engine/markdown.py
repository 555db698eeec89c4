"""Finding things in Markdown as Jupyter reads it, where code and math hide what is in them."""

import re
from collections.abc import Callable
from html import unescape
from urllib.parse import unquote

CODE = (
    r"^[ \t>]*(?P<fence>`{3,}(?=[^`\n]*$)|~{3,})(?s:.*?)(?:^[ \t>]*(?P=fence)|\Z)"
    r"|(?P<ticks>`+)(?:.|\n(?!\n))+?(?P=ticks)|<!--(?s:.*?)-->|<(?P<tag>pre|code)\b(?s:.*?)</(?P=tag)>"
)
MATH = (
    r"\\\$|\$\$(?P<display>(?s:.+?))\$\$|\\\\\[(?P<bracketed>(?s:.+?))\\\\\]"
    r"|(?P<environment>\\begin\{(?P<name>[A-Za-z]+\*?)\}(?s:.*?)\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:\\.|[^$\n\\]|\n(?!\n))+)\$|\\\\\((?P<parenthesised>.+?)\\\\\)"
    r"|(?P<reference>\\(?:eq)?ref\{[^{}\n]+\})"
)
_ADDRESS = r"(?P<address><[^<>\n]*>|(?:[^()\n]|\([^()\n]*\))*?)(?:\s+(?:\"[^\"\n]*\"|'[^'\n]*'))?"
_TEXT = r"\[(?P<text>(?:[^][]|\[[^][]*\])*)\]"
LINK = rf"(?<![!\\]){_TEXT}\(\s*{_ADDRESS}\s*\)"
IMAGE = rf"!{_TEXT}\(\s*{_ADDRESS}\s*\)"
DEFINITION = r"^\[[^][\n]+\]: +(?P<address>\S+\.(?i:png|jpe?g|gif|webp))\b"
IMAGE_TAG = r"""(?i:<img\b[^<>]*?\ssrc\s*=\s*)(?P<address>"[^"]*"|'[^']*'|[^\s>]+)"""


def replaced(pattern: str, new: Callable[[re.Match[str]], str], markdown: str) -> str:
    """Like `re.sub` on each line, but blind to what starts in code, in math or in a comment."""
    return re.sub(
        f"(?m)(?P<hidden>{CODE}|{MATH})|{pattern}",
        lambda found: found["hidden"] or new(found),
        markdown,
    )


def matches(pattern: str, markdown: str) -> list[re.Match[str]]:
    """What `replaced` would replace."""
    found = re.finditer(f"(?m)(?P<hidden>{CODE}|{MATH})|{pattern}", markdown)
    return [match for match in found if not match["hidden"]]


def path_of(address: str) -> str:
    """The file that a link or an image names, or nothing if it is on the web or in the page."""
    bare = unescape(address.strip("<>\"'"))
    if re.match(r"(?!attachment:)[A-Za-z][\w+.-]+:|//", bare):
        return ""
    return unquote(re.split("[#?]", bare)[0]).replace("\\", "/")
