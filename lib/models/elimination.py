"""Classes, stationary laws and hitting times of a finite chain, in discrete or continuous time.

Each function takes a square matrix of transition chances or of rates, and ignores its diagonal.
States are removed one at a time (Grassmann, Taksar and Heyman, 1985). That never subtracts, so a
chance of 1e-12 of leaving a state keeps all its digits.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

Floats = NDArray[np.float64]


def communicating_classes(flow: Floats | sparse.sparray) -> list[tuple[NDArray[np.intp], bool]]:
    """Each class's states, and whether it is closed; ordered by first state. May be sparse."""
    edges = sparse.coo_array(flow > 0)
    count, label = csgraph.connected_components(edges, connection="strong")
    leaky = set(label[edges.row[label[edges.row] != label[edges.col]]].tolist())
    members = np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1])
    return sorted(((members[c], c not in leaky) for c in range(count)), key=lambda c: c[0][0])


def stationary_laws(flow: Floats) -> Floats:
    """One stationary law per closed class: shape (closed classes, states)."""
    closed = [members for members, is_closed in communicating_classes(flow) if is_closed]
    laws = np.zeros((len(closed), len(flow)))
    for law, members in zip(laws, closed, strict=True):
        law[members] = _irreducible_law(flow[np.ix_(members, members)].astype(float))
    return laws


def _irreducible_law(a: Floats) -> Floats:
    exits = np.ones(len(a))
    for k in range(len(a) - 1, 0, -1):
        exits[k] = a[k, :k].sum()
        a[:k, :k] += np.outer(a[:k, k], a[k, :k] / exits[k])
    law = np.ones(len(a))
    for k in range(1, len(a)):
        inflow = law[:k] @ a[:k, k]
        law[:k] *= exits[k] / (inflow + exits[k])  # rescaled at each step, so nothing overflows
        law[k] = inflow / (inflow + exits[k])
    return law / law.sum()


def hitting(flow: Floats, target: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """From each state, the chance of ever being in `target`, and the mean time until then.

    The time is 0 from the target itself, and infinite wherever the chance is below 1.
    """
    flow = np.where(target[:, None] | np.eye(len(flow), dtype=bool), 0.0, flow)
    possible = _can_reach(flow, target)
    certain = ~_can_reach(flow, ~possible)
    chance, time = certain.astype(float), np.where(certain, 0.0, np.inf)
    doubtful, waiting = possible & ~certain, certain & ~target
    chance[doubtful] = _first_step(flow, doubtful, flow[doubtful][:, certain].sum(axis=1))
    time[waiting] = _first_step(flow, waiting, np.ones(waiting.sum()))
    return chance, time


def _can_reach(flow: Floats, goal: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not goal.any():
        return goal
    backwards = sparse.csr_array(flow.T > 0)
    return np.isfinite(csgraph.dijkstra(backwards, indices=np.flatnonzero(goal), min_only=True))


def _first_step(flow: Floats, inside: NDArray[np.bool_], reward: Floats) -> Floats:
    """Solve (total flow out of i) · x[i] = reward[i] + Σ flow[i, j] · x[j] over states inside."""
    a, leak = flow[np.ix_(inside, inside)], flow[inside][:, ~inside].sum(axis=1)
    x = reward.astype(float)
    for k in range(len(a) - 1, -1, -1):
        out = leak[k] + a[k, :k].sum()
        a[k, :k] /= out
        x[k] /= out
        a[:k, :k] += np.outer(a[:k, k], a[k, :k])
        leak[:k] += a[:k, k] * (leak[k] / out)
        x[:k] += a[:k, k] * x[k]
    for k in range(1, len(a)):
        x[k] += a[k, :k] @ x[:k]
    return x
