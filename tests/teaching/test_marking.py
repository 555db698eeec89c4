"""What `stochbook mark` makes of each kind of file, against a small key."""

import datetime
import json
import zipfile
from pathlib import Path

import pytest
from classroom import (
    blackboard,
    blackboard_name,
    canvas,
    canvas_name,
    cells,
    grades,
    moodle_name,
    notebook_of,
    table,
    workbook,
    worksheet,
    zipped,
)
from shell import everything, refusal, rows, stochbook

from stochbook.teaching.marking import unpacking

pytestmark = pytest.mark.usefixtures("here")

KEY = """format,chapter,id,name,result,label,kind,answer,tolerance
1,sixes,007,Åse,p,Chance,exact,0.25,0.00025
1,sixes,007,Åse,n,Count,exact,1234.0,0.0
1,sixes,'=b,,p,Chance,exact,0.5,0.0005
1,sixes,'=b,,n,Count,exact,Infinity,0.0
"""
HEADER = ["id", "result", "label", "answer"]


def mark(files, *options, key=KEY, given=("in",)):
    """The marks in the order of the key, and what needs a look as (topic, id, reason)."""
    Path("key.csv").write_text(key, "utf-8")
    for name, content in files.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_bytes(content.encode() if isinstance(content, str) else content)
    stochbook("mark", *given, "--key", "key.csv", "--out", "out", "--no-feedback", *options)
    looks = [(r["topic"], r["id"], r["reason"]) for r in rows("out/needs_a_look.csv")]
    marks = " ".join(row["mark"].replace("not handed in", "-") for row in rows("out/marks.csv"))
    return marks, [look for look in looks if look[0] != "not handed in"]


def sheet(p="0.25", n="1234", id="007"):
    return table([HEADER, [id, "p", "Chance [3 significant digits]", p], [id, "n", "Count", n]])


def key_of(*ids):
    """Student k has the answers k + 1 and 1234."""
    lines = [
        [1, id, f"Student {name}", result, answer, 0]
        for k, (id, name) in enumerate(zip(ids, "ABB", strict=False))
        for result, answer in (("p", k + 1), ("n", 1234))
    ]
    return table([["format", "id", "name", "result", "answer", "tolerance"], *lines])


@pytest.mark.parametrize(
    "answers",
    [
        "id,result,answer\n007,p,0.2501\n007,n,1235\n'=b,n,∞\n",
        "ID;p;n;Time\n7;0,2501;1235;noon\n=b;;inf;noon\n",
        "student,n,p\nåse,1.234,25%\n=b,Infinity,\n",
        "Set 1\n\nTime,Who are you?,p,n\nnoon,007,0.25,1\nnoon,=b,,inf\n",
    ],
)
def test_long_and_wide_tables(answers):
    assert mark({"all.csv": answers})[0] == "right wrong blank right"
    scores = rows("out/scores.csv")
    assert [list(r.values())[:4] for r in scores] == [
        ["007", "Åse", "1", "2"],
        ["'=b", "", "1", "2"],
    ]
    assert list(scores[0])[:4] == ["id", "name", "right", "of"]
    columns = "id name result submitted answer tolerance mark"
    assert " ".join(rows("out/marks.csv")[0]).startswith(columns)


