import base64
import csv
import html
import io
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from manual import cell, notebook, sixes
from shell import everything, refusal, stochbook
from support import PROJECT, executed

from stochbook.teaching import cloze, key, moodle, quiz, student

pytestmark = pytest.mark.usefixtures("here")

GAP = re.compile(r"\{1:(NUMERICAL|SHORTANSWER):=([^{}#]+)\}")
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"


@dataclass
class Question:
    name: str
    text: str
    feedback: str
    files: dict

    @property
    def values(self):
        return {name: float(value) for name, value in re.findall(r"(\w+)=(\S+)", self.name)}

    @property
    def gaps(self):
        numerical = (body for kind, body in GAP.findall(self.text) if kind == "NUMERICAL")
        pairs = (re.fullmatch(f"({NUMBER}):({NUMBER})", body).groups() for body in numerical)
        return [(float(answer), float(tolerance)) for answer, tolerance in pairs]

    @property
    def seen(self):
        """The words that a student reads."""
        return html.unescape(re.sub(r"<[^>]*>", "", GAP.sub("□", self.text)))


def parsed(xml):
    category, *rest = ElementTree.fromstring(xml)
    assert category.get("type") == "category"
    assert {question.get("type") for question in rest} == {"cloze"}
    questions = [
        Question(
            *(q.findtext(f"{tag}/text") for tag in ("name", "questiontext", "generalfeedback")),
            {file.get("name"): base64.b64decode(file.text) for file in q.iter("file")},
        )
        for q in rest
    ]
    assert not any("{" in GAP.sub("", q.text) + q.feedback for q in questions)
    return category.findtext("category/text"), questions


def made(chapter, *arguments, variants=2):
    done = stochbook("quiz", chapter, "--variants", variants, "--jobs", 1, *arguments)
    return parsed(Path(f"quiz/{Path(chapter).stem}.xml").read_bytes())[1], done.err


def with_cells(*cells, **settings):
    """The small chapter, with more cells before its summary."""
    path = sixes(Path(), **settings)
    content = json.loads(path.read_bytes())
    last = content["cells"][-1]
    last["source"] = last["source"].replace("report.summary()", "")
    more = [*cells, cell("report.summary()")]
    content["cells"] += [each | {"id": f"more-{k}"} for k, each in enumerate(more)]
    path.write_text(json.dumps(content))
    return path


def part(words, code, tag="question"):
    return cell(words, tag, kind="markdown"), cell(code)


def test_each_gap_holds_the_answer_to_its_own_question():
    Path("fixed.yaml").write_text("games: 400\nthrows: 3")
    questions, _ = made(sixes(Path()), "--vary", "throws=5:9", "-f", "fixed.yaml", variants=3)
    assert len({question.seen for question in questions}) == 3
    for question in questions:
        chance, throws = re.search(r"p = ([\d.]+)\\\).* in (\d+) throws", question.seen).groups()
        assert question.values.items() >= {"chance": float(chance), "throws": int(throws)}.items()
        assert 5 <= int(throws) <= 9
        assert "games = 400" in question.seen
        assert "$" not in question.text + question.feedback

        right = 1 - (1 - float(chance)) ** int(throws)
        [(answer, tolerance)] = question.gaps  # the exact value would pass for the simulation
        assert answer == pytest.approx(right, rel=1e-9)
        assert abs(float(f"{right:.3g}") - answer) <= tolerance < 0.002 * right
        assert f"{right:.4g}" in question.feedback
        assert f"{right:.4g}" not in question.seen
        assert "(1-p)^n" in question.feedback
        assert "(1-p)^n" not in question.seen


def test_more_variants_keep_the_first_but_another_seed_does_not():
    chapter = sixes(Path())
    [first], _ = made(chapter, variants=1)
    assert made(chapter)[0][0] == first
    assert made(chapter, "--seed", 1, variants=1)[0][0].values != first.values


def test_variants_differ_while_they_can():
    chapter = sixes(Path())
    questions, err = made(chapter, "--vary", "throws=2:4", "-p", "chance=0.2", variants=4)
    assert sorted(question.values["throws"] for question in questions[:3]) == [2, 3, 4]
    assert "only 3 of the 4 variants" in err
    _, err = made(chapter, "--vary", "games=50:90", "-p", "chance=0.2", "-p", "throws=3")
    assert "the same exact answers" in err


