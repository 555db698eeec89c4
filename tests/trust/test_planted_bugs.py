"""The checks can fail: each bug is planted in the real code, and must be caught.

A bug replaces a piece of source, in a method of `lib.models` or in a notebook, for one test only.
Each catcher is also run on the code as it is, and must then find nothing.
"""

import ast
import inspect
import json
import sys
import textwrap
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
from chapters import test_insurance_claims, test_measles
from models import test_dtmc, test_si
from support import PROJECT, Run

from lib.estimate import stream
from lib.models.amounts import Gamma
from lib.models.chain_binomial import ChainBinomial
from lib.models.compound_poisson import CompoundPoisson
from lib.models.ctmc import ContinuousChain
from lib.models.dtmc import MarkovChain
from lib.models.gaussian_process import Conditioned
from lib.models.motel import Motel
from lib.models.si import SI
from lib.models.sirs import SIRS
from lib.suite.chapter import source
from lib.suite.compute import compute


@dataclass(frozen=True)
class Bug:
    """`right` becomes `wrong` in `method`, or else in the notebook of `chapter`."""

    name: str
    chapter: str
    method: object
    right: str
    wrong: str

    def _planted_in(self, code):
        assert code.count(self.right) == 1, f"the code has changed: plant {self.name!r} anew"
        return code.replace(self.right, self.wrong)

    def plant(self, monkeypatch):
        """Put the bug in place, and return the chapter."""
        chapter = PROJECT.chapter(self.chapter)
        if self.method is None:
            text = json.dumps(chapter.notebook(), ensure_ascii=False)
            return replace(chapter, content=self._planted_in(text).encode())
        module, defined = sys.modules[self.method.__module__], {}
        owner, name = self.method.__qualname__.split(".")
        code = textwrap.dedent(self._planted_in(inspect.getsource(self.method)))
        exec(code, vars(module), defined)
        monkeypatch.setattr(getattr(module, owner), name, defined[name])
        return chapter


#: Each with a result whose verdict becomes `disagrees`, at the chapter's default parameters.
BY_A_VERDICT = {
    Bug(
        "the peak is dated a day late",
        "measles",
        SIRS.simulate_peaks,
        "first_day[i > peak] = day",
        "first_day[i > peak] = day + 1",
    ): "peak_day.small_town",
    Bug(
        "the three draws are sequential",
        "measles",
        SIRS._days,
        "rng.binomial(i, self.gamma)",
        "rng.binomial(i + infected, self.gamma)",
    ): "peak_size",
    Bug(
        "the simulator reads the matrix transposed",
        "measles",
        MarkovChain.simulate,
        "Jumps(self.matrix)",
        "Jumps(self.matrix.T)",
    ): "window_days.R",
    Bug(
        "a stay takes its mean from the next state",
        "common_cold",
        ContinuousChain._stays,
        "mean_stay.take(states",
        "mean_stay.take(walk[1:]",
    ): "infected_share",
    Bug(
        "a gap is drawn with its rate for its mean",
        "insurance_claims",
        CompoundPoisson._claims,
        "1 / self.rate",
        "self.rate",
    ): "p_many_claims",
    Bug(
        "shape and scale are swapped",
        "insurance_claims",
        Gamma.sample,
        "self.shape, self.scale",
        "self.scale, self.shape",
    ): "total_variance",
    Bug(
        "the variance of a total leaves out that of the count",
        "insurance_claims",
        None,
        "variance = 2 * expected",
        "variance = expected",
    ): "total_variance",
    Bug(
        "escape and infection are swapped",
        "greenwood_means",
        ChainBinomial.simulate,
        "escape[y]",
        "1 - escape[y]",
    ): "stopped_susceptible.1",
    Bug(
        "a duration is a generation short",
        "greenwood_size",
        ChainBinomial.simulate_tally,
        "tally[x0 - x[over], t]",
        "tally[x0 - x[over], t - 1]",
    ): "mean_duration",
    Bug(
        "Greenwood's rule stands in for Reed and Frost's",
        "reed_frost_size",
        ChainBinomial.simulate_tally,
        "self.escape(y[~over])",
        "self.escape(y[~over] > 0)",
    ): "mean_size",
    Bug(
        "groups with no case are not counted",
        "quarantine_motel",
        Motel.simulate,
        " + n * clean_groups",
        "",
    ): "infected_share.10",
    Bug(
        "a variance stands for a standard deviation",
        "climate_calibration",
        Conditioned.predict,
        "np.sqrt(variance)",
        "variance",
    ): "best_probability.before",
}


