"""Coverage of the Gaussian process's profile-likelihood intervals, and of the motel's line."""

from functools import cache, partial

import numpy as np

from lib.estimate import stream
from lib.models.gaussian_process import GaussianProcess
from lib.models.motel import Line, Motel, Totals

PROCESS = GaussianProcess(mean=0.5, sd=0.5, decay=15)
DESIGNS = [0.30, 0.35, 0.39, 0.41, 0.45], [0.30, 0.39, 0.45]
LINE = Line(range(2, 11))
POOL = 50_000


def kernel(theta, which, rng):
    """Fit a curve that is drawn from the covariance matrix, and not by the model's simulator."""
    d = PROCESS.decay * np.abs(np.subtract.outer(theta, theta))
    root = np.linalg.cholesky((1 + d) * np.exp(-d))
    y = PROCESS.mean + PROCESS.sd * root @ rng.standard_normal(len(theta))
    return PROCESS.given(theta, y).fit()[which], (PROCESS.decay, PROCESS.sd)[which]


@cache
def pool():
    """The chapter's trials for each size, and each size's share in that pool.

    Fresh trials take a second for each repetition. So a repetition draws its trials from the pool,
    with replacement, and the truth is the pool's own share, pooled or as a mean of ratios.
    """
    totals = [
        Motel(size, 0.05, 0.995).simulate(100, runs=POOL, rng=stream(1, f"pool {size}"))
        for size in LINE.sizes
    ]
    columns = "share_terms", "cut_off_share"
    return totals, {c: np.array([getattr(t, c).mean() for t in totals]) for c in columns}


def drawn(trials, column, rng):
    picks = rng.integers(POOL, size=(len(LINE.sizes), trials))
    chosen = [Totals(*(x[k] for x in t)) for t, k in zip(pool()[0], picks, strict=True)]
    return np.array([getattr(totals, column) for totals in chosen])


def line(trials, column, which, rng):
    found = LINE.intervals(drawn(trials, column, rng), bounded=column == "cut_off_share")
    return found[which], LINE.fit(pool()[1][column])[which]


def straightness(trials, rng):
    """This range is for a repeat of the experiment, so a repeat supplies the truth."""
    first, again = (drawn(trials, "cut_off_share", rng) for _ in range(2))
    found = LINE.r_squared_range(first, pool()[1]["cut_off_share"], rng=rng)
    return found, LINE.r_squared(again.mean(axis=1))


def studies():
    for which, name in enumerate(["decay", "standard deviation"]):
        for theta in DESIGNS:
            yield f"Profile likelihood: climate {name}", len(theta), partial(kernel, theta, which)
    for column, shares in ("share_terms", "pooled shares"), ("cut_off_share", "means of ratios"):
        for which, name in enumerate(["slope", "intercept"]):
            for trials in 10_000, 10:
                repeat = partial(line, trials, column, which)
                yield f"Line: motel {name}, {shares}", trials, repeat
    for trials in 10_000, 10:
        yield "Range of repeats: motel R²", trials, partial(straightness, trials)
