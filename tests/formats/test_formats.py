"""What users stored with format 1 opens in this release. Never edit the files in tests/formats."""

import json
import shutil
from pathlib import Path

import pytest
from shell import everything, rows, stochbook
from support import PROJECT, ROOT, executed

from stochbook.book import site
from stochbook.engine import cache

pytestmark = pytest.mark.usefixtures("here")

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


def test_a_sweep_resumes_with_every_point_until_the_code_changes_again(monkeypatch):
    shutil.copytree(STORED / "sweep", "sweep")
    command = ["sweep", "insurance_claims", "-p", "days=30", "--over"]
    said = stochbook(*command, "rate=1,2").err
    assert "2 of 2 points were already done" in said
    assert "2 of them were computed by other code" in said
    assert everything(STORED / "sweep").items() < everything("sweep").items()
    assert "2 of 3 points were already done" in stochbook(*command, "rate=1,2,3").err
    monkeypatch.setattr(cache, "computing_code", lambda: "edited")
    assert "3 will be done again" in stochbook(*command, "rate=1,2,3").err
    earlier = everything("sweep/points/earlier").values()
    assert all(point in earlier for point in everything(STORED / "sweep/points").values())


def test_a_results_file_serves_for_the_book():
    changed = {c.name: values for c, values in site.settled(PROJECT, STORED / "results.json")}
    stored = json.loads((STORED / "results.json").read_bytes())["parameters"]
    assert changed.pop("insurance_claims").items() <= stored.items()
    assert not any(changed.values())


def test_a_key_marks_and_its_students_keep_their_variants():
    stored = rows(STORED / "key.csv")
    stochbook("mark", STORED / "key.csv", "--key", STORED / "key.csv", "--out", "marks")
    assert [row["mark"] for row in rows("marks/marks.csv")] == ["right"] * len(stored)
    Path("class.csv").write_text("id\ns1\n")
    stochbook("handouts", "insurance_claims", "--roster", "class.csv")
    now = {row["result"]: float(row["answer"]) for row in rows("handouts/instructor/key.csv")}
    for row in (row for row in stored if row["id"] == "s1"):
        assert now[row["result"]] == pytest.approx(float(row["answer"]))


def test_a_key_on_its_own_takes_three_digits_with_their_units():
    shutil.copy(STORED / "key.csv", "key.csv")
    typed = [
        f"{row['id']},{row['result']},{float(row['answer']):.3g} {unit}\n"
        for row in rows("key.csv")
        for unit in [row["label"].partition("(")[2].partition(")")[0]]
    ]
    Path("in.csv").write_text("id,result,answer\n" + "".join(typed))
    stochbook("mark", "in.csv", "--key", "key.csv", "--out", "marks")
    assert [row["mark"] for row in rows("marks/marks.csv")] == ["right"] * len(typed)
    assert "15 of 15" in Path("marks/feedback/s1.html").read_text("utf-8")


def test_every_promised_parameter_and_result_key_is_still_there():
    for name, promised in json.loads((STORED / "names.json").read_bytes()).items():
        assert set(promised["parameters"].split()) <= PROJECT.chapter(name).declared.keys()
        assert set(promised["results"].split()) <= executed(name).results.keys()