@cache
def computed(chapter):
    """A chapter at its defaults. It is cached, so the library must hold no bug at the time."""
    return Run(compute(chapter, {}))


@pytest.mark.parametrize("bug", BY_A_VERDICT, ids=lambda bug: bug.name)
def test_a_verdict_catches(bug, monkeypatch):
    key, sound = BY_A_VERDICT[bug], computed(PROJECT.chapter(bug.chapter))
    assert not sound.disagreements
    assert key in Run(compute(bug.plant(monkeypatch), {})).disagreements


def chapter_test(module, name, *arguments):
    """One of a chapter's own tests, made to look at the notebook that it is given."""

    def catcher(chapter):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(module, "executed", lambda _: computed(chapter))
            getattr(module, name)(*arguments)

    return catcher


def paths_follow_the_exact_law(_):
    test = test_dtmc.test_paths_make_only_possible_moves_and_follow_the_exact_law
    test.hypothesis.inner_test(test_dtmc.WEATHER.matrix)


def the_day_that_measles_shows_is_the_librarys(chapter):
    """The chapter writes one day out for the reader, and only draws it, so no verdict sees it."""
    (cell,) = (c for c in chapter.notebook()["cells"] if "def one_day(" in source(c))
    names = {"population": 1000, "contact_rate": 0.5, "gamma": 0.1, "alpha": 0.005}
    exec(ast.unparse(ast.parse(source(cell)).body[0]), names)
    rng, path = stream(1, "day"), [(950, 50, 0)]
    for _ in range(30):
        path.append(names["one_day"](*path[-1], rng))
    library = SIRS(1000, 50, 0.5, 0.1, 0.005).simulate(30, rng=stream(1, "day"))[0]
    assert np.array_equal(path, library)


#: Bugs that simulation and exact value share, or that are too small for a chapter's runs to show.
BY_A_TEST = {
    Bug(
        "every stay lasts a day too long",
        "measles",
        MarkovChain.simulate,
        "scale[state]) + 1",
        "scale[state]) + 2",
    ): paths_follow_the_exact_law,
    Bug(
        "the exact window starts a day early",
        "measles",
        MarkovChain.window_shares,
        "law_at(after + 1",
        "law_at(after",
    ): lambda _: test_dtmc.test_known_answers(),
    Bug(
        "chances of infection are added",
        "si_spread",
        SI.simulate,
        "self.risk(ill)",
        "np.minimum(1, self.p * ill)",
    ): lambda _: test_si.test_each_simulator_has_the_exact_law(SI.simulate),
    Bug(
        "the burn-in is kept",
        "measles",
        None,
        "b, e = 365 * burn_in_years",
        "b, e = 0",
    ): chapter_test(test_measles, "test_days_per_year", "S", 10),
    Bug(
        "at least stands for more than",
        "insurance_claims",
        None,
        "p_many = special.pdtrc(claim_threshold",
        "p_many = special.pdtrc(claim_threshold - 1",
    ): chapter_test(
        test_insurance_claims, "test_reference_values", "p_many_claims", 0.1028222004, 1e-10
    ),
    Bug(
        "the three draws are sequential in the code that the reader sees",
        "measles",
        None,
        "B = rng.binomial(i, gamma)",
        "B = rng.binomial(i + A, gamma)",
    ): the_day_that_measles_shows_is_the_librarys,
}


@pytest.mark.parametrize("bug", BY_A_TEST, ids=lambda bug: bug.name)
def test_a_test_catches(bug, monkeypatch):
    catcher = BY_A_TEST[bug]
    catcher(PROJECT.chapter(bug.chapter))
    planted = bug.plant(monkeypatch)
    with pytest.raises(AssertionError):
        catcher(planted)


#: Each with the error that stops the chapter.
BY_THE_CHAPTER = {
    Bug(
        "the matrix is written transposed",
        "measles",
        None,
        "MarkovChain(P, states",
        "MarkovChain(P.T, states",
    ): (ValueError, "sums to 0.995"),
    Bug(
        "the generator holds means for rates",
        "common_cold",
        None,
        "leaving = 1 / np.array",
        "leaving = np.array",
    ): (AssertionError, None),
}


@pytest.mark.parametrize("bug", BY_THE_CHAPTER, ids=lambda bug: bug.name)
def test_the_chapter_stops_at(bug, monkeypatch):
    error, message = BY_THE_CHAPTER[bug]
    computed(PROJECT.chapter(bug.chapter))
    planted = bug.plant(monkeypatch)
    with pytest.raises(error, match=message):
        compute(planted, {})
