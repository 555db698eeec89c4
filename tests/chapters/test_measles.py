import math

import pytest
from support import executed, ran

from lib.inputs import InputError

QUICK = {"outbreaks": 100, "days": 60}


@pytest.mark.parametrize(("state", "weight"), [("S", 10), ("I", 1), ("R", 20)])
def test_days_per_year(state, weight):
    run = executed("measles")
    assert run.exact(f"days_per_year.{state}") == pytest.approx(365 * weight / 31, rel=1e-12)
    assert run.exact(f"window_days.{state}") == pytest.approx(365 * weight / 31, abs=5e-5)


@pytest.mark.parametrize(
    ("key", "reference", "error"),
    [
        ("peak_size", 523.06, 0.05),
        ("peak_day", 11.874, 0.002),
        ("peak_size.vaccinated_100", 439.12, 0.04),
        ("peak_day.vaccinated_100", 12.657, 0.002),
        ("peak_size.vaccinated_600", 97.16, 0.03),
        ("peak_day.vaccinated_600", 15.737, 0.010),
        ("peak_size.vaccinated_800", 51.339, 0.005),
        ("peak_day.vaccinated_800", 1.069, 0.004),
        # These references are rounded, and the error stands for the rounding.
        ("peak_size.dropped_100", 472, 0.3),
        ("peak_size.dropped_600", 217, 0.3),
        ("peak_size.dropped_800", 116, 0.3),
        ("peak_day.dropped_100", 11.5, 0.03),
        ("peak_day.dropped_600", 8.8, 0.03),
        ("peak_day.dropped_800", 6.2, 0.03),
    ],
)
def test_peaks_are_within_four_standard_errors_of_the_reference(key, reference, error):
    entry = executed("measles").results[key]
    own_error = (entry["high"] - entry["low"]) / (2 * 1.96)
    assert abs(entry["estimate"] - reference) < 4 * math.hypot(own_error, error)
    assert "independent" in entry


def test_exact_results():
    run = executed("measles")
    assert run.exact("mean_field_peak") == pytest.approx(520.47, abs=0.005)
    assert run.exact("mean_field_peak_day") == 12
    assert run.exact("reproduction_number") == pytest.approx(5)
    assert run.exact("herd_immunity") == pytest.approx(0.8)
    assert run.exact("both_ill.after_1_2_1") == 0 < run.exact("both_ill.after_1_1_1")


def test_a_slow_chain_is_held_against_its_window_and_not_its_limit():
    run = ran("measles", beta=1e-4, alpha=1e-4, years=2, burn_in_years=0, **QUICK)
    assert run.exact("window_days.S") > run.exact("days_per_year.S") + 100
    assert "the start still shows" in run.text


def test_the_chance_of_infection_is_capped_and_the_page_says_so():
    assert "capped at 1" in ran("measles", contact_rate=1.5, **QUICK).text
    assert "capped at 1" not in executed("measles").text


def test_only_the_smaller_town_always_peaks_earlier_than_with_no_vaccine():
    text = executed("measles").text
    assert "The smaller town peaks earlier than that at 10%, 60% and 80% vaccinated" in text
    assert "keeps its vaccinated does so at 80% vaccinated" in text


def test_no_initial_case():
    run = ran("measles", "stills", initial_infected=0, **QUICK)
    assert run.estimate("peak_size") == 0
    assert "nobody is ever infected" in run.text


def test_chances_of_zero_and_one():
    assert ran("measles", gamma=0, **QUICK).exact("days_per_year.I") == 365
    assert "has no limit" in ran("measles", beta=1, gamma=1, alpha=1, **QUICK).text


@pytest.mark.parametrize(
    ("given", "both"),
    [
        ({"burn_in_years": 20}, "burn_in_years=20.* years=20"),
        ({"vaccinated_shares": [0.99]}, "vaccinated_shares.*initial_infected=50"),
        ({"population": 10}, "initial_infected=50.*population=10"),
        ({"runs": 10_000, "years": 21}, "runs=10000.*years=21"),
        (
            {"outbreaks": 100_000, "vaccinated_shares": [0.1] * 6},
            "outbreaks=100000.*days=300.*7 scenarios.*vaccinated_shares",
        ),
    ],
)
def test_a_conflict_names_both_parameters(given, both):
    with pytest.raises(InputError, match=both):
        ran("measles", **given)


@pytest.mark.parametrize("name", ["beta", "gamma", "alpha", "contact_rate"])
def test_a_tiny_chance_works_and_one_that_would_underflow_is_refused(name):
    assert "Every entry is positive" in ran("measles", **{name: 1e-15}, **QUICK).text
    with pytest.raises(InputError, match=f"{name}=1e-200 must be 0, or at least"):
        ran("measles", **{name: 1e-200})
