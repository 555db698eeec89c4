import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lib.estimate import mean_interval, ratio_interval, stream
from lib.models.motel import Line, Motel


@pytest.mark.parametrize(
    ("motel", "share", "days"),
    [
        (Motel(1, 0.3, 0.2), 0.3, 0.3),
        (Motel(2, 0.05, 0.995), 0.0502375, 0.0975 + 0.095 * 0.005),
        (Motel(5, 0.2, 1), 0.2, 1 - 0.8**5),
        (Motel(5, 0.2, 0), 1 - 0.8**5, 2 * (1 - 0.8**5) - 0.2**5),
        (Motel(4, 1, 0.5), 1, 1),
        (Motel(2, 1e-9, 0.5), 1.5e-9 - 0.5e-18, 3e-9 - 2e-18),
    ],
)
def test_known_answers(motel, share, days):
    assert motel.infected_share == pytest.approx(share, rel=1e-12, abs=0)
    assert motel.mean_days == pytest.approx(days, rel=1e-12, abs=0)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(1, 12), st.floats(1e-9, 1), st.floats(0, 1))
def test_the_share_lies_between_no_spread_and_certain_spread(size, p, alpha):
    motel = Motel(size, p, alpha)
    assert motel.stay_law.min() >= 0
    assert motel.stay_law.sum() == pytest.approx(1)
    assert p * (1 - 1e-12) <= motel.infected_share <= 1 - (1 - p) ** size + 1e-12


@pytest.mark.parametrize("p", [1e-9, 0.05, 0.9])
def test_one_guest_for_one_day_gives_the_mean_of_one_over_a_geometric_count(p):
    expected = -p * math.log(p) / (1 - p)
    assert Motel(1, p, 0.5).mean_cut_off_share(1) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("days", [1, 2, 7])
@pytest.mark.parametrize("motel", [Motel(6, 0.1, 0.7), Motel(3, 1e-9, 0), Motel(2, 0.8, 0.5)])
def test_simulation_agrees_even_in_short_trials(motel, days):
    trials = motel.simulate(days, runs=100_000, rng=stream(1, "trials"))
    assert (trials.guests % motel.size == 0).all()
    assert trials.days.min() >= days
    assert ratio_interval(trials.infected, trials.guests).chance(motel.infected_share) > 1e-4
    per_day = ratio_interval(trials.infected, trials.days, 0.9999)
    assert per_day.low - 1e-7 <= motel.mean_cases / motel.mean_days <= per_day.high + 1e-7
    own = mean_interval(trials.cut_off_share, bounds=(0, 1))
    assert own.chance(motel.mean_cut_off_share(days)) > 1e-4


def test_everyone_infected():
    motel = Motel(4, 1, 0.5)
    trials = motel.simulate(10, runs=3, rng=stream(1, "trials"))
    assert np.array(trials).T.tolist() == [[40, 40, 10, 1]] * 3
    assert motel.mean_cut_off_share(10) == pytest.approx(1, rel=1e-12)


def test_with_no_prevalence_no_day_would_pass():
    with pytest.raises(ValueError, match="prevalence"):
        Motel(4, 0, 0.5)


def test_the_terms_have_the_mean_and_the_error_of_the_pooled_share():
    trials = Motel(4, 0.1, 0.8).simulate(10, runs=500, rng=stream(1, "trials"))
    found, pooled = mean_interval(trials.share_terms), ratio_interval(*trials[:2])
    assert (found.low, found.high) == pytest.approx((pooled.low, pooled.high), rel=1e-12)


def test_the_line_is_that_of_least_squares():
    sizes, values = [2, 3, 7, 20], stream(1, "values").random((4, 3))
    line = Line(sizes)
    assert np.array(line.fit(values)) == pytest.approx(np.polyfit(sizes, values, 1))
    assert line.r_squared(values) == pytest.approx(np.corrcoef(sizes, values.T)[0, 1:] ** 2)
    assert line.fit(np.full(4, 0.1))[0] == 0


def test_a_line_through_two_sizes_has_the_interval_of_their_difference():
    samples = stream(1, "values").random((2, 30))
    slope, expected = Line([4, 5]).intervals(samples)[0], mean_interval(samples[1] - samples[0])
    assert (slope.low, slope.high) == pytest.approx((expected.low, expected.high))


def test_one_size_has_no_line():
    with pytest.raises(ValueError, match="two different sizes"):
        Line([3, 3])
