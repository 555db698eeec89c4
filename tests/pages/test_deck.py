"""What goes on the slides, and what goes in the notes."""

import re

import pytest
from manual import cell, notebook
from support import PROJECT, executed

from lib.report import results
from stochbook.engine.chapter import facts, shown, source, tags
from stochbook.pages.slides import deck
from stochbook.pages.slides.outline import KEEP, SKIP, outline
from stochbook.pages.slides.prose import joined, passages

DERIVATION = """Everyone likes a story about the history of dice.

The throws are independent of each other. People have argued about dice for many centuries, in
several countries and in many languages. Each throw fails with probability $q$, so

$$
u = q^m,
$$

where $m$ counts the throws. A gambler once lost a fortune by forgetting the power."""


def text(words, *cell_tags, slide_type=None):
    made = cell(words, *cell_tags, kind="markdown")
    if slide_type:
        made["metadata"]["slideshow"] = {"slide_type": slide_type}
    return made


def seen_and_said(made):
    points = [point for section in outline(made) for point in section.points]
    seen = "\n".join(block for point in points for block in point.blocks)
    return seen, "\n".join(block for point in points for block in point.notes)


def part(*cells):
    return seen_and_said(notebook([text("# Dice\n\nHow likely?\n\n## a. Sixes"), *cells]))


@pytest.mark.parametrize(
    "sentences",
    [
        ["It is $0. 5$ here.", "$X$ is not."],
        ["See e.g. Feller, or D. J. Daley.", "Is it so?", "Yes!"],
        ["Call `a. B` now.", "**Step 1. Add.** Then stop."],
        ["See [Part 1. Dice](a.md) (or not. Really).", "It costs 0.5 now."],
    ],
)
def test_sentences_end_only_between_markup(sentences):
    assert [passage.text for passage in passages(" ".join(sentences))] == sentences


def test_passages_lose_nothing():
    markdown = "One. Two:\n\n$$\na\n\n= b\n$$\n\n- $$c$$\n- d\n\n```\n$$e$$\n```\n\n| f |\n|---|"
    markdown += "\n\n\\begin{align}\ng &= h\n\\end{align}\n\n![A die](die.png)"
    found = passages(markdown)
    kinds = "sentence sentence display list other table display picture"
    assert [passage.kind for passage in found] == kinds.split()
    assert joined(found) == markdown


def test_an_equation_keeps_its_words_and_the_rest_is_said():
    seen, said = part(text(DERIVATION))
    for kept in "are independent", "fails with probability $q$, so", "u = q^m", "where $m$ counts":
        assert kept in seen
    for spoken in "a story", "have argued", "lost a fortune":
        assert spoken in said and spoken not in seen
    assert said.split() == DERIVATION.split()


@pytest.mark.parametrize(
    "needed",
    [
        "A six is rare with one of our dice. So\n\n$$u = 1.$$",
        "Suppose that the die is fair. A long and idle remark about dice follows here, which no "
        "listener would miss from the slide. Counting all the outcomes now gives\n\n$$u = 1.$$",
        "Let $w$ be the number of all wins.\n\nCounting all the outcomes now gives\n\n$$u = w.$$",
        "A game lasts for four throws in all. This is its **length**.\n\n$$u = 1.$$",
    ],
)
def test_a_reason_a_condition_a_symbol_and_a_term_stay(needed):
    seen, _ = part(text(needed))
    assert needed.partition(". ")[0].partition("\n")[0] in seen
    assert "idle" not in seen


def test_so_does_not_point_across_a_gap():
    seen, _ = part(text("$$u = 1.$$\n\nDice are small and light. Hence the game ends in the end."))
    assert "The game ends" in seen and "Hence" not in seen


def test_a_part_with_no_equation_shows_each_paragraphs_point():
    seen, _ = part(text("Every state leads only to itself. Nobody doubts it.\n\n- One\n- Two"))
    assert "leads only to itself" in seen and "- Two" in seen


