"""Coverage of every interval in lib.estimate, on the chapters' models at their default parameters.

The first size of each study is the chapter's own, unless the name says that a parameter differs.
"""

import math
from functools import cache, partial

import numpy as np

from lib.estimate import (
    mean_interval,
    proportion_interval,
    quantile_interval,
    ratio_interval,
    stream,
    variance_interval,
)
from lib.models.amounts import Gamma
from lib.models.chain_binomial import ChainBinomial
from lib.models.compound_poisson import CompoundPoisson
from lib.models.ctmc import ContinuousChain
from lib.models.dtmc import MarkovChain
from lib.models.motel import Motel
from lib.models.si import SI
from lib.models.sirs import SIRS

POSITIVE = (0, math.inf)


def samples(simulate, size, together=20_000):
    """`draw(rng)` gives `size` fresh runs of `simulate(runs, rng)`, which is called in bulk."""
    waiting = []

    def draw(rng):
        if not waiting:
            parts = max(1, together // size)
            waiting.extend(np.split(simulate(parts * size, rng), parts))
        return waiting.pop()

    return draw


def study(name, simulate, interval, truth, sizes, cheap_up_to=100, together=20_000):
    """One study for each size. `truth()` is called only when the study runs."""
    truth = cache(truth)
    for size in sizes:
        draw = samples(simulate, size, together)
        repetitions = 4000 if size <= cheap_up_to else 1000
        yield name, size, lambda rng, draw=draw: (interval(draw(rng)), truth()), repetitions


def counted(name, law, sizes):
    """The mean of a count whose exact law is `law()`, so that a sample is one multinomial draw."""
    law = cache(law)

    def repeat(size, rng):
        values, counts = np.arange(len(law())), rng.multinomial(size, law() / law().sum())
        return mean_interval(values, counts=counts, bounds=(0, values[-1])), values @ law()

    for size in sizes:
        yield name, size, partial(repeat, size), 4000


def proportions():
    def repeat(size, chance, rng):
        return proportion_interval(rng.binomial(size, chance), size), chance

    for name, chance, sizes in [
        ("Proportion: a busy period of claims", 0.1028222, (1000, 100, 10)),
        ("Proportion: an even chance", 0.5, (1000, 30, 5)),
        ("Proportion: a chance of 1 in 100,000", 1e-5, (1_000_000, 100_000, 1000)),
    ]:
        for size in sizes:
            yield name, size, partial(repeat, size, chance), 10_000


def measles():
    person = MarkovChain([[0.99, 0.01, 0], [0, 0.9, 0.1], [0.005, 0, 0.995]], "SIR")

    def days_ill(runs, rng):
        paths = person.simulate(7300, start="S", runs=runs, rng=rng)
        return 365 * (paths[:, 3651:] == 1).mean(axis=1)

    yield from study(
        "Mean: measles, days ill a year",
        days_ill,
        partial(mean_interval, bounds=(0, 365)),
        lambda: 365 * person.window_shares(3650, 7300, start="S")[1],
        (30, 10, 3),
        together=2000,
    )

    def peaks(model, days, k=0):
        return lambda runs, rng: model.simulate_peaks(days, runs=runs, rng=rng)[k]

    village = SIRS(12, 2, 0.5, 0.1, 0.005)
    for k, (name, bounds) in enumerate([("peak", (2, 12)), ("day of the peak", (0, 60))]):
        yield from study(
            f"Mean: measles in a village, {name}",
            peaks(village, 60, k),
            partial(mean_interval, bounds=bounds),
            lambda k=k: village.exact_peak(60)[k],
            (1000, 100, 30, 10),
        )

    # A few of these outbreaks die out at once, and a sample that holds none looks well behaved.
    for first, sizes in [(2, (100, 30)), (3, (300, 100))]:
        model = SIRS(1000, first, 0.5, 0.1, 0.005)
        yield from study(
            f"Mean: measles in the town, peak from only {first} cases",
            peaks(model, 45),
            partial(mean_interval, bounds=(first, 1000)),
            lambda model=model: peaks(model, 45)(300_000, stream(1, "truth")).mean(),
            sizes,
            cheap_up_to=30,
        )

    town = SIRS(1000, 50, 0.5, 0.1, 0.005)
    for name, model, runs, coin_runs in [
        ("town", town, 1000, 200),
        ("town", town, 20, 20),
        ("village", village, 1000, 200),
        ("village", village, 30, 30),
    ]:
        interval = partial(mean_interval, bounds=(model.initial_infected, model.population))
        binomial = samples(peaks(model, 25), runs)
        coins = samples(
            lambda n, rng, m=model: m.simulate_people(25, runs=n, rng=rng).max(axis=1),
            coin_runs,
            200_000 // model.population,
        )
        yield (
            f"Two estimates: measles in the {name}, peak by binomials and by coins",
            f"{runs:,} and {coin_runs}",
            lambda rng, f=interval, a=binomial, b=coins: (f(a(rng)), f(b(rng))),
        )


def chain_binomials():
    greenwood = ChainBinomial(6, 1, 0.8, "greenwood", stops=False)
    reed_frost = ChainBinomial(100, 1, 0.98, "reed_frost")
    household = ChainBinomial(6, 1, 0.75, "greenwood")
    for name, model, k, t, sizes in [
        ("Greenwood, susceptibles in generation 3", greenwood, 0, 3, (100_000, 30, 5)),
        ("Greenwood, infectives in generation 15", greenwood, 1, 15, (100_000, 1000, 100, 30)),
        ("Reed-Frost, susceptibles in generation 15", reed_frost, 0, 15, (100_000, 100, 30, 10)),
        ("Reed-Frost, infectives in generation 15", reed_frost, 1, 15, (100_000, 1000, 100)),
    ]:
        yield from counted(
            f"Mean: {name}", lambda m=model, k=k, t=t: m.marginal_laws(t)[k][t], sizes
        )
    yield from counted(
        "Mean: Greenwood, size", lambda: household.size_duration_law().sum(axis=1), (10**6, 30, 5)
    )
    yield from counted(
        "Mean: Reed-Frost, size near the threshold (α = 0.99)",
        lambda: ChainBinomial(100, 1, 0.99, "reed_frost").size_duration_law().sum(axis=1),
        (1000, 100, 30, 10),
    )


def claims():
    portfolio = CompoundPoisson(1.5, Gamma(1, 0.1))

    def totals(runs, rng):
        return portfolio.simulate(59, runs=runs, rng=rng)[1]

    mean = partial(mean_interval, bounds=POSITIVE)
    yield from study("Mean: total of claims", totals, mean, lambda: 8.85, (1000, 30, 5))
    yield from study(
        "Mean: gap between large claims",
        lambda runs, rng: rng.exponential(1 / (1.5 * math.exp(-2.5)), runs),
        mean,
        lambda: math.exp(2.5) / 1.5,
        (7000, 100, 30, 10),
        cheap_up_to=7000,
    )
    yield from study(
        "Variance: total of claims", totals, variance_interval, lambda: 1.77, (1000, 100, 30, 10)
    )
    yield from study(
        "Quantile: the 95% reserve",
        totals,
        partial(quantile_interval, share=0.95),
        lambda: portfolio.series_quantile(0.95, 59),
        (1000, 100, 10),
    )


def si_spread():
    model = SI(1000, 1e-4, 1)

    @cache
    def law():
        return model.laws(50)[50]

    def variance():
        counts = np.arange(1001)
        return (counts - counts @ law()) ** 2 @ law()

    yield from counted("Mean: SI from one case, day 50", law, (1000, 30, 10))
    yield from study(
        "Variance: SI from one case, day 50",
        lambda runs, rng: rng.choice(1001, runs, p=law()),
        variance_interval,
        variance,
        (1000, 100, 30),
        cheap_up_to=1000,
    )


def ratios():
    def ratio(pairs):
        return ratio_interval(pairs[:, 0], pairs[:, 1], bounds=(0, 1))

    person = ContinuousChain(
        [[-0.01, 0.009, 0.001], [1 / 7, -1 / 7, 0], [0.05, 0, -0.05]], ("S", "IL", "IH")
    )

    def cycles(states, count, rng):
        """The time in `states` and the length of cycles, from paths whose first 20 are whole."""
        paths = person.simulate(10_000, start="S", runs=math.ceil(count / 20), rng=rng)
        lengths = paths.lengths[:, :40].reshape(-1, 2)
        inside = np.isin(paths.states[:, :40], states).reshape(-1, 2)
        return np.column_stack([(lengths * inside).sum(axis=1), lengths.sum(axis=1)])[:count]

    for name, states in [("any cold", [1, 2]), ("a heavy cold", [2])]:
        yield from study(
            f"Ratio: share of time with {name}",
            partial(cycles, states),
            ratio,
            lambda states=states: person.stationary_laws[0, states].sum(),
            (3370, 300, 100, 30, 10),
            cheap_up_to=300,
        )

    motel = Motel(10, 0.05, 0.995)

    def trials(runs, rng):
        found = motel.simulate(100, runs=runs, rng=rng)
        return np.column_stack([found.infected, found.guests])

    yield from study(
        "Ratio: motel guests who leave infected",
        trials,
        ratio,
        lambda: motel.infected_share,
        (10_000, 30, 5),
    )


def studies():
    for group in (proportions, measles, chain_binomials, claims, si_spread, ratios):
        yield from group()
