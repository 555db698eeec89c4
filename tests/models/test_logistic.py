import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lib.models.logistic import fit_logistic

S = np.linspace(0, 1, 15)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(1, 25), st.floats(0.1, 1.1), st.booleans())
def test_a_curve_is_recovered_from_no_start(b, middle, given_k):
    k = 1 / (1 + np.exp(b * (middle - 1)))
    a = -b * middle - np.log(k)
    y = 1 / (k + np.exp(-a - b * S))
    theta, _ = fit_logistic(S, y[None], np.array([k]) if given_k else None)
    assert theta[0] == pytest.approx([a, b, k], abs=1e-6)


def test_an_exponential_has_no_ceiling():
    theta, _ = fit_logistic(S, np.exp(3 * S - 3)[None])
    assert theta[0] == pytest.approx([-3, 3, 0], abs=1e-8)


def test_a_series_with_no_best_curve_does_not_spoil_the_others():
    theta, _ = fit_logistic(S, np.array([S * np.nan, S > 0.5, 1 / (1 + np.exp(5 - 10 * S))]))
    assert np.isnan(theta[:2]).all()
    assert theta[2] == pytest.approx([-5, 10, 1])
