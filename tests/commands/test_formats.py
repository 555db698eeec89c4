"""What users stored with format 1 opens in this release. Never edit the files in tests/formats."""

import json
import shutil
from pathlib import Path

import pytest
from shell import everything, rows, stochbook
from support import PROJECT, ROOT, executed

from lib.suite import site, sweep

STORED = ROOT / "tests/formats/1"


@pytest.mark.parametrize("file", ["parameters.yml", "results.json"])
def test_a_parameter_file_or_a_results_file_repeats_its_run(file):
    stochbook("run", "insurance_claims", "-f", STORED / file)
    then, now = (
        json.loads(path.read_bytes())
        for path in (STORED / "results.json", Path("results/insurance_claims.json"))
    )
    assert then.keys() <= now.keys()
    assert then["parameters"].items() <= now["parameters"].items()
    for key, entry in then["results"].items():
        assert entry.keys() - {"note"} <= now["results"][key].keys()
        assert now["results"][key]["exact"] == pytest.approx(entry["exact"])


def test_a_parameter_file_for_the_book():
    changed = {c.name: values for c, values in site.settled(PROJECT, STORED / "parameters.yml")}
    assert changed["measles"] == {"vaccinated_shares": [0.2, 0.5]}


def test_a_later_release_resumes_a_sweep_and_keeps_every_point(monkeypatch):
    shutil.copytree(STORED / "sweep", "sweep")
    monkeypatch.setattr(sweep, "version", lambda _: "a later one")
    said = stochbook("sweep", "insurance_claims", "--over", "rate=1,2", "-p", "days=30").err
    assert "2 of 2 points were already done" in said
    assert everything(STORED / "sweep").items() < everything("sweep").items()


def test_a_key_marks_and_its_students_keep_their_variants():
    stored = rows(STORED / "key.csv")
    stochbook("mark", STORED / "key.csv", "--key", STORED / "key.csv", "--out", "marks")
    assert [row["mark"] for row in rows("marks/marks.csv")] == ["right"] * len(stored)
    Path("class.csv").write_text("id\ns1\n")
    stochbook("handouts", "insurance_claims", "--roster", "class.csv")
    now = {row["result"]: float(row["answer"]) for row in rows("handouts/instructor/key.csv")}
    for row in (row for row in stored if row["id"] == "s1"):
        assert now[row["result"]] == pytest.approx(float(row["answer"]))


def test_every_promised_parameter_and_result_key_is_still_there():
    for name, promised in json.loads((STORED / "names.json").read_bytes()).items():
        assert set(promised["parameters"].split()) <= PROJECT.chapter(name).declared.keys()
        assert set(promised["results"].split()) <= executed(name).results.keys()