def test_a_key_that_a_spreadsheet_saved_with_decimal_commas():
    resaved = KEY.replace(",", ";").replace(".", ",").replace("0,25;", "1,234;").replace("007", "7")
    assert mark({"a.csv": "id,p\n007,1.2341\n"}, key=resaved)[0] == "right blank - -"
    assert mark({"a.csv": "id,p\n007,1234\n"}, key=resaved)[0] == "wrong blank - -"


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        ("id;result;label;answer\n7;p;Chance;0,25\n7;n;Count;1234\n".encode("cp1252"), ""),
        ('id,result,label,answer;\n"007,p,""A, b"",0,25";\n007,n,Count,;1234\n', ""),
        ('id,result,label,answer\n"007,p,""A, b"",0,25"\n007,n,Count,1234\n', ""),
        (sheet().encode("utf-16"), ""),
        ("id,label,answer\n007,Chance [3 significant digits],0.25\n,Count,1234\n", ""),
        (workbook([["x", "y"], [1, 2]], [HEADER, [7, "p", "", 0.25], [7, "n", "", 1234]]), ""),
        ("id,result,label,answer\n007,p,Chance,0,25\n007,n,Count,1234\n", "decimal comma"),
        ("id,result,label,answer,\n007,p,Chance,,0.25\n007,n,Count,1234,9.5\n", "beside"),
        ("id,result,label,answer\n007,p,0.25,\n007,n,Count,1234\n", "beside"),
        ("007,p,Chance,0.25\n007,n,Count,1234\n", "header is missing"),
        ("id,p,n\n007,0.3,1234\n007,0.25,\n", "p is given twice"),
    ],
    ids=lambda value: "",
)
def test_sheets_after_a_mishap(content, remark):
    marks, looks = mark({"answers.csv": content})
    assert marks == "right right - -"
    assert [remark in look[2] for look in looks] == [True] * bool(remark)


def test_formulas_dates_and_two_numbers_are_unreadable_with_a_reason():
    book = workbook([HEADER, [7, "p", "", "=1/4"], [7, "n", "", datetime.date(2027, 1, 4)]])
    marks, looks = mark({"a.xlsx": book, "b.csv": "id,result,answer,,\n=b,p,,0.4,0.5\n"})
    assert marks == "unreadable unreadable unreadable blank"
    said = str(looks)
    assert "formula" in said and "a date" in said and "more than one number" in said
    assert [r["status"] for r in rows("out/scores.csv")] == ["unreadable"] * 2


def answers_cell(p, n):
    return f'student_id = "007"\nanswers = {{\n    # Chance\n    "p": {p},\n    "n": {n},\n}}'


@pytest.mark.parametrize(
    ("sources", "printed", "expected"),
    [
        ([answers_cell(0.25, 1234)], "p = 0.9\n", "right right"),
        ([answers_cell("x", "1200 + 34")], "Answers of 007\np = 0.25\nn = 1234\n", "right right"),
        ([answers_cell("x", None), "print(1)"], "", "unreadable blank"),
        ([answers_cell("x", -1)], "p = None\nn = None\n", "unreadable wrong"),
        ([answers_cell("1 / 4", "np.inf")], "", "right wrong"),
        ([answers_cell("0,25", "1234")], "", "right right"),
        ([answers_cell(0.25, '"\\ud800"')], "", "right unreadable"),
        ([answers_cell('"25%"', "(1234, 1235)")], "", "right unreadable"),
        (["%time\n" + answers_cell(0.3, 1234), 'answers["p"] = 0.25'], "", "right right"),
        ([answers_cell(0.25, 1234), answers_cell(None, None)], "", "right right"),
        ([answers_cell(None, None), "answers.update(a)"], "p = 0.25\n", "right blank"),
        ([answers_cell("open('ran', 'w')", 1234)], "", "unreadable right"),
    ],
)
def test_notebooks(sources, printed, expected):
    marks, looks = mark({"work.ipynb": notebook_of(*sources, printed=printed)})
    assert marks == f"{expected} - -"
    assert ("Run the cell" in str(looks)) == expected.startswith("unreadable")
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("printed", "counts", "is_stale"),
    [
        ("p = 0.3\nn = 1234\n", (1, 2), False),
        ("p = 0.3\nn = 1234\n", (3, 2), True),
        ("p = 0.3\nn = None\n", (1, 2), True),
        ("p = 0.3\nn = 1200\n", (1, 2), True),
    ],
)
def test_output_that_is_older_than_a_change_is_listed(printed, counts, is_stale):
    notebook = json.loads(notebook_of("x = 0.25", answers_cell("x", 1234), printed=printed))
    for cell, count in zip(notebook["cells"], counts, strict=True):
        cell["execution_count"] = count
    marks, looks = mark({"work.ipynb": json.dumps(notebook)})
    assert marks == "wrong right - -"
    assert ("older than" in str(looks)) == is_stale