@pytest.mark.parametrize(("random", "runs"), [(False, 4 + quiz.PROBES), (True, 8)])
def test_variants_run_twice_only_if_a_result_is_random(random, runs):
    value = 'report.rng("luck").random()' if random else "chance / 2"
    code = f'report.result("half", "Half", {value})\nreport.answer("So.", "half")'
    chapter = with_cells(*part("## b. More\n\n**Question.** And half of it?", code))
    with patch.object(quiz, "succeeded", wraps=quiz.succeeded) as finished:
        questions, _ = made(chapter, variants=4)
    assert finished.call_count == runs
    assert {len(question.gaps) for question in questions} == {1 if random else 2}
    assert {"half of it" in question.seen for question in questions} == {not random}


def test_an_estimate_with_no_exact_value_has_a_gap_and_an_exercise_with_no_answer_is_left_out():
    code = 'report.result("p", "Share", estimate=estimate)\nreport.answer("So.", "p")'
    chapter = with_cells(
        *part("## b. A proof\n\n**Question.** Let $k = 7$.", ""),
        *part("**Exercise.** Think it over.", "", "exercise"),
        *part("## c. A simulation\n\n**Question.** Estimate it.", code),
    )
    [question], _ = made(chapter, variants=1)
    (p, _), (estimate, tolerance) = question.gaps
    assert tolerance == pytest.approx(4 * math.sqrt(2 * p * (1 - p) / 10_000), rel=0.1)
    assert estimate != p
    assert re.search(
        r"(?s)k = 7.*nothing to enter.*Estimate it.*Share, simulated: □", question.seen
    )
    assert "Think it over" not in question.seen


def test_a_chapter_with_a_magic_runs_in_a_kernel():
    [question], _ = made(sixes(Path(), "%env KIND=magic"), variants=1)
    assert len(question.gaps) == 1


def test_simulated_data_come_with_the_question_that_asks_for_their_fit():
    [question], _ = made("claims_history", "-p", "realizations=100", variants=1)
    [(name, content)] = question.files.items()
    assert f'href="@@PLUGINFILE@@/{name}' in question.text
    amounts = [float(row["amount"]) for row in csv.DictReader(io.StringIO(content.decode()))]
    days = int(re.search(r"record_days = (\d+)", question.seen)[1])
    count, rate, mean = (answer for answer, _ in question.gaps[:3])
    assert count == len(amounts)
    assert (rate, mean) == pytest.approx((count / days, sum(amounts) / count))


def test_a_data_file_is_attached_unless_the_bank_would_be_too_large():
    Path("Åse's throws #1.csv").write_text("six\n1\n0\n")
    arguments = sixes(Path(), data=True), "-p", "data=Åse's throws #1.csv"
    [question], _ = made(*arguments, variants=1)
    assert question.files == {"Åse_s_throws__1.csv": b"six\n1\n0\n"}
    assert "@@PLUGINFILE@@/%C3%85se_s_throws__1.csv" in question.text
    with patch.object(quiz, "DATA_BYTES", 10):
        assert "fewer --variants" in refusal("quiz", *arguments, "--variants", 2)


def test_a_file_stays_with_the_lecturer_if_its_data_are_handed_out():
    Path("visits.csv").write_text("state\n" + "dry\ndry\nwet\n" * 9)
    arguments = "-p", "data=visits.csv", "--vary", "horizon=2:9"
    [question], _ = made("markov_chain", *arguments, variants=1)
    assert "matrix = [[9.0, 9.0], [8.0, 0.0]]" in question.seen
    assert not question.files
    assert "visits.csv" not in question.seen


def test_the_names_of_states_stay_text():
    names = ["{1:NUMERICAL:=1} {#1}", "<b>]]>& x", r"$$a$$ \(b\)"]
    values = {"states": names, "matrix": [[5, 3, 2], [1, 1, 1], [2, 0, 7]]}
    Path("chain.json").write_text(json.dumps(values))
    [question], _ = made("markov_chain", "-f", "chain.json", "--vary", "horizon=2:9", variants=1)
    assert all(f"Stationary probability of “{name}”: □" in question.seen for name in names)
    assert not re.search(r"<b>|\$\$|\\\(b", question.text + question.feedback)


