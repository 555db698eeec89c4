import html
import json
from decimal import Decimal
from pathlib import Path

import pytest
from manual import sixes
from shell import everything, refusal, rows, stochbook
from students import run_alone
from support import PROJECT, Run

from lib.report.page import DATA_SEED
from stochbook.engine.chapter import Chapter
from stochbook.engine.compute import compute
from stochbook.engine.tasks import Task
from stochbook.pages import standalone
from stochbook.teaching import asking, key, student, variants, workbook
from stochbook.teaching.roster import Student, read_roster

pytestmark = pytest.mark.usefixtures("here")

OWN_DATA = {"markov_chain", "household_outbreaks"}
NAMES = ["Åse Ødegård", "O'Neil, Pat", "=1+1", "../x", "<script>$a$|`b`"]


def handouts(*arguments, roster="id\ns1\ns2\n", status=0):
    Path("class.csv").write_text(roster, "utf-8")
    chapter = sixes(Path())
    return stochbook("handouts", chapter, "--roster", "class.csv", *arguments, status=status)


@pytest.mark.parametrize("name", [name for name in PROJECT.names if name not in OWN_DATA])
def test_a_class_of_30_gets_distinct_round_variants_and_a_fair_key(name):
    chapter = PROJECT.chapter(name)
    options = variants.choices(chapter, {}, {})
    drawn = [variants.variant(chapter, options, {}, 0, f"s{k}") for k in range(30)]
    assert len({repr({**values, "seed": 0}) for values in drawn}) == 30
    values = [Decimal(value).normalize() for grid in options.values() for value in grid]
    assert max(len(value.as_tuple().digits) for value in values) <= 3

    # A student who does everything right, with random numbers of their own, gets full marks.
    ours = Run(compute(chapter, drawn[0]))
    items = asking.items(Task(chapter, drawn[0], {}), ours.notebook, asking.here)
    theirs = ours
    if "seed" in chapter.declared:
        same_data = key.with_setting(chapter, DATA_SEED, drawn[0]["seed"])
        theirs = Run(compute(same_data, drawn[0] | {"seed": 3}))
    assert items
    for item in items:
        entry = theirs.results[item.result.removesuffix(".simulated")]
        is_exact = item.kind == "exact" and float(entry.get("exact", "nan")) == item.answer
        value = entry["exact" if is_exact else "estimate"]
        rounded = value if item.precision == "a whole number" else f"{float(value):.3g}"
        assert float(rounded) == pytest.approx(item.answer, abs=item.tolerance), item

    start = workbook.build(*student.prepared(chapter, drawn[0]), files_beside=True)
    names = run_alone(workbook.with_answers(start, items, "s0"))
    assert {name: names[name] for name in drawn[0]} == drawn[0]
    assert list(names["answers"]) == [item.result for item in items]


def test_each_key_holds_the_answers_to_that_students_own_notebook():
    handouts("--vary", "throws=20:30", "-p", "games=400")
    given = run_alone(json.loads(Path("handouts/students/s2/sixes.ipynb").read_bytes()))
    assert 20 <= given["throws"] <= 30
    assert (given["games"], given["student_id"]) == (400, "s2")
    exact, simulated = (row for row in rows("handouts/instructor/key.csv") if row["id"] == "s2")
    assert float(exact["answer"]) == 1 - (1 - given["chance"]) ** given["throws"]
    assert simulated["answer"] == exact["answer"]
    form = rows("handouts/students/s2/answers.csv")
    assert [row["result"] for row in form] == list(given["answers"])
    assert all(row["label"].endswith("[3 significant digits]") for row in form)
    solution = Path("handouts/instructor/s2/sixes.html").read_text("utf-8")
    assert solution.count(standalone.mathjax().read_text("utf-8")) == 1


def test_a_solution_keeps_the_outputs_that_only_a_kernel_gives():
    Path("class.csv").write_text("id\ns1\n")
    stochbook("handouts", sixes(Path(), "'ordinary ' + 'output'"), "--roster", "class.csv")
    assert "ordinary output" in Path("handouts/instructor/s1/sixes.html").read_text("utf-8")
    assert len(rows("handouts/instructor/key.csv")) == 2


def test_a_simulated_tolerance_is_four_standard_errors():
    handouts("--vary", "throws=2:4", roster="id\ns1\n")
    _, row = rows("handouts/instructor/key.csv")
    p = float(row["answer"])
    assert float(row["tolerance"]) == pytest.approx(4 * (p * (1 - p) / 10_000) ** 0.5, rel=0.05)


def test_a_late_student_changes_nobody_elses_files_but_a_seed_does():
    handouts()
    before = everything("handouts/students")
    handouts(roster="id\ns0\ns2\ns1\n")
    assert before.items() < everything("handouts/students").items()
    handouts("--seed", 1)
    after = everything("handouts/students")
    assert after.keys() == before.keys()
    assert all(after[path] != before[path] for path in before if path.suffix == ".ipynb")

    Path("handouts/students/s1/answers.csv").write_text("filled in")
    assert "answers.csv was written or changed" in handouts(status=2).err
    Path("class.csv").write_text("id\ns2\n")
    assert "handouts of sixes" in refusal("handouts", "measles", "--roster", "class.csv")