def test_a_sheet_that_points_to_the_notebook_hides_none_of_its_answers():
    files = {"a.csv": sheet("see notebook", "?"), "a.ipynb": notebook_of(answers_cell(0.25, None))}
    assert mark(files)[0] == "right unreadable - -"


def locked(content):
    """A zip whose first member says that it has a password."""
    flags = content.index(b"PK\1\2") + 8
    return content[:flags] + b"\1" + content[flags + 1 :]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("work.pdf", b"%PDF-1.7", ".pdf file is not read"),
        ("answers.csv", b"%PDF-1.7", ".pdf file is not read"),
        ("answers.csv", b"", "empty"),
        ("answers.csv", "x,y\n1,2\n", "names no result"),
        ("answers.csv", KEY, "an answer key"),
        ("answers.xlsx", workbook([HEADER])[:900], "damaged"),
        ("answers.xlsx", b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        ("work.ipynb", '{"cells": [', "damaged"),
        ("work.ipynb", notebook_of("x = 1"), "no cell"),
        ("all.zip", b"PK\3\4", "damaged"),
        ("all.zip", locked(zipped({"answers.csv": sheet()})), "password"),
        ("all.zip", zipped({"a.csv": sheet()}, method=zipfile.ZIP_BZIP2), "another method"),
        ("all.zip", zipped({"a.csv": "x" * 99}, method=0).replace(b"xx", b"xy"), "damaged"),
    ],
    ids=lambda value: "",
)
def test_a_file_that_cannot_be_read_stops_nobody_and_is_no_zero(name, content, reason):
    files = {canvas_name(0, "A", name): content, canvas_name(1, "B", "a.csv"): sheet(2, id=9002)}
    Path("class.csv").write_bytes(canvas("AB"))
    marks, [look] = mark(files, "--roster", "class.csv", key=key_of(9001, 9002))
    assert marks == "unreadable unreadable right right"
    assert look[:2] == ("unreadable file", "9001") and reason in look[2]
    assert [row[5] for row in cells(Path("out/gradebook.csv").read_bytes())[3:5]] == ["", "10.00"]


def test_names_in_a_zip_are_only_labels(here):
    files = {"../../out.csv": sheet(), "/abs.csv": "id,p\n=b,0.5\n", "__MACOSX/._out.csv": b"\0"}
    assert mark({"a.zip": zipped(files)}, given=["in/a.zip"]) == ("right right right blank", [])
    written = {path.relative_to(here).parts[0] for path in here.parent.rglob("*.csv")}
    assert written == {"key.csv", "out"}


def test_a_download_and_its_folder_may_be_named_like_a_students_file():
    spoof = zipped({canvas_name(1, "B", "answers.csv"): sheet(1, id=9001)})
    files = {
        "student1_9001_1_all.zip": spoof,
        canvas_name(1, "B", "a.pdf"): b"%PDF",
        "studenttest_99999_2_answers.csv": sheet(3, id=9003),
    }
    Path("class.csv").write_bytes(canvas("ABB"))
    name = "stat_9003_2027_spring/gradebook_9003_2027_Set 1.zip"
    inputs = {"key": key_of(9001, 9002, 9003), "given": [f"in/{name}", "in/damaged.zip"]}
    marks, looks = mark(
        {name: zipped(files), "damaged.zip": b"PK"}, "--roster", "class.csv", **inputs
    )
    assert marks == "right right unreadable unreadable - -"
    assert "not a student in the key" in looks[0][2] and "damaged" in looks[1][2]


