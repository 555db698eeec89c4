"""Which passages of a derivation the room sees.

Equations, lists, tables, pictures and boxes are shown, with the sentences that they need: the topic
of their paragraph, the words that lead in, the clause that follows, and the definitions of their
terms and symbols.
"""

import re
from itertools import pairwise

from stochbook.pages.slides.prose import Passage, Text

#: A sentence with fewer words needs the one before it. If it opens with "So", twice as many.
FEWEST_WORDS = 6
#: The most characters of a conclusion that is shown, and of a sentence that fills a gap.
SHORT_CONCLUSION, SHORT_GAP = 110, 80

_ABOUT_THE_PAGE = re.compile(r"`|\b(?:code|library|slider|SciPy|NumPy|Python)\b")
_TERM = re.compile(r"\*\*.+\*\*|^\*")  # or a run-in heading
_DEFINES = re.compile(r"(?i)\b(?:let|write|put|call|suppose)\b[^,$]*\$([^$=]+)")
#: A run-in heading or a condition holds for the rest of its paragraph.
_CONDITION = re.compile(r"\*|(?:Now )?(?:[Ff]or the|[Ss]uppose|[Tt]ake|If)\b")
_CONNECTIVE = re.compile(r"(?:So|Hence|Thus|Therefore|But|And|Instead|Finally|Now),? (?=\S)")
_LOOKS_BACK = re.compile(
    r"(?:(?:So|But|And) )?(?:Th(?:is|at|ese|ose|en|ey|eir)|Its?|Both|Otherwise|Here|Elsewhere)\b"
    r"|(?:She|He|Even so|If (?:\w+ ){0,2}not)\b"
    r"|(?!If )(?:[^ ,:]+ ){1,6}(?:th(?:is|em|en|us|erefore)|it|similar)\b"
    r"|(?:[^ ,:]+ ){1,3}its\b|With [^,]*, its\b|.* (?:is|are) then$"
    r"|(?i:(?:[^ ,:]+ ){0,2}(?:the (?:same|two|result)|both cases|what remains)\b)"
    r"|(?i:[^,]*\b(?:these|such(?! as| that)|(?:on|in|of|at|to|be) that)\b)"
)
_NOT_A_SYMBOL = re.compile(r"\\(?:text|mathrm|operatorname|begin|end)(?:\{[^}]*\}| \w)")
_SYMBOL = re.compile(
    r"\\(?:var)?(?:alpha|beta|gamma|[dD]elta|epsilon|eta|theta|kappa|[lL]ambda|mu|nu|xi|pi|rho"
    r"|[sS]igma|tau|[pP]hi|psi|omega|ell)|\\[a-zA-Z]+()|[a-zA-Z]"
)
_INDICES = set("ijknte")


def choose(texts: list[Text], known: set[str]) -> None:
    """Mark what is shown of one part's texts. `known` gathers the symbols that have been shown."""
    has_equation = any(p.kind == "display" for text in texts for p in text)
    places = [(text, k) for text in texts for k in range(len(text))]
    for text, k in places:
        if text[k].kind not in ("sentence", "other"):
            _show_block(text, k)
        elif _is_argument(text[k]) and _is_key(text[k], has_equation):
            _show(text, k)
    for before, text in pairwise(texts):
        if before and text and text[0].kind in ("display", "table"):
            _introduce(text[0], before)
    _show_symbols(places, known)
    for text in texts:
        _fill_gaps(text)


def choose_model(text: Text) -> None:
    """The model is stated in full, but a paragraph stops where it turns to the page itself."""
    wanted = True
    for k, passage in enumerate(text):
        if passage.kind == "sentence":
            wanted = (wanted or passage.opens_paragraph) and _is_argument(passage)
            passage.shown |= wanted
        else:
            _show_block(text, k)


def alone(sentence: str) -> str:
    """A sentence without its "So", which would point at the wrong thing after a gap."""
    rest = sentence[found.end() :] if (found := _CONNECTIVE.match(sentence)) else ""
    return rest[0].upper() + rest[1:] if rest else sentence


def looks_back(sentence: Passage) -> bool:
    """Whether a sentence makes sense only after the one before it."""
    words = re.sub(r"\$[^$]+\$", "x", sentence.text).split()
    fewest = FEWEST_WORDS * (2 if words[0] in ("So", "Hence") and sentence.runs_on else 1)
    is_short = len(words) < fewest and (sentence.runs_on or words[0] != "Let")
    return is_short or bool(_LOOKS_BACK.match(" ".join(words)))


