import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from lib.estimate import proportion_interval, stream
from lib.models.trials import Trials


@pytest.mark.parametrize(
    ("runs", "chance", "count", "exact"),
    [(4, 0.5, 2, 6 / 16), (3, 0.1, 0, 0.729), (9, 0, 0, 1), (9, 1, 9, 1), (9, 1, 8, 0)],
)
def test_known_chances(runs, chance, count, exact):
    assert Trials(runs, chance).probability(lambda k: k == count) == pytest.approx(exact, rel=1e-13)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(1, 100_000), st.floats(0, 1))
def test_the_lower_half_matches_the_distribution_function(runs, chance):
    middle = int(runs * chance)
    found = Trials(runs, chance).probability(lambda k: k <= middle)
    assert found == pytest.approx(special.bdtr(middle, runs, chance), rel=1e-8)


def test_simulated_counts_follow_the_law():
    trials = Trials(20, 0.3)
    counts = trials.simulate((100, 50), rng=stream(1, "counts"))
    estimate = proportion_interval((counts > 6).sum(), 5000)
    assert estimate.verdict(trials.probability(lambda k: k > 6)) != "disagrees"


@pytest.mark.parametrize("values", [(0, 0.5), (5, 1.1)])
def test_refusals(values):
    with pytest.raises(ValueError, match="runs must be at least 1, and chance"):
        Trials(*values)
