"""Identities that tie one model to another, for any parameters, chances of 0 and 1 among them.

The properties of each model by itself are in tests/models.
"""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx
from scipy import linalg, stats

from lib.estimate import mean_interval, proportion_interval, quantile_interval, stream
from lib.models.amounts import Gamma
from lib.models.birth_death import IndependentCases
from lib.models.chain_binomial import ChainBinomial
from lib.models.compound_poisson import CompoundPoisson
from lib.models.ctmc import ContinuousChain
from lib.models.dtmc import MarkovChain
from lib.models.gaussian_process import GaussianProcess
from lib.models.households import Households
from lib.models.motel import Motel
from lib.models.si import SI
from lib.models.sirs import SIRS
from lib.models.ward import Ward

fewer = settings(max_examples=settings.default.max_examples // 3)
CHANCES = st.sampled_from([0.0, 1e-9, 1 - 1e-9, 1.0]) | st.floats(0.001, 0.999)
RULES = st.sampled_from(["greenwood", "reed_frost"])
LEVELS = st.floats(0.5, 0.9999)
STREAMS = st.integers(0, 2**32 - 1).map(lambda seed: stream(seed, "property"))


def sizes(least, most):
    """Positive numbers, spread evenly over their orders of magnitude."""
    return st.floats(math.log(least), math.log(most)).map(math.exp)


@st.composite
def matrices(draw):
    n = draw(st.integers(1, 5))
    weights = draw(arrays(float, (n, n), elements=st.just(0) | sizes(1e-6, 1), fill=st.nothing()))
    weights += np.diag(~weights.any(axis=1))
    return weights / weights.sum(axis=1, keepdims=True)


def generator(matrix, rate):
    away = rate * (matrix - np.diag(matrix.diagonal()))
    return away - np.diag(away.sum(axis=1))


def no_bug(samples, exact, most):
    assert mean_interval(samples, bounds=(0, most)).verdict(exact) != "disagrees"


@fewer
@given(matrices(), sizes(1e-6, 1e6), st.floats(0, 20))
def test_a_chain_that_steps_at_poisson_times_is_a_continuous_one(matrix, rate, steps):
    discrete, continuous = MarkovChain(matrix), ContinuousChain(generator(matrix, rate))
    assert continuous.closed_classes == discrete.closed_classes
    assert continuous.long_run_shares("0") == approx(discrete.long_run_shares("0"))
    assert rate * continuous.hitting("0")[1] == approx(discrete.hitting("0")[1])
    law = linalg.expm(steps * (matrix - np.eye(len(matrix))))[0]
    assert continuous.law_at(steps / rate, start="0") == approx(law)


@fewer
@given(matrices(), st.data())
def test_the_order_of_the_states_does_not_matter(matrix, data):
    order = data.draw(st.permutations(range(len(matrix))))
    chain, other = MarkovChain(matrix), MarkovChain(matrix[np.ix_(order, order)], order)
    assert other.long_run_shares("0") == approx(chain.long_run_shares("0")[order])
    assert other.hitting("0")[1] == approx(chain.hitting("0")[1][order])
    assert other.period("0") == chain.period("0")


@fewer
@given(matrices(), st.integers(0, 20), st.integers(1, 20), STREAMS)
def test_simulated_chains_agree_with_their_laws(matrix, after, length, rng):
    chain, continuous = MarkovChain(matrix), ContinuousChain(generator(matrix, 1))
    window = chain.simulate(after + length, start="0", runs=500, rng=rng)[:, after + 1 :]
    for state, share in enumerate(chain.window_shares(after, after + length, start="0")):
        no_bug((window == state).mean(axis=1), share, 1)
    last = continuous.simulate_totals(length, start="0", runs=500, rng=rng).last
    for state, chance in enumerate(continuous.law_at(length, start="0")):
        assert proportion_interval((last == state).sum(), 500).verdict(chance) != "disagrees"


@fewer
@given(st.integers(1, 6), CHANCES, st.floats(0, 20), CHANCES, CHANCES, st.integers(1, 10), STREAMS)
def test_a_simulated_town_agrees_with_its_exact_peak(n, share, contacts, gamma, alpha, days, rng):
    town = SIRS(n, math.ceil(share * n), contacts, gamma, alpha)
    peak, day = town.simulate_peaks(days, runs=500, rng=rng)
    exact_peak, exact_day = town.exact_peak(days)
    no_bug(peak, exact_peak, n)
    no_bug(day, exact_day, days)


@fewer
@given(st.integers(0, 30), st.integers(1, 5), CHANCES)
def test_the_first_day_of_si_is_a_generation_of_reed_frost(well, ill, p):
    first = ChainBinomial(well, ill, 1 - p, "reed_frost").marginal_laws(1)[0][1]
    assert SI(well + ill, p, ill).laws(1)[1, ill:] == approx(first[::-1])


@fewer
@given(st.integers(0, 30), st.integers(1, 5), CHANCES)
def test_reed_frost_outbreaks_are_no_smaller_than_greenwoods(well, ill, alpha):
    greenwood = ChainBinomial(well, ill, alpha, "greenwood").size_law()
    reed_frost = ChainBinomial(well, ill, alpha, "reed_frost").size_law()
    assert (greenwood.sum(), reed_frost.sum()) == approx((1, 1))
    assert (reed_frost.cumsum() <= greenwood.cumsum() + 1e-12).all()


@fewer
@given(st.integers(0, 20), st.integers(0, 5), CHANCES, RULES, STREAMS)
def test_both_simulators_of_outbreaks_agree_with_the_mean_size(well, ill, alpha, rule, rng):
    model = ChainBinomial(well, ill, alpha, rule)
    exact = model.size_law() @ np.arange(well + 1)
    no_bug(model.simulate_outbreaks(runs=2000, rng=rng)[0], exact, well)
    no_bug(well - model.simulate(well + 1, runs=500, rng=rng)[:, -1, 0], exact, well)


@fewer
@given(st.integers(1, 6), st.integers(1, 3), CHANCES, RULES)
def test_household_chains_add_up_to_the_law_of_the_size(well, ill, p, rule):
    homes = Households({(well + ill, (ill,)): 1})
    law = np.bincount(homes.infections, homes.expected(rule, p))
    assert law == approx(ChainBinomial(well, ill, 1 - p, rule).size_law())


@fewer
@given(st.integers(1, 8), CHANCES.filter(bool), CHANCES, st.integers(1, 20), STREAMS)
def test_a_motel_lies_between_no_spread_and_certain_spread(size, prevalence, alpha, days, rng):
    motel = Motel(size, prevalence, alpha)
    any_case = stats.binom.sf(0, size, prevalence)
    assert prevalence * (1 - 1e-9) <= motel.infected_share <= any_case * (1 + 1e-9)
    no_bug(motel.simulate(days, runs=500, rng=rng).cut_off_share, motel.mean_cut_off_share(days), 1)


@fewer
@given(st.integers(1, 30), sizes(1e-4, 1e4), sizes(1e-4, 1e4))
def test_independent_cases_settle_to_a_binomial_law(people, up, down):
    (law,) = IndependentCases(people, up, down).chain().stationary_laws
    assert law == approx(stats.binom.pmf(range(people + 1), people, up / (up + down)))


@fewer
@given(sizes(1e-3, 1e4), st.integers(1, 10**6), sizes(1e-9, 0.99))
def test_the_safe_stay_has_the_accepted_risk(admissions, beds, risk):
    ward = Ward(admissions)
    assert ward.overflow(beds, ward.safe_stay(beds, risk)) == approx(risk, rel=1e-5)


@fewer
@given(sizes(0.01, 200), sizes(0.3, 30), sizes(1e-6, 1e6), st.floats(0.5, 0.99), STREAMS)
def test_series_grid_and_simulation_give_one_reserve(claims, shape, scale, level, rng):
    portfolio = CompoundPoisson(claims / 30, Gamma(shape, scale))
    exact, grid = portfolio.series_quantile(level, 30), portfolio.grid_law(30, level)
    assert grid.quantile(level) == approx(exact, rel=0, abs=grid.blur)
    totals = portfolio.simulate(30, runs=500, rng=rng)[1]
    assert quantile_interval(totals, level).verdict(exact) != "disagrees"


POINTS = st.lists(st.tuples(st.floats(0, 1), st.floats(-3, 3)), min_size=1, max_size=8)


@fewer
@given(POINTS, sizes(0.1, 100), sizes(0.01, 10))
def test_the_sweeps_of_a_gaussian_process_equal_the_matrix_formula(points, decay, noise):
    (theta, y), at = np.transpose(points), np.linspace(-0.5, 1.5, 9)
    distance = decay * np.abs(np.subtract.outer(theta, np.r_[theta, at]))
    among, across = np.hsplit((1 + distance) * np.exp(-distance), [len(theta)])
    weights = np.linalg.solve(among + noise**2 * np.eye(len(theta)), across)
    mean, sd = GaussianProcess(0, 1, decay).given(theta, y, noise).predict(at)
    assert mean == approx(y @ weights, abs=1e-8)
    assert sd**2 == approx(1 - (weights * across).sum(axis=0), abs=1e-8)


@pytest.mark.parametrize(
    "interval", [mean_interval, lambda x, level: quantile_interval(x, 0.5, level)]
)
@given(st.lists(st.integers(-1000, 1000), min_size=2), sizes(1e-100, 1e100), LEVELS, LEVELS)
def test_an_interval_holds_its_estimate_and_grows_with_its_level(interval, x, unit, one, other):
    inner, outer = (interval(np.multiply(x, unit), level) for level in sorted([one, other]))
    slack = 1e-9 * unit
    assert outer.low - slack <= inner.low <= inner.value <= inner.high <= outer.high + slack
    assert inner.verdict(inner.value) in ("inside", "undecided")