def _is_argument(passage: Passage) -> bool:
    return passage.kind == "sentence" and not _ABOUT_THE_PAGE.search(passage.text)


def _concludes(sentence: Passage, *openings: str) -> bool:
    return sentence.text.startswith(openings) and len(sentence.text) <= SHORT_CONCLUSION


def _is_key(sentence: Passage, has_equation: bool) -> bool:
    """A definition or a conclusion. With no equation, also each paragraph's first sentence."""
    if _TERM.search(sentence.text) or _concludes(sentence, "Hence ", "Therefore "):
        return True
    return not has_equation and (sentence.opens_paragraph or _concludes(sentence, "So "))


def _symbols(passage: Passage) -> set[str]:
    formulas = [passage.text] if passage.kind == "display" else passage.text.split("$")[1::2]
    return _letters(" ".join(formulas)) - _INDICES


def _letters(tex: str) -> set[str]:
    return {found[0] for found in _SYMBOL.finditer(_NOT_A_SYMBOL.sub(" ", tex)) if found[1] is None}


def _introduced(sentence: Passage, known: set[str]) -> set[str]:
    """The symbols that a sentence is the first to use, or to which it gives a new meaning."""
    return (_symbols(sentence) - known) | _letters(" ".join(_DEFINES.findall(sentence.text)))


def _paragraph(text: Text, k: int) -> range:
    """The places from the start of a passage's paragraph up to the passage."""
    return range(max((j for j in range(k + 1) if text[j].opens_paragraph), default=0), k + 1)


def _introduce(block: Passage, before: Text) -> None:
    """A computed table or matrix has its lead-in at the end of the text before it."""
    last = len(before) - 1
    naming = [j for j in _paragraph(before, last) if "The table" in before[j].text]
    for j in [last] if block.kind == "display" or before[last].runs_on else naming:
        _show(before, j)


def _show_symbols(places: list[tuple[Text, int]], known: set[str]) -> None:
    """Show the sentence that introduces each symbol of what is shown."""
    met: set[str] = set()
    for at, (text, k) in enumerate(places):
        later = {symbol for t, j in places[at + 1 :] if t[j].shown for symbol in _symbols(t[j])}
        if _is_argument(text[k]) and _introduced(text[k], known | met) & later:
            _show(text, k)
        met |= _symbols(text[k])
        if text[k].shown:
            known |= _symbols(text[k])


def _fill_gaps(text: Text) -> None:
    """One short sentence costs less room than the gap that it would leave in a paragraph."""
    for before, gap, after in zip(text, text[1:], text[2:], strict=False):
        if before.shown and after.shown and not (gap.opens_paragraph or after.opens_paragraph):
            gap.shown |= _is_argument(gap) and len(gap.text) <= SHORT_GAP


def _show_block(text: Text, k: int) -> None:
    block = text[k]
    block.shown = True
    if k and (lead := text[k - 1]).kind == "sentence" and (lead.runs_on or _is_argument(lead)):
        _show(text, k - 1)
        topic = _paragraph(text, k - 1)[0]
        if _is_argument(text[topic]):
            _show(text, topic)
    if block.kind == "display" and k + 1 < len(text) and (after := text[k + 1]).kind == "sentence":
        after.shown |= after.text[0].islower() or (_is_argument(after) and _concludes(after, "So "))


def _show(text: Text, k: int) -> None:
    """Show a sentence, and those before it on which its sense depends."""
    text[k].shown = True
    may_reach = not text[k].opens_paragraph or re.match(r"Th(?:is|at|ese|ey)|It", text[k].text)
    if k and may_reach and text[k - 1].kind == "sentence" and looks_back(text[k]):
        _show(text, k - 1)
    paragraph = _paragraph(text, k)
    needed = [paragraph[0]] if _CONDITION.match(text[paragraph[0]].text) else []
    for index in re.findall(r"\$[ijk]\$", text[k].text):  # as in "all $j$ copies"
        needed.append(next(j for j in paragraph if index in text[j].text))
    for j in needed:
        if not text[j].shown and _is_argument(text[j]):
            _show(text, j)
