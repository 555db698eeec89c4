import math

import pytest
from support import executed, ran

from lib.inputs import InputError

KEYS = ("mean_infected", "sd_infected", "expected_map", "linear_map", "logistic")
SMALL = {"population": 60, "runs": 100}


@pytest.mark.parametrize(
    ("suffix", "references"),
    [
        ("", [539.4527, 80.0814, 551.5562, 561.0466, 599.8596]),
        (".compare", [98.3151, 80.1976, 105.6486, 106.1092, 129.3459]),
    ],
)
def test_the_report_day(suffix, references):
    found = [executed("si_spread").exact(key + suffix) for key in KEYS]
    assert found == pytest.approx(references, abs=5e-5)


def test_the_first_day():
    run = executed("si_spread")
    assert run.exact("next_day") == pytest.approx(10 + 990 * (1 - 0.9999**10))
    assert run.exact("first_wait.compare") == pytest.approx(1 / (1 - 0.9999**999))


def test_both_simulators_are_checked_at_full_size():
    run = executed("si_spread")
    assert all("verdict" in run.results[key] for key in ("mean_infected", "mean_infected.pairs"))
    assert "left out" not in run.text


def test_a_million_people_and_the_page_says_what_it_leaves_out():
    run = ran("si_spread", population=10**6, p=1e-7)
    assert "The exact law is left out" in run.text
    assert "The pair-by-pair simulation is left out" in run.text
    assert "exact" not in run.results["mean_infected"]
    assert run.estimate("mean_infected") == pytest.approx(run.exact("expected_map"), rel=0.05)


def test_the_linear_map_is_undefined_once_it_passes_the_population():
    run = ran("si_spread", population=10**6)
    assert "exact" not in run.results["linear_map"]
    assert "more people than there are" in run.text


@pytest.mark.parametrize(
    ("given", "mean", "wait"),
    [({"p": 0}, 10, math.inf), ({"p": 1}, 60, 1), ({"initial_infected": 0}, 0, math.inf)],
)
def test_outbreaks_without_chance(given, mean, wait):
    run = ran("si_spread", **SMALL, **given)
    assert run.exact("mean_infected") == run.estimate("mean_infected") == mean
    assert run.exact("sd_infected") == 0
    assert run.exact("first_wait") == wait


@pytest.mark.parametrize(
    ("given", "both"),
    [
        ({"population": 5}, "initial_infected=10.*population=5"),
        ({"compare_initial": 1001}, "compare_initial=1001.*population=1000"),
        ({"days": 20}, "report_day=50.*days=20"),
        ({"runs": 100_000, "days": 201}, "runs=100000.*days=201"),
    ],
)
def test_a_conflict_names_both_parameters(given, both):
    with pytest.raises(InputError, match=both):
        ran("si_spread", **given)
