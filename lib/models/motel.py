"""A quarantine motel that holds one group of travellers at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlog1py

from lib.models.chain_binomial import ChainBinomial

Floats = NDArray[np.float64]


class Trials(NamedTuple):
    """Totals of each trial, shape (runs,), with its last group followed to the end of its stay.

    `cut_off_share` is the cases found up to the last day, over the guests admitted by then.
    """

    infected: Floats
    guests: Floats
    days: Floats
    cut_off_share: Floats


@dataclass(frozen=True)
class Motel:
    """Groups of `size` arrive, each traveller infected with chance `prevalence`.

    Each day the infected spend one Reed-Frost generation with the others, who escape each of them
    with chance `alpha`, and then leave. Once nobody is infected the rest leave, and the next group
    is tested on the same day. So a group with no case takes no time.
    """

    size: int
    prevalence: float
    alpha: float

    def __post_init__(self) -> None:
        if self.size < 1 or not 0 <= self.alpha <= 1:
            raise ValueError("size must be at least 1, and alpha a chance")
        if not 0 < self.prevalence <= 1:
            raise ValueError("prevalence must be a chance above 0, or no day ever passes")

    def _arrivals(self) -> Iterator[tuple[float, ChainBinomial]]:
        """For each number who arrive infected: its chance, and the outbreak that follows."""
        n, p = self.size, self.prevalence
        for k in range(n + 1):
            if chance := math.comb(n, k) * p**k * (1 - p) ** (n - k):
                yield chance, ChainBinomial(n - k, k, self.alpha, "reed_frost")

    @cached_property
    def stay_law(self) -> Floats:
        """P(a group has c cases and stays t days) at [c, t]: shape (size + 1, size + 2)."""
        law = np.zeros((self.size + 1, self.size + 2))
        for chance, outbreak in self._arrivals():
            joint = outbreak.size_duration_law()
            law[outbreak.infectives :, : joint.shape[1]] += chance * joint
        return law

    @property
    def mean_cases(self) -> float:
        """The mean number of a group who leave infected."""
        return float(self.stay_law.sum(axis=1) @ np.arange(self.size + 1))

    @property
    def mean_days(self) -> float:
        """The mean length of a group's stay."""
        return float(self.stay_law.sum(axis=0) @ np.arange(self.size + 2))

    @property
    def infected_share(self) -> float:
        """The long-run share of guests who leave infected."""
        return min(self.mean_cases / self.size, 1.0)

    def mean_cut_off_share(self, days: int) -> float:
        """The expectation of a trial's `cut_off_share`, which is not `infected_share`.

        With K cases found among G guests, E[K/G] is the integral of E[K·exp(−sG)] over s > 0. That
        factorises over groups, so a renewal recursion in the days finds it.
        """
        n, step = self.size, 0.25  # in log s, where the trapezoid rule is then exact to rounding
        s = np.exp(np.arange(math.log(1e-15 / (n + 1 / self.prevalence)), 4, step)) / days

        # [c, t]: the group is still there on day t + 1, and c have left by the end of that day.
        present = np.zeros((n + 1, n))
        for chance, outbreak in self._arrivals():
            running = outbreak.laws(outbreak.susceptibles)[:, ::-1, 1:].sum(axis=2).T
            present[outbreak.infectives :, : running.shape[1]] += chance * running[:, :n]

        # Any number of groups with no case come first: a geometric series.
        guests = -np.exp(-s * n) / np.expm1(xlog1py(n, -self.prevalence) - s * n)
        ends, ends_k, last, last_k = (
            np.outer(weight @ law, guests)
            for law in (self.stay_law[:, 1 : n + 1], present)
            for weight in (np.ones(n + 1), np.arange(n + 1))
        )

        # Row t: E[exp(−sG)] and E[K·exp(−sG)], on the event that a stay ended t days ago.
        plain, weighted = np.zeros((2, n, len(s)))
        plain[0] = 1
        for _ in range(days - 1):
            weighted = np.vstack([(ends * weighted + ends_k * plain).sum(axis=0), weighted[:-1]])
            plain = np.vstack([(ends * plain).sum(axis=0), plain[:-1]])
        return min(float(step * (last * weighted + last_k * plain).sum(axis=0) @ s), 1.0)

    def simulate(self, days: int, *, runs: int, rng: np.random.Generator) -> Trials:
        """Independent trials of `days` days, each from an empty motel."""
        n, p = self.size, self.prevalence
        healthy, ill = np.zeros((2, runs), dtype=np.int64)
        infected, released, spent = np.zeros((3, runs))
        risk = 1 - self.alpha ** np.arange(n + 1)

        def one_day() -> None:
            caught = rng.binomial(healthy, risk[ill])
            infected[:] += ill
            spent[:] += ill > 0
            healthy[:] -= caught
            ill[:] = caught

        for _ in range(days):
            # Travellers come in one long queue. Skip to its next case, however far off that is.
            empty = np.flatnonzero(ill == 0)
            clean_groups, ahead = np.divmod(rng.geometric(p, len(empty)) - 1, n)
            released[empty] += healthy[empty] + n * clean_groups
            arrived = 1 + rng.binomial(n - 1 - ahead, p)
            healthy[empty], ill[empty] = n - arrived, arrived
            one_day()
        guests = infected + released + healthy + ill
        cut_off_share = infected / guests
        while ill.any():
            one_day()
        return Trials(infected, guests, spent, cut_off_share)
