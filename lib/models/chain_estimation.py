"""Estimating a Markov chain from the transitions that it was seen to make."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lib.estimate import Estimate, proportion_interval
from lib.models.elimination import Floats


def count_transitions(sequence: ArrayLike, linked: ArrayLike, states: int) -> NDArray[np.intp]:
    """How often state i is followed by j, at [i, j]. A state of −1 was not observed.

    `linked[k]` says whether entries k and k + 1 are one step apart. No pair spans a gap.
    """
    x = np.asarray(sequence, dtype=np.intp)
    kept = np.asarray(linked, dtype=bool) & (x[:-1] >= 0) & (x[1:] >= 0)
    cells = states * x[:-1][kept] + x[1:][kept]
    return np.bincount(cells, minlength=states**2).reshape(states, states)


@dataclass(frozen=True, eq=False)
class TransitionCounts:
    """`counts[i, j]` steps were seen from i to j. A state with none is taken to be absorbing."""

    counts: Floats

    def __post_init__(self) -> None:
        n = self.counts
        if n.ndim != 2 or len(n) != n.shape[1] or not ((n >= 0) & (n == np.floor(n))).all():
            raise ValueError("transition counts must be a square of whole numbers, 0 or more")

    @property
    def matrix(self) -> Floats:
        """The maximum-likelihood estimate of the transition matrix."""
        return _shares(self.counts)

    def entry(self, i: int, j: int, level: float = 0.95) -> Estimate:
        """The chance of a step from i to j. Row i must hold a count."""
        return proportion_interval(self.counts[i, j], self.counts[i].sum(), level)

    def resample(self, rng: np.random.Generator) -> Floats:
        """The estimate once each transition has a random weight: Rubin's Bayesian bootstrap.

        Its rows are Dirichlet. It has the zeros of `matrix` and no others, so the same classes.
        """
        return _shares(rng.standard_gamma(self.counts))

    def interval(self, value: float, resampled: ArrayLike, level: float = 0.95) -> Estimate:
        """The percentile interval for a quantity, from its values in resampled matrices."""
        draws, tail = np.sort(np.asarray(resampled, dtype=float)), (1 - level) / 2
        # On average a share k / (draws + 1) of the law lies below the k-th smallest draw.
        rank = int(tail * (len(draws) + 1) + 1e-9)
        low, high = draws[max(rank - 1, 0)], draws[-max(rank, 1)]
        caution = "" if rank else "There are too few resamples for this level: it is too narrow."
        n = int(self.counts.sum())
        method = "Bayesian bootstrap"
        return Estimate(float(value), float(low), float(high), level, n, method, caution=caution)


def _shares(weights: Floats) -> Floats:
    rows = weights + np.diag(~weights.any(axis=1))
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))
