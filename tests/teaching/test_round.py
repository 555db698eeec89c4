"""The whole round on each platform: export, handouts, students' files, zip, marks, gradebook."""

import json
import re
from pathlib import Path

import classroom
import pytest
from classroom import cells, table, workbook, zipped
from manual import sixes
from shell import rows, stochbook

from stochbook.teaching.roster import read_roster

pytestmark = pytest.mark.usefixtures("here")

LETTERS = "ABBØE"


def as_typed(folder, values):
    """The rows of a student's own sheet, with these answers."""
    header, *lines = cells((folder / "answers.csv").read_bytes())
    return [header, *([*line[:3], value] for line, value in zip(lines, values, strict=True))]


def as_run(folder, exact, simulated):
    """A student's own notebook, with one number typed in and one variable printed."""
    notebook = json.loads((folder / "sixes.ipynb").read_bytes())
    last = notebook["cells"][-1]
    code = "".join(last["source"]).replace(": None", f": {exact:.3g}", 1)
    last["source"] = code.replace(": None", ": estimate")
    printed = []
    exec(last["source"], {"estimate": simulated, "print": lambda *words: printed.append(words)})
    text = [" ".join(map(str, words)) + "\n" for words in printed]
    last["outputs"] = [{"output_type": "stream", "name": "stdout", "text": text}]
    return json.dumps(notebook)


def handed_in(folders, exact):
    """Each student's files. The last student hands in nothing."""
    commas = [f"≈ {exact[0]:.3g}".replace(".", ","), f"{exact[0]:.3f} ± 0,01".replace(".", ",")]
    beside = as_typed(folders[2], [None, exact[2] + 0.1])
    beside[1].append(exact[2])
    work = {"set1/sixes.ipynb": as_run(folders[1], exact[1], exact[1]), "__MACOSX/._x": b"\0"}
    return [
        {"answers.csv": table(as_typed(folders[0], commas), delimiter=";").encode("utf-8-sig")},
        {"answers.csv": (folders[1] / "answers.csv").read_bytes(), "work.zip": zipped(work)},
        {"answers.xlsx": workbook(beside), "working.pdf": b"%PDF-1.7"},
        {"scan.pdf": b"%PDF-1.7"},
    ]


@pytest.mark.parametrize(
    ("export", "name", "first", "column", "points"),
    [
        (classroom.canvas, classroom.canvas_name, 3, 5, 10),
        (classroom.worksheet, classroom.moodle_name, 1, 4, 20),
        (classroom.blackboard, classroom.blackboard_name, 1, 5, 5),
    ],
)
def test_round(export, name, first, column, points):
    exported = export(LETTERS, {4: "1.00"})
    Path("export").write_bytes(exported)
    stochbook("handouts", sixes(Path()), "--roster", "export", "--vary", "throws=2:4")
    students = read_roster(Path("export"))
    key = {row["id"]: float(row["answer"]) for row in rows("handouts/instructor/key.csv")}
    folders = [Path("handouts/students", student.folder) for student in students]
    files = {}
    for k, theirs in enumerate(handed_in(folders, [key[student.id] for student in students])):
        files |= {name(k, LETTERS[k], file): content for file, content in theirs.items()}
        if export is classroom.blackboard:
            files[name(k, LETTERS[k], "")] = f"Name: Student {LETTERS[k]}\n"
    zipped(files, "all.zip")

    done = stochbook(
        "mark", "all.zip", "--key", "handouts/instructor/key.csv", "--roster", "export"
    )

    expected = cells(exported)
    for k, share in enumerate([1, 1, 0.5]):
        expected[first + k][column] = f"{share * points:.2f}"
    assert cells(Path("marks/gradebook.csv").read_bytes()) == expected
    ids = [student.id for student in students]
    assert [(row["topic"], row["id"]) for row in rows("marks/needs_a_look.csv")] == [
        ("unreadable file", ids[3]),
        ("read with an assumption", ids[2]),
        ("simulated but exact", ids[1]),
        ("not handed in", ids[4]),
    ]
    assert "3 marked, 1 unreadable, 1 not handed in" in done.out
    assert re.search(r"Hardest questions(.*\n){2}.*six, simulated +67%", done.out)
    for student in students:
        page = Path(f"marks/feedback/{student.folder}.html").read_text("utf-8")
        top, _, rest = page.partition("</section>")
        assert f"{key[student.id]:.6g}" in top
        assert not any(f"{key[id]:.6g}" in top for id in ids if id != student.id)
        solution = Path(f"handouts/instructor/{student.folder}/sixes.html").read_text("utf-8")
        assert "Solution for" in rest and solution.endswith(rest)