def test_the_limits_of_a_zip(monkeypatch):
    monkeypatch.setattr(unpacking, "MOST_FILE_BYTES", 30_000)
    monkeypatch.setattr(unpacking, "MOST_INNER_BYTES", 50_000)
    deep = sheet()
    for name in ("a.csv", "a.zip", "a.zip", "a.zip"):
        deep = zipped({name: deep})
    files = {
        "good.csv": sheet(),
        "large.csv": bytes(40_000),
        "large.xlsx": zipped({"xl/sharedStrings.xml": bytes(20_000), "b": bytes(20_000)}),
        "wide.zip": zipped({"z.zip": zipped({f"{k}.csv": bytes(20_000) for k in range(3)})}),
        "deep.zip": deep,
    }
    marks, looks = mark({"a.zip": zipped(files)}, given=["in/a.zip"])
    assert marks == "right right - -"
    assert [look[2].partition("the limit is ")[2] for look in looks] == [
        "0.03 MB.",
        "0.03 MB when unpacked.",
        "0.05 MB when unpacked.",
        "3.",
    ]
    before = everything("out")
    for limit, message in (("MOST_BYTES", "too large"), ("MOST_FILES", "too many files")):
        monkeypatch.setattr(unpacking, limit, 4)
        assert message in refusal("mark", "in/a.zip", "--key", "key.csv", "--out", "out")
    assert everything("out") == before


def test_which_file_counts():
    notebook = notebook_of(answers_cell(1, 1234).replace("007", "9001"))
    files = {
        canvas_name(0, "A", "answers.csv"): sheet(1, "", 9001),
        canvas_name(0, "A", "answers-1.csv", 1): sheet(5, "", 9001),
        canvas_name(0, "A", "work.ipynb", 2): notebook,
        canvas_name(0, "A", "working.pdf", 3): b"%PDF",
    }
    marks, [look] = mark(files, key=key_of(9001))
    assert marks == "wrong right"
    assert look[2].partition(", and not ")[2].endswith("55012_answers.csv (1 right).")
    assert [row["file"][-5:] for row in rows("out/marks.csv")] == ["1.csv", "ipynb"]
    Path("fixes.csv").write_text("id,p\n9001,1\n")
    assert mark({}, key=key_of(9001), given=["fixes.csv", "in"])[0] == "right right"


def test_only_the_last_attempt_with_answers_counts():
    receipt = "Name: A\n\nComments:\n{}\n\nFiles:\n\tFilename: x\n".format
    files = {
        blackboard_name(0, "A", "answers.csv", 1): sheet(1, 1234, "00417"),
        blackboard_name(0, "A", "", 1): receipt("There are no student comments for this one."),
        blackboard_name(0, "A", "answers.csv", 2): sheet(1, "", "00417"),
        blackboard_name(0, "A", "work.pdf", 3): b"%PDF",
        blackboard_name(0, "A", "", 3): receipt("Please use this one."),
        blackboard_name(1, "B", "", 1): "Name: B\n",
    }
    Path("class.xls").write_bytes(blackboard("AB"))
    marks, looks = mark(files, "--roster", "class.xls", key=key_of("00417", "00418"))
    assert marks == "right blank unreadable unreadable"
    assert [look[:2] for look in looks] == [
        ("unreadable file", "00417"),
        ("unreadable file", "00418"),
        ("several files that differ", "00417"),
        ("student's comment", "00417"),
    ]
    assert mark({}, key=key_of("00417", "00418"))[0] == "right blank - -"


def test_a_file_counts_for_whoever_handed_it_in():
    files = {
        canvas_name(0, "A", "answers.csv"): sheet(2, id=9002),
        canvas_name(1, "B", "answers.csv"): "id,result,answer\n9002,p,2\n9003,n,1234\n",
        canvas_name(7, "X", "answers.csv"): sheet(1, id=9001),
        "stray.csv": sheet(id="nobody"),
    }
    marks, looks = mark(files, key=key_of(9001, 9002, 9003))
    assert marks == "wrong right right right - -"
    assert [look[:2] for look in looks] == [
        *[("whose file is not known", "")] * 2,
        *[("another id inside", id) for id in ("9002", "9001")],
    ]
    assert "1 right, against 2 by the other's" in looks[-1][2]