@pytest.mark.parametrize("name", PROJECT.names)
def test_every_chapter_has_a_gap_for_each_exact_answer_of_its_key(name):
    chapter, solution = PROJECT.chapter(name), executed(name).notebook
    asked, given = quiz._asked(solution, solution), student.prepared(chapter, {})[1]
    one = cloze.question(name, solution, asked, given, given.tables())
    _, [question] = parsed(moodle.bank(name, [one]))
    defaults = {name: parameter.default for name, parameter in chapter.declared.items()}
    items = [i for i in key.items(solution, defaults, executed(name).results) if i.kind == "exact"]
    for item in (item for item in items if math.isfinite(item.answer)):
        assert (pytest.approx(item.answer, rel=1e-9, abs=0), item.tolerance) in question.gaps
    assert question.text.count("SHORTANSWER") == sum(math.isinf(item.answer) for item in items)
    assert not re.search(r"\$|\*\*|Answer\.", question.seen)
    for text in (question.text, question.feedback):
        assert text.count(r"\(") == text.count(r"\)") > 0


@pytest.mark.parametrize(
    ("answer", "tolerance", "written"),
    [
        (7.0, 0.0, "NUMERICAL:=7.000000000:0.0"),
        (-1.5e-13, 1e-12, "NUMERICAL:=-1.500000000e-13:1e-12"),
        (1234567890.0, 0.0, "NUMERICAL:=1234567890:0.0"),
        (123456789012.0, 0.0, "NUMERICAL:=123456789012.0:0.0"),
        (math.inf, 0.0, "SHORTANSWER:=infinity~=infinite~=inf~=∞~=+infinity"),
        (-math.inf, 0.0, "SHORTANSWER:=-infinity~"),
    ],
)
def test_a_gap_is_written_as_moodle_reads_numbers(answer, tolerance, written):
    assert str(moodle.Gap(answer, tolerance)).startswith("{1:" + written)


def test_signs_that_mean_something_to_moodle_or_to_xml_are_kept_from_both():
    formula = r'<span class="math inline">\(\left\{ {#1} P(n) \right.\)</span>'
    question = moodle.Question("a<b", [formula, "]]>\x0b", moodle.Gap(1, 0)], formula, {})
    category, [read] = parsed(moodle.bank("M/M/1 <queues> ]]>", [question]))
    assert html.unescape(category) == "M//M//1 <queues> ]]>"
    assert read.name == "a&lt;b"
    assert read.seen == r"\(\left\{ {#1} P(n) \right.\)]]>" + "\ufffd□"
    assert r'<span class="nolink">\(' in read.feedback


def test_banks_share_a_folder_and_a_failure_or_an_edit_loses_nothing():
    made(sixes(Path()).rename("other.ipynb"), variants=1)
    made(sixes(Path()), variants=1)
    before = everything("quiz")
    assert {"other.xml", "sixes.xml"} <= set(map(str, before))

    failed = stochbook("quiz", sixes(Path(), "1 / 0"), "--variants", 1, status=1).err
    assert "Variant 1 failed, so nothing was written: ZeroDivisionError" in failed
    silent = sixes(Path(), "report.answer = lambda *_: None")
    assert "has no number for a gap" in refusal("quiz", silent, "--variants", 1)
    assert everything("quiz") == before
    Path("quiz/sixes.xml").write_text("edited")
    assert "sixes.xml was written or changed" in refusal("quiz", sixes(Path()))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plain.ipynb", "--vary", "n=1:9"], "makes no Report"),
        (["markov_chain"], "no range to draw from"),
        (["measles", "--variants", 0], "--variants"),
        (["measles", "--vary", "beta=0.1:0.2", "-p", "beta=0.1"], "both -p and --vary"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    Path("plain.ipynb").write_text(json.dumps(notebook([cell("n = 3", "parameters")])))
    assert message in refusal("quiz", *arguments)
    assert not Path("quiz").exists()
