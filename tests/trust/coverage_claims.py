"""Coverage of the intervals that claims_history fits, and of common_cold's gap between heavy colds.

Each sample comes from the law that its interval assumes. The first size is the chapter's own.
"""

import ast
import json
import math
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy import stats

from lib.estimate import ratio_interval
from lib.models.amounts import Gamma, Lognormal, ParetoTail, Recorded
from lib.models.compound_poisson import CompoundPoisson, rate_interval
from lib.models.ctmc import ContinuousChain

DAYS, AMOUNTS = 3650, Lognormal(math.log(10), 1.4)
GAMMA = Gamma(0.65, 40)  # near the gamma law that the chapter fits


def rate(claims, known_length, rng):
    """A user's record is taken to run from its first claim to its last."""
    times, _ = CompoundPoisson(claims / DAYS, AMOUNTS).path(DAYS, rng)
    days = DAYS if known_length else np.ptp(times.astype(int)) + 1
    return rate_interval(len(times), days), claims / DAYS


def mean_amount(sigma, n, rng):
    law = Lognormal(AMOUNTS.mu, sigma)
    return Recorded(law.sample(n, rng)).mean_interval(), law.mean


def gamma_shape(n, rng):
    return Gamma.fit(GAMMA.sample(n, rng)).shape_interval(n), GAMMA.shape


def lognormal_sigma(n, rng):
    return Lognormal.fit(AMOUNTS.sample(n, rng)).sigma_interval(n), AMOUNTS.sigma


def pareto(parameter, shape, m, rng):
    amounts = np.r_[0.5, 1 + stats.genpareto.ppf(rng.random(m), shape)]
    tail = ParetoTail.fit(amounts, 1)
    if parameter == "shape":
        return tail.shape_interval(amounts), shape
    return tail.scale_interval(amounts), 1.0


@cache
def cold():
    """The functions that common_cold shows, with its default parameters."""
    names = {"np": np, "ContinuousChain": ContinuousChain, "ratio_interval": ratio_interval}
    names |= {"level": 0.95, "S": 0, "IL": 1, "IH": 2, "ell": 7}
    notebook = Path(__file__).parents[2] / "notebooks/common_cold.ipynb"
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        if cell["id"] in ("a-code", "e-estimate", "e-many"):
            body = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(next(s for s in body if isinstance(s, ast.FunctionDef))), names)
    names["person"] = names["chain_of"](100, 7, 20, 0.1)
    return names


def gap_from_cycles(n, rng):
    heavy = rng.random(n) < 0.1
    waiting = rng.exponential(100, n) + ~heavy * rng.exponential(7, n)
    return cold()["gap_interval"](heavy, waiting), 1063


def gap_from_paths(runs, rng):
    visits, waiting = cold()["lifetimes"](5 * 365, runs, rng)
    return cold()["gap_interval"](visits[:, 2], waiting), 1063


def studies():
    for n in (3370, 337):
        yield "common_cold: heavy gap, from cycles", n, partial(gap_from_cycles, n)
    for runs in (1000, 30):
        yield "common_cold: heavy gap, from paths of 5 years", runs, partial(gap_from_paths, runs)
    for n in (1825, 20):
        yield "claims_history: rate", n, partial(rate, n, True)
        yield "claims_history: rate, from first claim to last", n, partial(rate, n, False)
        yield "claims_history: gamma shape", n, partial(gamma_shape, n)
        yield "claims_history: lognormal σ", n, partial(lognormal_sigma, n)
    for sigma, n in ((1.4, 1825), (1.4, 50), (2, 1825), (1, 1000), (0.5, 100)):
        yield f"claims_history: mean amount, σ = {sigma}", n, partial(mean_amount, sigma, n), 4000
    for parameter in ("shape", "scale"):
        for shape, m in ((0.25, 91), (0, 50), (0, 30), (0.25, 10)):
            name = f"claims_history: Pareto {parameter}, ξ = {shape}"
            yield name, m, partial(pareto, parameter, shape, m)