@pytest.mark.parametrize(
    ("marks", "equation", "story", "in_notes"),
    [
        ({}, True, False, True),
        ({"tag": KEEP}, True, True, True),
        ({"tag": SKIP}, False, False, True),
        ({"tag": "pitfall"}, False, False, True),
        ({"tag": "solution"}, False, False, False),
        ({"type": "notes"}, False, False, True),
        ({"type": "skip"}, False, False, False),
        ({"type": "fragment"}, True, True, True),
        ({"type": "skip", "tag": KEEP}, True, True, True),
    ],
)
def test_tags_and_slide_types(marks, equation, story, in_notes):
    seen, said = part(text(DERIVATION, marks.get("tag", ""), slide_type=marks.get("type")))
    assert ("q^m" in seen, "a story" in seen, "a story" in said) == (equation, story, in_notes)


def test_code_is_shown_if_it_is_kept_or_printed_something():
    printed = {"output_type": "stream", "name": "stdout", "text": "line\n" * 99 + "last\n"}
    seen, said = part(cell("quiet"), cell("kept", KEEP), cell("loud") | {"outputs": [printed]})
    assert "kept" in seen and "loud" in seen and "quiet" not in seen
    assert "88 more lines" in seen and "last" not in seen and "last" in said


def test_a_notebook_with_no_report_states_its_values():
    seen, _ = part(cell("throws = 4", "parameters"), cell("throws = 77", "injected-parameters"))
    assert "throws" in seen and "77" in seen


def test_a_plain_notebook_shows_its_theorems_and_plots_and_not_their_litter():
    box = '<div class="alert">\n\nGaps are exponential. They are independent.\n\n</div>'
    outputs = [
        {"output_type": "stream", "name": "stderr", "text": "UserWarning"},
        {"output_type": "execute_result", "data": {"text/plain": "Text(0.5, 0)"}},
        {"output_type": "display_data", "data": {"image/png": "AAAA", "text/plain": "Figure"}},
    ]
    seen, _ = part(text("$$x$$\n\n> A theorem."), text(box), cell("plot") | {"outputs": outputs})
    assert "> A theorem." in seen and box in seen and "base64,AAAA" in seen
    assert "Warning" not in seen and "Text(" not in seen


def test_exercises_and_further_reading_are_left_out_unless_kept():
    seen, _ = part(
        text("**Exercise 1.** Left.", "exercise"),
        text("**Exercise 2.** Wanted.", "exercise", KEEP),
        text("## Further reading\n\n- A book"),
    )
    assert "Wanted" in seen and "Left" not in seen and "A book" not in seen


@pytest.mark.parametrize("cells", [[], [cell("x = 1")], [text("## Only a heading")], [text("")]])
def test_a_notebook_with_nothing_to_show_has_a_title(cells):
    assert deck(PROJECT, notebook(cells)).count(b'<section class="sb-slide">') == 1


@pytest.mark.parametrize("name", PROJECT.names)
def test_a_chapter_has_its_model_its_parts_and_what_to_remember(name):
    made = executed(name).notebook
    sections = outline(made)
    headings = [section.heading for section in sections]
    assert headings[1:3] == ["The model", "Parameters"] and headings[-1] == "What to remember"
    seen, said = seen_and_said(made)
    assert seen.count("**Question.**") == sum("question" in tags(c) for c in made["cells"])
    for about in map(facts, shown(made, "answer")):
        assert about["text"].removesuffix(results.remarks(about["results"])) in seen
    everything = " ".join((seen + said).split())
    for each in made["cells"]:
        marks = set(tags(each)) - {KEEP}
        if each["cell_type"] == "markdown" and not marks and each["id"] != "further-reading":
            assert all(tex in seen for tex in re.findall(r"(?s)\$\$.+?\$\$", source(each)))
            for line in re.findall(r"(?m)^[^#\n].*", source(each)):
                assert " ".join(line.split()) in everything
