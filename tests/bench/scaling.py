"""Each simulator at its usual size and at ten times that."""

import tracemalloc

import numpy as np
from measure import in_turns
from peers import COLD, HOUSEHOLD, PERSON, TOWN, rng

from lib.models.amounts import Gamma
from lib.models.birth_death import IndependentCases
from lib.models.chain_binomial import ChainBinomial
from lib.models.compound_poisson import CompoundPoisson
from lib.models.gaussian_process import GaussianProcess
from lib.models.motel import Motel
from lib.models.si import SI
from lib.models.ward import Ward

CLAIMS, SPREAD = CompoundPoisson(1.5, Gamma(1, 0.1)), SI(1000, 1e-4, 10)
SCHOOL, COUNTRY = (
    ChainBinomial(100, 1, 0.98, "reed_frost"),
    IndependentCases(5_260_000, 0.01, 1 / 7),
)
CURVE = GaussianProcess(0.5, 0.5, 15).given([0.3, 0.35, 0.39, 0.41], [0.5, 0.32, 0.4, 0.35])
GRID = np.linspace(0.25, 0.5, 51)

#: The simulator, its arguments, and its usual number of runs.
SIMULATORS = [
    (PERSON.simulate, {"steps": 7300, "start": "S"}, 1000),
    (TOWN.simulate_peaks, {"days": 300}, 1000),
    (TOWN.simulate_people, {"days": 300}, 30),
    (COLD.simulate_totals, {"duration": 365_000, "start": "S"}, 1000),
    (COUNTRY.simulate, {"duration": 365, "steps": 365}, 1000),
    (Ward(491.6).simulate, {"stay": 4}, 1000),
    (CLAIMS.simulate, {"days": 59}, 1000),
    (CURVE.simulate, {"at": GRID}, 10_000),
    (SCHOOL.simulate, {"generations": 15}, 100_000),
    (HOUSEHOLD.simulate_tally, {}, 1_000_000),
    (Motel(10, 0.05, 0.995).simulate, {"days": 100}, 10_000),
    (SPREAD.simulate, {"days": 150}, 1000),
    (SPREAD.simulate_pairs, {"days": 50}, 10),
]


def _megabytes(work):
    """The most memory in use at once, and how much of it the answer keeps."""
    tracemalloc.start()
    answer = work()
    kept, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del answer
    return most / 1e6, kept / 1e6


def rows():
    for simulate, arguments, runs in SIMULATORS:
        sizes = [lambda n=n: simulate(**arguments, runs=n, rng=rng) for n in (runs, 10 * runs)]  # noqa: B023
        (usual, tenfold), _ = in_turns(*sizes)
        (most, kept), (most_tenfold, kept_tenfold) = map(_megabytes, sizes)
        yield (
            f"`{type(simulate.__self__).__name__}.{simulate.__name__}`",
            f"{runs:,}",
            f"{1000 * usual:.3g}",
            f"{tenfold / usual:.1f}",
            f"{most:.1f} → {most_tenfold:.1f}",
            f"{kept:.1f} → {kept_tenfold:.1f}",
        )
