"""A finite Markov chain in discrete time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lib.models import elimination
from lib.models.elimination import Floats

ROW_SUM_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, init=False)
class MarkovChain:
    """The chain with transition matrix `matrix`, on `states` (by default "0", "1", …)."""

    matrix: Floats
    states: tuple[str, ...]

    def __init__(self, matrix: ArrayLike, states: Sequence[str] | None = None) -> None:
        p = np.array(matrix, dtype=float)
        if p.ndim != 2 or p.shape[0] != p.shape[1] or not p.size:
            raise ValueError(f"a transition matrix must be square, and this has shape {p.shape}")
        names = tuple(map(str, range(len(p)) if states is None else states))
        if len(names) != len(p) or len(set(names)) != len(p):
            raise ValueError(f"a matrix with {len(p)} rows needs {len(p)} different state names")
        for name, row in zip(names, p, strict=True):
            if not (row >= 0).all():
                raise ValueError(f"the row of state {name} holds an entry that is not a chance")
            if not abs(row.sum() - 1) <= ROW_SUM_TOLERANCE:
                raise ValueError(f"the row of state {name} sums to {row.sum():.12g}, not to 1")
        p /= p.sum(axis=1, keepdims=True)
        p.flags.writeable = False
        object.__setattr__(self, "matrix", p)
        object.__setattr__(self, "states", names)

    def index(self, state: str) -> int:
        """The row of a state."""
        if state not in self.states:
            raise ValueError(f"the chain has no state {state!r}")
        return self.states.index(state)

    @cached_property
    def _classes(self) -> list[tuple[tuple[str, ...], bool]]:
        found = elimination.communicating_classes(self.matrix)
        return [(tuple(self.states[i] for i in members), closed) for members, closed in found]

    @property
    def classes(self) -> list[tuple[str, ...]]:
        """The communicating classes."""
        return [members for members, _ in self._classes]

    @property
    def closed_classes(self) -> list[tuple[str, ...]]:
        """The classes that can't be left."""
        return [members for members, closed in self._classes if closed]

    @cached_property
    def stationary_laws(self) -> Floats:
        """One stationary law per closed class: shape (closed classes, states)."""
        return elimination.stationary_laws(self.matrix)

    def hitting(self, target: str) -> tuple[Floats, Floats]:
        """From each state, the chance of reaching `target` and the mean number of steps."""
        return elimination.hitting(self.matrix, np.arange(len(self.states)) == self.index(target))

    def long_run_shares(self, start: str) -> Floats:
        """The expected long-run share of time in each state, whatever the classes and periods."""
        chances = [self.hitting(c[0])[0][self.index(start)] for c in self.closed_classes]
        return np.array(chances) @ self.stationary_laws

    def law_at(self, step: int, *, start: str) -> Floats:
        """The law of the state after `step` steps."""
        law = np.linalg.matrix_power(self.matrix, step)[self.index(start)]
        return law / law.sum()

    def window_shares(self, after: int, until: int, *, start: str) -> Floats:
        """The expected share of steps `after` + 1, …, `until` that is spent in each state."""
        n = len(self.states)
        # The upper right block of this matrix's m-th power is I + P + … + P^(m−1).
        summing = np.block([[self.matrix, np.eye(n)], [np.zeros((n, n)), np.eye(n)]])
        powers = np.linalg.matrix_power(summing, until - after)[:n, n:]
        visits = self.law_at(after + 1, start=start) @ powers
        return visits / visits.sum()

    def simulate(
        self, steps: int, *, start: str, runs: int = 1, rng: np.random.Generator
    ) -> NDArray[np.signedinteger]:
        """Paths as state indices, shape (runs, steps + 1). Draws whole stays, not single steps."""
        jumps = Jumps(self.matrix)
        changes = np.zeros((runs, steps + 1), dtype=np.min_scalar_type(-len(self.states)))
        changes[:, 0] = self.index(start)
        run, state, time = np.arange(runs), np.full(runs, self.index(start)), np.zeros(runs)
        with np.errstate(divide="ignore", over="ignore"):
            # A geometric stay is an exponential one of this mean, rounded up.
            scale = 1 / np.abs(np.log1p(-np.minimum(jumps.leaving, 1)))
            while run.size:
                time += np.floor(rng.standard_exponential(run.size) * scale[state]) + 1
                going = time <= steps
                run, state, time = run[going], state[going], time[going]
                following = jumps.draw(state, rng)
                changes[run, time.astype(np.intp)] = following - state
                state = following
        return np.cumsum(changes, axis=1, out=changes)


class Jumps:
    """Draws where a chain goes when it leaves a state, from chances or from rates."""

    def __init__(self, flow: Floats) -> None:
        away = np.where(np.eye(len(flow), dtype=bool), 0.0, flow)
        self.leaving = away.sum(axis=1)
        # Only possible moves are listed, so that no rounding can select an impossible one.
        rows, self._columns = np.nonzero(away)
        self._edges = rows + away.cumsum(axis=1)[rows, self._columns] / self.leaving[rows]
        self._last = np.searchsorted(rows, np.arange(len(flow)), side="right") - 1
        self._edges[self._last[self.leaving > 0]] = np.flatnonzero(self.leaving) + 1

    def draw(self, state: NDArray[np.intp], rng: np.random.Generator) -> NDArray[np.intp]:
        """The next state of each run. None of them may be in a state that can't be left."""
        move = np.searchsorted(self._edges, state + rng.random(len(state)), side="right")
        return self._columns[np.minimum(move, self._last[state])]
