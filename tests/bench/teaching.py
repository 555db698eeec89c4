"""The teaching round for a large class: handouts, then marks, feedback and a gradebook."""

import csv
import io
import tempfile
import zipfile
from pathlib import Path

from commands import give
from measure import timed

POINTS = 10


def read(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def roster(size):
    lines = [
        "Student,ID,SIS User ID,SIS Login ID,Section,Set 1 (4471)",
        f"    Points Possible,,,,,{POINTS}.00",
        *(f'"{k}, Student",{9000 + k},{k:05},s{k}@example.edu,STAT 301,' for k in range(size)),
    ]
    return "\n".join(lines) + "\n"


def hand_in(folder, size):
    """Zip the sheets, in which student k gets k % 3 answers wrong. Return the marks to expect."""
    key = {(row["id"], row["result"]): row for row in read(folder / "set1/instructor/key.csv")}
    expected = {"": f"{POINTS}.00", str(9000 + size - 1): ""}  # the last hands in nothing
    with zipfile.ZipFile(folder / "submissions.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for k in range(size - 1):
            id, sheet = str(9000 + k), io.StringIO()
            lines = read(folder / "set1/students" / id / "answers.csv")
            for number, line in enumerate(lines):
                right = float(key[id, line["result"]]["answer"])
                line["answer"] = "-1" if number < k % 3 else f"{right:.3g}"
            writer = csv.DictWriter(sheet, lines[0])
            writer.writeheader()
            writer.writerows(lines)
            archive.writestr(f"{k}student_{id}_{55000 + k}_answers.csv", sheet.getvalue())
            expected[id] = f"{POINTS * (1 - k % 3 / len(lines)):.2f}"
    return expected


def megabytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def rows(size=300):
    """The work, its seconds and the megabytes that it wrote."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "canvas.csv").write_text(roster(size))
        handouts = "stochbook handouts greenwood_means --roster canvas.csv --out set1"
        making, _ = timed(lambda: give(folder, handouts))
        expected = hand_in(folder, size)
        mark = "stochbook mark submissions.zip --key set1/instructor/key.csv --roster canvas.csv"
        marking, _ = timed(lambda: give(folder, mark))
        written = read(folder / "marks/gradebook.csv")
        assert {row["ID"]: row["Set 1 (4471)"] for row in written} == expected
        pages = list(folder.glob("marks/feedback/*.html"))
        assert len(pages) == size
        assert all(b"Solution for" in page.read_bytes() for page in pages)
        return [
            (
                f"handouts of greenwood_means for {size} students",
                making,
                megabytes(folder / "set1"),
            ),
            ("marks, feedback and gradebook from their zip", marking, megabytes(folder / "marks")),
        ]
