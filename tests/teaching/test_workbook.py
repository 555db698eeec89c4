"""A student's notebook holds everything that its questions are about, and needs nothing of ours."""

import json
import sys
from pathlib import Path

import manual
import numpy as np
import pytest
from chapters.test_release_notebooks import released
from manual import cell, sixes
from scipy import linalg
from students import run_alone
from support import PROJECT, ran, sample

from stochbook.engine.chapter import Chapter, dumps
from stochbook.files import write_all
from stochbook.teaching import student, workbook
from stochbook.teaching.literals import plain, spelled

pytestmark = pytest.mark.usefixtures("here")


def starter(chapter, **values):
    sheet, given = student.prepared(chapter, chapter.settle(values))
    return workbook.build(sheet, given, files_beside=True), given


def names_of(name, **values):
    return run_alone(starter(PROJECT.chapter(name), **values)[0])


def own(setup):
    """The guide's small chapter with one more setup cell, in a folder that students don't have."""
    path = sixes(Path("lecturer"))
    notebook = json.loads(path.read_bytes())
    notebook["cells"].insert(4, cell(setup, "setup"))
    path.write_bytes(dumps(notebook))
    return Chapter.read(path)


def test_the_built_in_data_are_plain_values():
    chain, homes = names_of("markov_chain"), names_of("household_outbreaks")
    assert chain["matrix"].tolist() == [[362, 126, 60], [136, 90, 68], [50, 79, 124]]
    assert (chain["start"], chain["target"]) == ("0", "6+")
    assert dict(zip(homes["chains"], homes["households"], strict=True))[1, 1, 0] == 25


def test_simulated_data_are_those_that_the_solution_fits():
    names, run = names_of("panel_data", seed=5), ran("panel_data", seed=5)
    Q, states = np.zeros((3, 3)), names["states"]
    for i, j in names["moves"]:
        Q[i, j] = run.estimate(f"rate.{states[i]}.{states[j]}")
    P = linalg.expm((Q - np.diag(Q.sum(axis=1))) * names["gap"][:, None, None])
    deviance = -2 * np.log(P[range(len(P)), names["before"], names["after"]]).sum()
    assert deviance == pytest.approx(run.exact("minus_2_log_likelihood"))


def test_a_lecturers_file_is_in_the_notebook():
    data = sample("claims_refunds.csv")
    names, run = names_of("claims_history", data=data), ran("claims_history", data=data)
    assert names["amount"].mean() == run.estimate("mean_amount")
    assert len(names["day"]) / names["record_days"] == run.estimate("rate")


def test_large_data_are_read_from_a_file_beside_the_notebook(here):
    notebook, given = starter(PROJECT.chapter("claims_history"), true_rate=5)
    assert len(dumps(notebook)) < 20_000
    write_all(here, given.tables())
    names = run_alone(notebook)
    for each in given.data:
        assert np.array_equal(names[each.name], each.value)


def test_a_chapter_of_release_0_1_gives_its_data():
    assert run_alone(starter(released("markov_chain"))[0])["entries"][0, 0] == 362
    lines = (f"2020-01-{k:02};{k},5\n" for k in range(1, 29))
    Path("claims.csv").write_text("Date;Amount\n" + "".join(lines))
    names = run_alone(starter(released("claims_history"), data="claims.csv")[0])
    assert (names["data_date"][1], names["data_amount"][1]) == ("2020-01-02", 2.5)


def test_a_lecturers_setup_gives_values_and_functions_and_modules(here, monkeypatch):
    modules = {
        "dice.py": b"def faces():\n    return '''\\u00e5''', 6\n",
        "ours.py": b"import lib\nSIDES = 8\n\ndef solve():\n    return 1\n",
    }
    write_all(here / "lecturer", modules)
    setup = """
import math
import pandas as pd
import dice
from ours import SIDES, solve

rolls = report.rng("rolls").integers(1, 7, 200)
frame = pd.DataFrame({"face": ["a", "b"], "weight": [0.5, math.inf]})
law = stats.binom(throws, chance)

def root(x):
    return math.sqrt(x * throws)

def cheat():
    return solve()
"""
    notebook, given = starter(own(setup), throws=9)
    monkeypatch.syspath_prepend(here)
    names = run_alone(notebook)
    assert names["dice"].faces() == ("å", 6)
    del sys.modules["dice"]
    assert (names["root"](4), names["law"].mean(), names["SIDES"]) == (6, 1.5, 8)
    assert (len(names["rolls"]), names["frame"]["weight"][1]) == (200, np.inf)
    assert given.lost == ["pd", "solve", "cheat"]
    assert [path.name for path in here.glob("*.py")] == ["dice.py"]


def test_a_notebook_with_no_setup_cell_gives_its_parameters():
    cells = [cell("from lib.inputs import Count"), cell("n: Count = 3", "parameters")]
    chapter = Chapter("bare", dumps(manual.notebook(cells)))
    assert run_alone(starter(chapter, n=5)[0])["n"] == 5


def test_what_is_handed_out_is_all_that_is_given():
    names = run_alone(starter(own("a, b = 1, 2\nreport.hand_out('c', a, 'one\\ntwo')"))[0])
    assert {"a", "b", "c"} & names.keys() == {"c"}


@pytest.mark.parametrize(
    "value",
    [
        'it\'s "so"\\\n',
        {(3, (1,)): [np.float32(0.1), None, -np.inf]},
        np.arange(200.0).reshape(4, 50) / 7,
        np.array(["2020-01-31"], "datetime64[D]"),
        ["a b " * 30] * 3,
    ],
)
def test_a_value_is_written_without_loss(value):
    assert np.array_equal(eval(spelled(plain(value))), value)
