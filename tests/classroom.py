"""Made-up exports of three learning platforms, and files as students hand them in."""

import csv
import io
import json
import zipfile
from pathlib import Path

import openpyxl
from manual import cell, notebook

HASHED = "5f0c1b7e9a4d4c0f8e2b6a1d3c7f9e0b2a4d6c8e"


def table(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def cells(content):
    """The rows of an export or of a gradebook."""
    wide = content.startswith(b"\xff\xfe")
    text = content.decode("utf-16" if wide else "utf-8-sig")
    return list(csv.reader(io.StringIO(text), delimiter="\t" if wide else ","))


def canvas(letters, marks=None):
    """Student k is "Student" and the k-th letter. `marks` are those already given, by k."""
    header = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Set 1 (4471)"]
    rows = [
        [*header, "Current Score"],
        ["", "", "", "", "", "Manual Posting", ""],
        ["    Points Possible", "", "", "", "", "10.00", "(read only)"],
    ]
    for k, x in enumerate(letters):
        ids = [9001 + k, f"{417 + k:05}" * (k != 2), f"s{101 + k}@example.edu"]
        rows.append([f"{x}, Student", *ids, "STAT 301", (marks or {}).get(k, ""), "0.00"])
    rows.append(["Student, Test", 99999, "", HASHED, "STAT 301", "", "0.00"])
    return table(rows, lineterminator="\n").encode("utf-8-sig")


def worksheet(letters, marks=None):
    header = ["Identifier", "Full name", "Email address", "Status", "Grade", "Maximum Grade"]
    rows = [[*header, "Last modified (grade)"]]
    for k, x in enumerate(letters):
        who = [f"Participant {7001 + k}", f"Student {x}", f"s{101 + k}@example.edu"]
        rows.append([*who, "Submitted", (marks or {}).get(k, ""), "20.00", "-"])
    return table(rows).encode("utf-8-sig")


def grades(letters, marks=None):
    header = ["First name", "Last name", "ID number", "Email address", "Assignment: Set 1 (Real)"]
    rows = [[*header, "Course total (Real)", "Last downloaded from this course"]]
    for k, x in enumerate(letters):
        who = ["Student", x, "", f"s{101 + k}@example.edu"]
        rows.append([*who, (marks or {}).get(k, "-"), "-", 1797900000])
    return table(rows).encode()


def blackboard(letters, marks=None):
    header = ["Last Name", "First Name", "Username", "Student ID", "Last Access"]
    columns = ["Set 1 [Total Pts: 5 Score] |552301", "Total [Total Pts: up to 5 Score] |552300"]
    rows = [header + columns]
    for k, x in enumerate(letters):
        who = [x, "Student", f"s_{101 + k}", f"{417 + k:05}"]
        rows.append([*who, "2027-01-11 09:30:00", (marks or {}).get(k, ""), ""])
    rows.append(["X_PreviewUser", "Lecturer", "x_previewuser", "", "", "", ""])
    return table(rows, delimiter="\t", quoting=csv.QUOTE_ALL).encode("utf-16")


def canvas_name(k, letter, file, upload=0):
    return f"{letter.lower()}student_{9001 + k}_{55012 + upload}_{file}"


def moodle_name(k, letter, file, upload=0):
    return f"Student {letter}_{7001 + k}_assignsubmission_file/{file}"


def blackboard_name(k, letter, file, upload=0):
    """With no `file`, the name of the attempt's receipt."""
    attempt = f"Set_1_s_{101 + k}_attempt_2027-01-20-10-00-{upload:02}"
    return f"{attempt}_{file}" if file else f"{attempt}.txt"


def zipped(files, path=None, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    if path:
        Path(path).write_bytes(content.getvalue())
    return content.getvalue()


def workbook(*sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def notebook_of(*sources, printed=""):
    """A saved notebook. The last cell has printed something."""
    made = [cell(source) for source in sources]
    made[-1]["outputs"] = [{"output_type": "stream", "name": "stdout", "text": [printed]}]
    return json.dumps(notebook(made))
