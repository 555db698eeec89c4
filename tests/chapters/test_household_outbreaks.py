import datetime

import openpyxl
import pytest
from support import executed, ran, shared_data

from lib.inputs import InputError

NAME = "household_outbreaks"
CLEAN = "chain,households\n1-0,40\n1-1-0,22\n1-2-0,9\n1-1-1-0,7\n1-2-1,5\n1-3,2\n2-0,6\n2-1-1,3\n"


@pytest.fixture
def run_on(tmp_path):
    def run(content, figures="none", name="homes.csv", **given):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ran(NAME, figures, data=str(tmp_path / name), outbreaks=2000, **given)

    return run


@pytest.mark.parametrize("model", ["greenwood", "reed_frost"])
def test_the_measles_counts_fit_badly(model):
    run = executed(NAME)
    assert run.estimate(f"p.{model}") == pytest.approx(575 / 729, abs=1e-7)
    assert run.exact(f"chi_square.{model}") == pytest.approx(59.8, abs=0.05)
    assert all(f" {count} " in run.text for count in (14.9, 23.5, 87.8, 207.8))
    assert "is rejected" in run.text


def test_households_that_differ_explain_the_measles_counts():
    run = executed(NAME)
    assert run.exact("p_value.varying") > 0.05
    assert "enough to explain the bad fit" in run.text


def test_the_published_fit_to_colds_with_one_first_case():
    run = ran(NAME, data=shared_data("heasman_reid_chains.csv"), first_cases=1)
    assert run.exact("households") == 664
    found = run.results["p.reed_frost"]
    assert found["estimate"] == pytest.approx(0.1161669, abs=5e-8)
    # The published ends, 0.1059353 and 0.1269496, are good to six digits: their deviances are
    # 3.84117 and 3.84170. In 28-digit arithmetic these two have the right one, 3.841459.
    assert [found["low"], found["high"]] == pytest.approx([0.10593493, 0.12694925], abs=5e-9)
    assert run.estimate("p.greenwood") == pytest.approx(0.1189794, abs=5e-8)
    assert run.exact("aic.reed_frost") == pytest.approx(1654.49, abs=0.005)
    assert run.exact("aic.greenwood") == pytest.approx(1658.25, abs=0.005)


def test_the_published_fit_to_all_the_colds():
    run = ran(NAME, data=shared_data("heasman_reid_chains.csv"))
    assert run.exact("households") == 756
    assert run.estimate("p.reed_frost") == pytest.approx(0.11092, abs=5e-6)
    assert run.estimate("p.greenwood") == pytest.approx(0.12080, abs=5e-6)
    assert "taken to hold 5 people" in run.text


ROWS = [line.split(",") for line in CLEAN.split()[1:]]
FORMS = {
    "resaved": ("Colds\n\n" + CLEAN.upper().replace(",", " ; ").replace("\n", "\r\n")).encode(
        "utf-16"
    ),
    "no final zeros": CLEAN.replace("-0", ""),
    "reversed": "Anzahl,Kette\n" + "".join(f"{n},{chain}\n" for chain, n in ROWS[::-1]),
    "split rows": CLEAN.replace("1-0,40", "1-0,15\n1,25"),
    "one household a row": "chain\n" + "".join(f"{chain}\n" * int(n) for chain, n in ROWS),
    "one household a row, with sizes": "size,chain\n"
    + "".join(f"4,{chain}\n" * int(n) for chain, n in ROWS),
    "a row of units": CLEAN.replace("households\n", "households\n,-\n"),
    "with sizes": "size,chain,n\n" + "".join(f"4,{chain},{n}\n" for chain, n in ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_fits_like_the_clean_file(run_on, form):
    assert run_on(FORMS[form]).results == run_on(CLEAN).results


def test_the_size_of_the_household_counts(run_on):
    table = "chain,n\n1-0,3\n1-1,1"
    assert run_on(table).estimate("p.greenwood") == pytest.approx(1 / 4)
    assert run_on(table, household_size=3).estimate("p.greenwood") == pytest.approx(1 / 9)
    mixed = run_on("chain,n,size\n1-0,3,2\n1-1,1,3\n2,5,2", "stills")
    assert mixed.estimate("p.greenwood") == pytest.approx(1 / 6)
    assert "Left out 5 households where nobody was left" in mixed.text


@pytest.mark.parametrize(("chain", "p"), [("1-0", 0), ("1-3", 1)])
def test_a_chance_of_zero_or_one(run_on, chain, p):
    run = run_on(f"chain,n\n{chain},12", "stills", household_size=4)
    assert run.estimate("p.reed_frost") == p
    assert "estimate" not in run.results["rho"]
    assert "can't be tested" in run.text


def test_labelled_households_keep_their_sizes(run_on):
    run = run_on("home,size,cases\n101,2,1-0\n205,3,1-1\n330,2,1-0", columns=["cases"])
    assert run.estimate("p.greenwood") == pytest.approx(1 / 5)
    assert "may be too narrow" in run.text


def test_all_or_nothing_households(run_on):
    assert run_on("chain,n\n1-0,30\n1-3,20").estimate("rho") == 1


def test_headers_and_file_names_stay_text(run_on):
    run = run_on(CLEAN.replace("chain,", "<script>$x$|{ref}`y`,"), name="<b>$a$.csv")
    assert "&#60;script&#62;" in run.text
    assert not any(sign in run.text for sign in ("<script", "<b>", "$x$", "$a$", "`"))


@pytest.mark.parametrize(
    ("content", "given", "message"),
    [
        (CLEAN, {"household_size": 3}, "row 6.*household_size=3"),
        (CLEAN, {"first_cases": 3}, "No household is left.*first_cases=3"),
        (CLEAN + "1-0-1,2", {}, "row 10.*after a generation with none"),
        (CLEAN + "0,2", {}, "row 10.*no first case"),
        (CLEAN + "1-1,", {}, "row 10.*missing"),
        (CLEAN + "02-Jan,2", {}, "row 10.*into a date"),
        (CLEAN + "1-12,2", {}, "row 10.*limit of 12"),
        (CLEAN + "1-1,1e8", {}, "limit is 10,000,000"),
        ("home,chain\n1,1-0\n2,1-1\n3,1-0\n4,1-0\n5,1-1", {}, "may label the rows"),
        ("home,chain\n101,1-0\n205,1-1\n330,1-0", {}, "may label the rows"),
    ],
)
def test_refusals(run_on, content, given, message):
    with pytest.raises(InputError, match=message):
        run_on(content, **given)


def test_a_chain_that_a_workbook_holds_as_a_date_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in (["chain", "n"], ["1-0", 4], [datetime.date(2024, 2, 1), 3]):
        book.active.append(row)
    book.save(tmp_path / "homes.xlsx")
    with pytest.raises(InputError, match=r"row 3.*into a date"):
        ran(NAME, data=str(tmp_path / "homes.xlsx"))


@pytest.mark.parametrize("given", [{"household_size": 4}, {"columns": ["a"]}])
def test_what_needs_a_file_says_so(given):
    with pytest.raises(InputError, match="data"):
        ran(NAME, **given)
