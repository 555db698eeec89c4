"""Coverage of the intervals that si_fitting fits, and of the standard deviation in si_spread.

The outbreaks come from the model. A sample is an outbreak's rows; the first is the chapter's own.
"""

import ast
import itertools
import json
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from lib import estimate
from lib.models.si import SI
from lib.models.si_analysis import Analysis

QUANTITIES = (
    ("likelihood", "p"),
    ("differences", "p"),
    ("logit", "p"),
    ("nonlinear", "p"),
    ("logit", "initial"),
    ("nonlinear", "initial"),
    ("nonlinear", "rate"),
    ("nonlinear", "population"),
)


@dataclass(frozen=True)
class Setting:
    name: str
    model: SI
    days: int
    #: With 79, the ends of a 95% interval are the second least and the second largest ratio.
    bootstrap: int = 79
    fit_population: bool = False
    #: Whether the counts are treated as a user's, whose N and model are not known to be right.
    as_data: bool = False
    #: The days that have no row.
    missing: tuple[int, ...] = ()


TOWN, FAST = SI(1000, 1e-4, 10), SI(1000, 3e-4, 10)
SETTINGS = (
    Setting("the defaults", TOWN, 100, bootstrap=500),
    Setting("from one case", SI(1000, 2e-4, 1), 60),
    Setting("the first 15 days", TOWN, 15),
    Setting("the first 4 days", TOWN, 4),
    Setting("a village of 30", SI(30, 0.01, 2), 20),
    Setting("a fast outbreak in a million", SI(10**6, 8e-7, 1000), 20),
    Setting("a table with gaps", FAST, 30, as_data=True, missing=(6, 7, 13, 14, 20, 21, 27, 28)),
    Setting("a table from day 5", FAST, 30, as_data=True, missing=(0, 1, 2, 3, 4)),
    Setting("a table, N fitted", FAST, 30, fit_population=True, as_data=True),
    Setting("a table cut short, N fitted", FAST, 20, fit_population=True, as_data=True),
)


@cache
def estimates(setting, index):
    """Every interval that the page would show for one outbreak. The studies share the fits."""
    rng = estimate.stream(index, setting.name)
    seen = setting.model.simulate(setting.days, rng=rng)[0].astype(float)
    t, size = np.arange(setting.days + 1.0), setting.model.population
    t, seen = np.delete([t, seen], list(setting.missing), axis=1)
    analysis = Analysis(
        t, seen, size, setting.bootstrap, 0.95, rng, setting.fit_population, not setting.as_data
    )
    return {
        (method, name): analysis.estimate(method, name)
        for method, name in QUANTITIES
        if analysis.reports(method, name) and name in analysis.fits[method]
    }


def fitted(setting, quantity, outbreaks, rng):
    """The next outbreak that gives this estimate."""
    model = setting.model
    truth = {
        "p": model.p,
        "initial": model.initial_infected,
        "rate": model.p * model.population,
        "population": model.population,
    }
    found = next(e[quantity] for i in outbreaks if quantity in (e := estimates(setting, i)))
    return found, truth[quantity[1]]


@cache
def sd_interval():
    """The function of that name in si_spread."""
    notebook = Path(__file__).parents[2] / "notebooks/si_spread.ipynb"
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    source = "".join(next(cell for cell in cells if cell["id"] == "e-answer")["source"])
    names = vars(estimate) | {"level": 0.95}
    exec(ast.unparse(ast.parse(source).body[0]), names)
    return names["sd_interval"]


@cache
def law(start):
    return SI(1000, 1e-4, start).laws(50)[50]


def spread(start, runs, rng):
    counts, chances = np.arange(1001), law(start)
    sd = np.sqrt((counts - counts @ chances) ** 2 @ chances)
    return sd_interval()(rng.choice(counts, runs, p=chances), 1000 - start), sd


def studies():
    for setting in SETTINGS:
        for method, name in QUANTITIES:
            if setting.fit_population or name not in ("rate", "population"):
                repeat = partial(fitted, setting, (method, name), itertools.count())
                rows = setting.days + 1 - len(setting.missing)
                yield f"si_fitting, {setting.name}: {name}.{method}", rows, repeat
    for start, runs in itertools.product((10, 1), (1000, 200, 30)):
        yield f"si_spread: sd on day 50, from {start}", runs, partial(spread, start, runs)