@pytest.mark.parametrize("export", [None, grades, worksheet])
def test_two_students_with_one_name(export):
    key = key_of("Student A", "Student B", "s103@example.edu")
    files = {
        moodle_name(0, "A", "a.pdf"): b"%PDF",
        moodle_name(1, "B", "answers.csv"): sheet(2, id="Student B"),
        moodle_name(2, "B", "answers.csv"): sheet(3, 1, "s103@example.edu"),
    }
    Path("class.csv").write_bytes(export("ABB") if export else b"")
    options = ["--roster", "class.csv", "--points", 8] if export else []
    assert mark(files, *options, key=key)[0] == "unreadable unreadable right right right wrong"
    if export:
        written = cells(Path("out/gradebook.csv").read_bytes())
        assert [row[4].strip("-") for row in written[1:]] == ["", "8.00", "4.00"]
    looks = mark({"all.csv": "name,p\nStudent B,2\n"}, key=key)[1]
    assert "Several students are named" in looks[0][2]


def test_the_column_and_the_points():
    text = canvas("ABB", {0: "3.00", 1: "EX", 2: "7.00"}).decode("utf-8-sig")
    text = text.replace("Current Score", "Set 2 (4472)").replace("(read only)", "4.00")
    Path("class.csv").write_text(text, "utf-8")
    files, key = {"all.csv": "id,p,n\n9001,1,0\n9002,2,1234\n"}, key_of(9001, 9002, 9003)

    def written(*options):
        looks = mark(files, "--roster", "class.csv", *options, key=key)[1]
        return [row[5:] for row in cells(Path("out/gradebook.csv").read_bytes())[3:6]], str(looks)

    marks, looks = written("--column", "set 1")
    assert marks == [["5.00", "0.00"], ["EX", "0.00"], ["7.00", "0.00"]]
    assert "3.00 was replaced by 5" in looks and "'EX', which was kept" in looks
    assert written("--column", "Set 2 (4472)")[0][0] == ["3.00", "2.00"]
    assert written("--column", "Set 2", "--points", 3)[0][0] == ["3.00", "1.50"]
    command = "mark", "in", "--key", "key.csv", "--roster", "class.csv"
    assert "Choose from: 'Set 1 (4471)', 'Set 2 (4472)'." in refusal(*command)
    assert "no assignments of that name" in refusal(*command, "--column", "ID")
    assert "above 0" in refusal(*command, "--column", "Set 1", "--points", 0)
    Path("class.csv").write_text("id\n9001\n5\n")
    assert "states no maximum" in stochbook(*command).out
    assert Path("marks/gradebook.csv").read_text() == "id,Mark\n9001,50.00\n5,\n"
    Path("class.csv").write_text("id\n5\n")
    assert "another class" in refusal(*command)


def test_feedback_keeps_a_students_text_as_text_and_needs_no_solution():
    mark({"a.csv": sheet("<script>x</script>", "\x1b[2J=1")})
    done = stochbook("mark", ".", "--key", "key.csv", "--out", "out")
    assert "\x1b" not in done.out and "no worked solution" in done.err
    page = Path("out/feedback/007.html").read_text("utf-8")
    assert "&lt;script&gt;x" in page and "<script>x" not in page and "=b" not in page
    assert [row["status"] for row in rows("out/scores.csv")] == ["unreadable", "not handed in"]


def test_the_hardest_question_comes_first():
    mark({"all.csv": "id,p,n\n007,0.25,1\n=b,0.5,\n"})
    found = [(r["result"], r["wrong"], r["share_right"]) for r in rows("out/questions.csv")]
    assert found == [("n", "1", "0.0"), ("p", "0", "1.0")]


@pytest.mark.parametrize(
    ("answers", "key", "message"),
    [
        ("id,p\n008,1\n", KEY, "has no student '008'"),
        ("id,q\n007,1\n", KEY, "None of 'q'"),
        ("id,p\n007,1\n", "id,p\n007,1\n", "must be a key.csv"),
        ("id,p\n007,1\n", KEY.replace("\n1,", "\n2,"), "not a format of this release"),
        ("id,p\n007,1\n", KEY.replace("0.0005", "wide"), "row 4: answer and tolerance"),
    ],
)
def test_refusals(answers, key, message):
    Path("key.csv").write_text(key, "utf-8")
    Path("in.csv").write_text(answers)
    assert message in refusal("mark", "in.csv", "--key", "key.csv")
