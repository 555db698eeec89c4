"""A quiz against a sweep of the same size."""

import csv
import tempfile
from pathlib import Path

from commands import give
from measure import Row, in_turns


def rows(count=50):
    with tempfile.TemporaryDirectory() as scratch:

        def quiz():
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                give(folder, f"stochbook quiz insurance_claims --variants {count}")
                return Path(folder, "quiz/insurance_claims.xml").read_bytes().count(b'"cloze"')

        def sweep():  # in a new folder each time, or it would resume
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                give(folder, f"stochbook sweep insurance_claims --over rate=1.4:1.8:{count}")
                table = Path(folder, "sweep/results.csv").read_text("utf-8-sig").splitlines()
                return len({row["rate"] for row in csv.DictReader(table)})

        seconds, sizes = in_turns(quiz, sweep)
    assert sizes == [count, count]
    work = f"a quiz of insurance_claims with {count} variants"
    yield Row(work, f"a {count}-point sweep of that chapter", *seconds, 1.2)
