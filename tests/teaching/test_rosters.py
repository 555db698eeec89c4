from pathlib import Path

import pytest
from classroom import HASHED, blackboard, canvas, cells, grades, table, workbook, worksheet

from lib.inputs import InputError
from stochbook.teaching.roster import read_roster

pytestmark = pytest.mark.usefixtures("here")


def ids(content):
    Path("export").write_bytes(content if isinstance(content, bytes) else content.encode())
    return [student.id for student in read_roster(Path("export"))]


@pytest.mark.parametrize(
    ("export", "expected", "notes"),
    [
        (canvas, ["9001", "9002", "9003"], ["posting policy", "points possible", "test student"]),
        (grades, [f"s{n}@example.edu" for n in (101, 102, 103)], ["empty for 3"]),
        # Release 0.1 accepted these two, with these ids.
        (worksheet, ["Student A", "Student B", "Student Ø"], ["the names as ids"]),
        (blackboard, ["00417", "00418", "00419"], ["preview user"]),
    ],
)
def test_exports(export, expected, notes, capsys):
    assert ids(export("ABØ")) == expected
    said = capsys.readouterr().err
    assert all(note in said for note in notes)
    assert ids(workbook(cells(export("ABØ")))) == expected


def test_a_late_namesake_or_a_missing_id_moves_nobody_else():
    header, *rows = cells(worksheet("ABB"))
    assert ids(table([header, *rows])) == ["Student A", "Student B", "s103@example.edu"]
    assert ids(table([header, *rows[::-1]])) == ["s103@example.edu", "Student B", "Student A"]
    rows = cells(blackboard("AB"))
    rows[2][3] = ""
    assert ids(table(rows)) == ["00417", "s_102"]


@pytest.mark.parametrize(
    ("row", "kept"),
    [
        ('"Student, Test",7,00999,t@example.edu', True),
        ('"Student, Test",7,,t@example.edu', True),
        ('"Test, Student A",7,,t@example.edu', True),
        (f'"Student, Test",7,,{HASHED}', False),
        (f'"de prueba, Estudiante",7,,{HASHED}', False),
    ],
)
def test_a_real_student_named_test_stays_and_nobody_goes_without_a_note(row, kept, capsys):
    opening = "Student,ID,SIS User ID,SIS Login ID,Section\nPoints Possible,,,,\nA,1,,a,S\n"
    assert ids(f"{opening}{row},S\n") == ["1", "7"][: 1 + kept]
    said = capsys.readouterr().err
    assert ("Left out row 4" in said) != kept
    assert ("Kept row 4" in said) == (kept and "Student, Test" in row)


def test_other_shapes_of_export():
    split = "LastName,FirstName,ID,SIS Login ID,Section\n    Points Possible,,,,\nSum,A,1,a,S\n"
    assert ids(split) == ["1"]
    anonymous = "Identifier,Status,Grade,Maximum Grade\nParticipant 7,Submitted,,20\n"
    assert ids(anonymous) == ["Participant 7"]
    assert ids(table(cells(canvas("AB")), delimiter=";")) == ["9001", "9002"]
    with pytest.raises(InputError, match="lists no student"):
        ids(canvas(""))
