from fractions import Fraction
from functools import cache
from math import factorial

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats
from support import executed, ran, shown_code

from lib.inputs import InputError

KINDS = ["exponential", "fixed", "lognormal"]
QUICK = {"hours": 10, "runs": 4}


@cache
def page():
    return shown_code("server_capacity", job_hours=1.5, log_sd=0.8, **QUICK)


def loss(slots, load):
    """Erlang's formula through the incomplete gamma function, to 40 digits."""
    with mpmath.workdps(40):
        load = mpmath.mpf(load)
        return float(load**slots * mpmath.exp(-load) / mpmath.gammainc(slots + 1, load))


@pytest.mark.parametrize(
    ("key", "reference", "error"),
    [
        ("p_blocked", 0.0308137, 5e-8),
        ("forwarded_per_hour", 0.7703428, 5e-8),
        ("mean_busy", 24.229657, 5e-7),
        ("carried_load", 24.229657, 5e-7),
        ("slots_needed", 36, 0),
        ("p_blocked.unlimited", 0.1000679, 5e-8),
    ],
)
def test_exact_results(key, reference, error):
    assert executed("server_capacity").exact(key) == pytest.approx(reference, abs=error)


def test_every_kind_of_job_time_is_judged():
    results = executed("server_capacity").results
    for key in (f"{name}.{kind}" for name in ("p_blocked", "mean_busy") for kind in KINDS):
        assert results[key]["verdict"] in ("inside", "outside"), key


def test_the_recursion_gives_the_exact_fractions():
    terms = [Fraction(25**n, factorial(n)) for n in range(37)]
    exact = [float(term / sum(terms[: n + 1])) for n, term in enumerate(terms)]
    assert page()["erlang"](36, 25) == pytest.approx(exact, rel=1e-13)
    assert exact[35:] == pytest.approx([0.0116458, 0.0080225], abs=5e-8)


@pytest.mark.parametrize(
    ("slots", "rate", "mean", "target"),
    [
        (5000, 4900, 1, 0.01),
        (20_000, 5000, 4, 1e-9),
        (1, 5000, 4, 0.999),
        (100, 2500, 0.2, 0.3),
        (3, 200, 1e-7, 0.01),
    ],
)
def test_hard_cases_agree_with_the_incomplete_gamma_function(slots, rate, mean, target):
    given = {"slots": slots, "arrival_rate": rate, "job_hours": mean, "target_loss": target}
    run, load = ran("server_capacity", **given, hours=1, runs=3), rate * mean
    blocked = loss(slots, load)
    assert run.exact("p_blocked") == pytest.approx(blocked, rel=1e-11, abs=0)
    assert run.exact("forwarded_per_hour") == pytest.approx(rate * blocked, rel=1e-11, abs=0)
    assert run.exact("mean_busy") == pytest.approx(load * (1 - blocked), rel=1e-9)
    for key, total in [("slots_needed", load), ("slots_needed.merged", 10 * load)]:
        needed = int(run.exact(key))
        assert loss(needed, total) <= target * (1 + 1e-12)
        assert loss(needed - 1, total) > target * (1 - 1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_each_job_finds_what_a_count_of_the_earlier_jobs_gives(kind):
    rng = np.random.default_rng(1)
    arrivals, times = np.sort(rng.uniform(0, 100, 500)), page()["job_times"](kind, 500, rng)
    ends, expected = [2.5, 0.1, 1.0], []
    found = page()["found_busy"](arrivals, times, 6, ends)
    for arrival, time in zip(arrivals, times, strict=True):
        expected.append(sum(end > arrival for end in ends))
        ends += [arrival + time] * int(expected[-1] < 6)
    assert found.tolist() == expected


@pytest.mark.parametrize(
    ("kind", "survival"),
    [
        ("exponential", stats.expon(scale=1.5).sf),
        ("fixed", lambda u: 1.0 * (u < 1.5)),
        ("lognormal", stats.lognorm(0.8, scale=1.5 * np.exp(-0.32)).sf),
    ],
)
def test_a_run_starts_with_the_remaining_times_of_the_theorem(kind, survival):
    rng, u = np.random.default_rng(1), np.linspace(0, 60, 60_001)
    left = page()["job_times"](kind, 20_000, rng, biased=True) * rng.random(20_000)
    cdf = integrate.cumulative_trapezoid(survival(u) / 1.5, u, initial=0)
    assert stats.kstest(left, lambda x: np.interp(x, u, cdf)).pvalue > 1e-4


@pytest.mark.parametrize("kind", KINDS)
def test_a_server_that_starts_empty_reaches_the_same_answer(kind):
    """This borrows nothing from the stationary distribution."""
    rng = np.random.default_rng(1)
    arrivals = rng.exponential(1.5 / 4, 102_000).cumsum().tolist()
    found = page()["found_busy"](arrivals, page()["job_times"](kind, 102_000, rng).tolist(), 5)
    batches = (found[2000:] == 5).reshape(50, -1).mean(axis=1)
    assert abs(batches.mean() - loss(5, 4)) < 4 * stats.sem(batches) < 0.01


def test_runs_far_shorter_than_a_job_are_unbiased_and_the_page_warns_of_them():
    run = ran("server_capacity", hours=0.2, runs=2000)
    assert all(run.results[f"p_blocked.{kind}"]["verdict"] != "undecided" for kind in KINDS)
    assert "echo its start" in run.text
    assert "echo its start" not in executed("server_capacity").text


def test_the_warning_allows_for_the_long_remaining_times_of_lognormal_jobs():
    assert "4,052 hours left on average" in ran("server_capacity", log_sd=3, runs=4).text
    assert "echo its start" not in ran("server_capacity", job_hours=1.2, runs=4).text


def test_a_loss_that_underflows_is_explained():
    run = ran("server_capacity", "stills", slots=2000, **QUICK)
    assert run.results["p_blocked.fixed"]["verdict"] == "undecided"
    for words in ("too small for the computer", "lost in the rounding"):
        assert words in run.text
        assert words not in executed("server_capacity").text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"slots": 0}, "slots"),
        ({"target_loss": 0}, "target_loss"),
        ({"job_hours": 1000}, "arrival_rate=25 times job_hours=1000"),
        ({"hours": 100_000, "runs": 2}, "hours=100000.*jobs in a run"),
        ({"hours": 10_000}, "hours=10000 times runs=200"),
        ({"arrival_rate": 0.01}, "arrival_rate=0.01 .*from 100"),
        ({"slots": 20_000, "runs": 1000}, "slots=20000 times runs=1000"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        ran("server_capacity", **given)
