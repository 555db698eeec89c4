import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lib.estimate import stream
from lib.models.chain_estimation import TransitionCounts, count_transitions
from lib.models.dtmc import MarkovChain


@pytest.mark.parametrize(
    ("sequence", "linked", "counts"),
    [
        ([0, 1, 1, 0], [1, 1, 1], [[0, 1], [1, 1]]),
        ([0, 1, 1, 0], [1, 0, 1], [[0, 1], [1, 0]]),
        ([0, -1, 1, 0], [1, 1, 1], [[0, 0], [1, 0]]),
        ([1], [], [[0, 0], [0, 0]]),
    ],
)
def test_no_transition_is_counted_across_a_gap(sequence, linked, counts):
    assert count_transitions(sequence, linked, 2).tolist() == counts


def test_a_state_that_was_never_left_is_absorbing():
    assert TransitionCounts(np.array([[1.0, 3], [0, 0]])).matrix.tolist() == [[0.25, 0.75], [0, 1]]


@pytest.mark.parametrize("counts", [[[1, 2]], [[0.5]], [[-1]]])
def test_what_is_no_count_is_refused(counts):
    with pytest.raises(ValueError, match="whole numbers"):
        TransitionCounts(np.array(counts))


@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(st.lists(st.sampled_from([0.0, 1.0, 7.0, 1e9]), min_size=9, max_size=9))
def test_a_resampled_matrix_has_the_same_arrows(counts):
    seen = TransitionCounts(np.reshape(counts, (3, 3)))
    other = seen.resample(stream(1, "arrows"))
    assert ((other > 0) == (seen.matrix > 0)).all()
    assert other.sum(axis=1) == pytest.approx(1)


def test_a_percentile_interval_and_too_few_draws_for_one():
    seen = TransitionCounts(np.ones((2, 2)))
    found = seen.interval(100, np.arange(1, 200), 0.95)
    assert (found.low, found.high, found.caution) == (5, 195, "")
    assert "too few" in seen.interval(100, np.arange(1, 200), 0.999).caution


def test_intervals_cover_the_truth_as_often_as_they_say():
    rng, covered = stream(1, "coverage"), []
    paths = MarkovChain([[0.8, 0.2], [0.3, 0.7]]).simulate(400, start="0", runs=300, rng=rng)
    for path in paths:
        seen = TransitionCounts(count_transitions(path, np.ones(400), 2).astype(float))
        p = np.array([seen.resample(rng) for _ in range(99)])
        share = seen.interval(0, p[:, 0, 1] / (p[:, 0, 1] + p[:, 1, 0]), 0.9)
        entry = seen.entry(0, 1, 0.9)
        covered.append([share.low < 0.4 < share.high, entry.low < 0.2 < entry.high])
    assert np.mean(covered, axis=0) == pytest.approx(0.9, abs=3 * (0.09 / 300) ** 0.5)