def test_names_stay_text_and_stay_inside_the_folder(here):
    handouts(roster="name\n" + "".join(f'"{name}"\n' for name in NAMES))
    assert {p.name for p in here.iterdir()} == {"class.csv", "sixes.ipynb", "handouts"}
    assert len(list(here.glob("handouts/students/*/sixes.html"))) == len(NAMES)
    written = {row["name"] for row in rows("handouts/instructor/key.csv")}
    assert written == {*NAMES, "'=1+1"} - {"=1+1"}
    for name in NAMES:
        page = Path("handouts/students", Student(name, name).folder, "sixes.html").read_text(
            "utf-8"
        )
        line = page.partition("<strong>For ")[2].partition(".</strong>")[0]
        assert "<" not in (line := line.replace("<span>", "").replace("</span>", ""))
        assert html.unescape(line) == name
    marked = stochbook(
        "mark", "handouts/instructor/key.csv", "--key", "handouts/instructor/key.csv"
    )
    assert marked.out.count("2 of 2") == len(NAMES)
    forms = here.glob("handouts/students/*/answers.csv")
    blank = stochbook("mark", *forms, "--key", "handouts/instructor/key.csv")
    assert blank.out.count("0 of 2") == len(NAMES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Student ID;Name;Group\n007;Åse;A\n8;;B\n", [("007", "Åse"), ("8", "")]),
        ("Surname,First name\nO'Neil,Pat\n", [("Pat O'Neil", "Pat O'Neil")]),
        ("Class list\n\nname,email\nÅse,a@example.org\n", [("a@example.org", "Åse")]),
    ],
)
def test_rosters(text, expected):
    Path("class.csv").write_text(text, "utf-16")
    assert [(s.id, s.name) for s in read_roster(Path("class.csv"))] == expected


def test_folders_are_safe_and_differ():
    folders = [Student(id, "").folder for id in ("a/b", "a b", "a_b", "..", "NUL", "é" * 300)]
    assert len(set(folders)) == len(folders)
    assert not any("/" in f or f[0] == "." or f == "NUL" or len(f.encode()) > 255 for f in folders)


@pytest.mark.parametrize(
    ("arguments", "roster", "message"),
    [
        ("", "id,name\ns1,A\nS1,B\n", "'S1' is in rows 2 and 3"),
        ("", "id,name\ns1,A\n,B\n", "'B' has no id"),
        ("--vary throw=1:2", "id\ns1\n", "Did you mean throws?"),
        ("--vary throws=3", "id\ns1\n", "NAME=LOW:HIGH"),
        ("--vary throws=3:2", "id\ns1\n", "LOW must be less"),
        ("--vary chance=0:2", "id\ns1\n", "chance=2 is not allowed"),
        ("--vary throws=50:99 -p games=1e6", "id\ns1\n", "at most 10,000,000"),
        ("-p chance=0.1 -p throws=2", "id\ns1\n", "Give --vary"),
    ],
)
def test_refusals(arguments, roster, message):
    assert message in handouts(*arguments.split(), roster=roster, status=2).err
    assert not Path("handouts").exists()


def test_twins_are_warned_of():
    done = handouts("-p", "chance=0.1", "--vary", "throws=1:2", roster="id\ns1\ns2\ns3\n")
    assert "drew the same values" in done.err


def asked(name, **changed):
    task = Task(PROJECT.chapter(name), changed, {})
    solution = asking.here(task)
    return {item.result: item for item in asking.items(task, solution, asking.here)}, Run(solution)


@pytest.mark.parametrize(
    ("name", "result"),
    [("panel_data", "rate.well.ill"), ("si_fitting", "p.likelihood"), ("claims_history", "rate")],
)
def test_the_key_asks_for_the_fit_to_simulated_data_and_not_for_the_truth(name, result):
    items, run = asked(name)
    assert (items[result].kind, items[result].answer) == ("exact", run.estimate(result))
    assert run.estimate(result) != run.exact(result)
    assert not {"p_value.fit", "ks_critical"} & items.keys()


def test_the_key_asks_for_a_simulation_only_where_the_question_does():
    items = asked("metropolis")[0]
    assert {"acceptance", "target_mean.simulated"} <= items.keys()
    assert "acceptance.simulated" not in items
    assert items["target_mean"].label == "Mean of the target"


@pytest.mark.parametrize("name", ["seasonal_claims", "server_capacity"])
def test_no_exact_value_is_asked_twice(name):
    exact = [item.answer for item in asked(name)[0].values() if item.kind == "exact"]
    assert len(set(exact)) == len(exact) > 4


@pytest.mark.parametrize(
    ("exact", "right", "wrong"),
    [
        (2**0.5, 1.41, 1.42),
        (10.249, 10.2, 10.3),
        (0.1235, 0.124, 0.125),
        (0.1235, 0.123, 0.12),
        (-1004.9, -1000, -1010),
        (0.9996, 1, 0.998),
        (1834, 1834, 1830),
    ],
)
def test_three_significant_digits_pass_and_a_count_is_exact(exact, right, wrong):
    code = f"report.result('x', 'X', {exact})\nreport.answer('', 'x')"
    run = Run(compute(Chapter.read(sixes(Path(), code)), {}))
    item = next(key.items(run.notebook, {}, run.results))
    assert abs(right - item.answer) <= item.tolerance < abs(wrong - item.answer)
