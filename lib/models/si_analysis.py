"""One observed SI outbreak: which methods of fitting apply to it, and an interval for each."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lib.estimate import Estimate
from lib.models.si_fit import Fit, Floats, Outbreaks

#: The most steps that a bootstrap simulates: in all its outbreaks, and in one.
MOST_STEPS, LONGEST = 1_000_000, 50_000
#: With fewer new cases than this, a bootstrap interval carries a caution.
FEW_CASES = 30
#: A group of this many times the last count is as good as infinite.
_VAST = 100

#: Each method, and why it may give no fit.
_NEEDS = {
    "differences": "it needs two steps that start with some, but not all, infected, "
    "and a new case in one of them",
    "logit": "it needs three rows in which some, but not all, are infected, and a rise among them",
    "nonlinear": "the counts do not settle on one best curve, which takes several different "
    "counts on the way up and more rows than unknowns",
    "likelihood": "it needs a step that starts with some, but not all, infected",
}
_MISFIT = "The model fits these data badly, so the intervals may be too narrow."
_SIZE_KNOWN = "The likelihood-ratio interval takes the fitted N as known, so it is too narrow."
_TEXTBOOK = (
    "A textbook interval assumes independent errors, and is too narrow if the counts accumulate "
    "chance."
)
_NO_START = (
    "The rows do not start with a case at time 0, so I(0) is only where the curve leads back to. "
    "Its interval leaves out chance before the first case count, and may well miss the true number."
)
_FEW_CASES = f"With fewer than {FEW_CASES} new cases, a bootstrap interval may be too narrow."
_TOO_FEW = (
    "Too few simulated outbreaks gave a fit for this level, so the bootstrap interval may be too "
    "narrow."
)


@dataclass(frozen=True)
class Analysis:
    """The cumulative counts `seen` at the times `t`, and `bootstrap` outbreaks like them.

    The methods are "differences", "logit", "nonlinear" and "likelihood". With `fit_population`
    the nonlinear one fits N, and the others take that for `population`. But if the counts were
    `simulated`, `population` is known to be right, and so is the model.
    """

    t: Floats
    seen: Floats
    population: float
    bootstrap: int
    level: float
    rng: np.random.Generator
    fit_population: bool = False
    simulated: bool = False
    _refits: dict[str, Fit] = field(default_factory=dict, init=False, repr=False)

    def fit(self, method: str, outbreaks: Outbreaks) -> Fit:
        """Fit any outbreaks by the method of this name."""
        options = {"fit_population": self.fit_population} if method == "nonlinear" else {}
        fit: Fit = getattr(outbreaks, f"fit_{method}")(self.level, **options)
        return fit

    @cached_property
    def whole(self) -> bool:
        """Whether every count is a whole number."""
        return bool((self.seen == self.seen.round()).all())

    @cached_property
    def fitted_size(self) -> Floats:
        """With `fit_population`, the fitted N and the ends of its textbook interval."""
        unknown = Outbreaks(self.t, self.seen[None], max(self.seen[-1], 1))
        return self.fit("nonlinear", unknown)["population"][:, 0]

    @cached_property
    def identified(self) -> bool:
        """Whether N is given, or else has a finite interval and counts past half of it."""
        if not self.fit_population:
            return True
        size, _, most = self.fitted_size
        return bool(np.isfinite(most) and self.seen[-1] >= size / 2)

    @property
    def _size_is_fitted(self) -> bool:
        return self.fit_population and not self.simulated

    def _possible(self, fitted: Floats, last: Floats) -> Floats:
        """Fitted sizes as a group can have them: finite, and no less than its last count."""
        size = np.fmin(np.fmax(fitted, last), _VAST * last)
        return np.ceil(size - 1e-6) if self.whole else size

    @cached_property
    def size(self) -> float:
        """The N that the methods and the chain take. If not `identified`, one of many that fit."""
        if not self._size_is_fitted:
            return float(self.population)
        return float(self._possible(self.fitted_size[0], self.seen[-1]))

    @cached_property
    def outbreak(self) -> Outbreaks:
        """The counts, in a group of `size`."""
        return Outbreaks(self.t, self.seen[None], self.size)

    @cached_property
    def chain(self) -> "Analysis":
        """Whose `copies` give the intervals: ours, or if N is unidentified, those for one N."""
        if self._size_is_fitted and not self.identified:
            return replace(self, population=self.size, simulated=True)
        return self

    @cached_property
    def _tried(self) -> dict[str, Fit]:
        fits = {method: self.fit(method, self.outbreak) for method in _NEEDS}
        return {method: {name: x[:, 0] for name, x in fits[method].items()} for method in fits}

    @cached_property
    def left_out(self) -> dict[str, str]:
        """The methods that do not apply, each with the reason."""
        reasons = {}
        for method, fit in self._tried.items():
            if self._size_is_fitted and not self.identified and method != "nonlinear":
                reasons[method] = "it needs N, which these data can't identify"
            elif method == "likelihood" and not self.whole:
                reasons[method] = "the counts are not whole numbers, so they can't be binomial"
            elif method in ("differences", "likelihood") and self.outbreak.single.mean() <= 0.5:
                reasons[method] = (
                    "it works step by step, and most of these rows are not evenly spaced"
                )
            elif np.isnan(fit["p"][0]):
                reasons[method] = _NEEDS[method]
        return reasons

    @cached_property
    def fits(self) -> dict[str, Fit]:
        """For each method that applies, each quantity with its interval by formula: shape (3,)."""
        return {method: fit for method, fit in self._tried.items() if method not in self.left_out}

    @property
    def p_star(self) -> float:
        """The p of the chain that the bootstrap simulates: the likelihood's estimate."""
        return float(self.fits["likelihood"]["p"][0])

    @cached_property
    def first(self) -> int:
        """The first row with a case, which is where simulated outbreaks start."""
        return int(np.argmax(self.seen > 0))

    @cached_property
    def _gaps(self) -> Floats:
        return np.diff(self.t[self.first :]) / self.outbreak.step

    @cached_property
    def no_chain(self) -> str:
        """Why there is no bootstrap, or "" if there is one."""
        if "likelihood" not in self.fits:
            return "the likelihood does not apply, so there is no fitted chain to simulate"
        if not 0 < self.p_star < 1:
            return "the fitted chain leaves nothing to chance"
        ticks = self._gaps.round()
        if (np.abs(self._gaps - ticks) > 0.25).any() or ticks.min() < 1:
            return "some gaps between the rows are not whole numbers of steps"
        steps = self.first + ticks.sum()
        if self.bootstrap * steps > MOST_STEPS or steps > LONGEST:
            return (
                f"bootstrap={self.bootstrap} outbreaks of {steps:,.0f} steps are past the limits "
                f"of {MOST_STEPS:,} steps in all and {LONGEST:,} in one"
            )
        return ""

    def simulate(self, p: ArrayLike, rng: np.random.Generator) -> Outbreaks:
        """`bootstrap` outbreaks with our start and our times. They share `p`, or each has one."""
        size, ticks = self.size, np.r_[0, self._gaps.round().cumsum()].astype(int)
        log_escape = np.maximum(special.xlog1py(self.outbreak.step, -np.asarray(p)), -700)
        paths = np.full((ticks[-1] + 1, self.bootstrap), int(self.seen[self.first]))
        for tick in range(ticks[-1]):
            ill = paths[tick]
            paths[tick + 1] = ill + rng.binomial(int(size) - ill, 0.0 - np.expm1(log_escape * ill))
        counts = np.pad(paths[ticks].T, [(0, 0), (self.first, 0)])
        return Outbreaks(self.t, np.ascontiguousarray(counts, dtype=float), size)

    @cached_property
    def copies(self) -> Outbreaks:
        """The bootstrap outbreaks. Ask for them only if `no_chain` is empty.

        If our N is fitted, so is each of theirs, and its error enters every interval and the test.
        """
        copies = self.simulate(self.p_star, self.rng)
        if not self._size_is_fitted:
            return copies
        self._refits["nonlinear"] = fit = self.fit("nonlinear", copies)
        return replace(
            copies, population=self._possible(fit["population"][0], copies.counts[:, -1])
        )

    def refit(self, method: str) -> Fit:
        """A method's fit to each of the `copies`."""
        copies = self.copies
        if method not in self._refits:
            self._refits[method] = self.fit(method, copies)
        return self._refits[method]

    @cached_property
    def as_dispersed(self) -> int:
        """How many of the `copies` have at least our dispersion, each about its own chain."""
        ours = self.outbreak.dispersion(np.array([self.p_star]))[0]
        theirs = self.copies.dispersion(self.copies.likeliest())
        return int((theirs >= ours * (1 - 1e-9)).sum())

    @property
    def p_value(self) -> float:
        """The share of all the outbreaks, ours included, that have at least our dispersion."""
        return (1 + self.as_dispersed) / (1 + self.bootstrap)

    @property
    def rejected(self) -> bool:
        """Whether the test of the dispersion can be made, and rejects the model."""
        return not self.no_chain and (not self.as_dispersed or self.p_value <= 1 - self.level)

    def reports(self, method: str, name: str) -> bool:
        """Whether the method applies and the counts identify this quantity."""
        needs_size = method == "nonlinear" and name in ("p", "population", "offset")
        return method in self.fits and (self.identified or not needs_size)

    def estimate(self, method: str, name: str) -> Estimate:
        """A quantity of one of the `fits`, with the best interval that these counts allow."""
        value, low, high = map(float, self.fits[method][name])
        used = {"logit": self.outbreak.inner.sum(), "nonlinear": len(self.t)}
        rows = int(used.get(method, self.outbreak.usable.sum()))
        formula = Estimate(value, low, high, self.level, rows, "textbook")
        caution = _MISFIT if self._misfit else ""
        if method == "likelihood":
            formula = replace(formula, method="likelihood ratio")
            if not self._size_is_fitted:
                return replace(formula, caution=caution, chance=self._odds)
        ratios = self.chain._ratios(method, name)
        if len(ratios) < self.bootstrap / 2:
            return replace(formula, caution=_SIZE_KNOWN if method == "likelihood" else _TEXTBOOK)
        ends, kind = _inverted(value, ratios, self.level), "bootstrap"
        if self._misfit:
            ends, kind = (min(low, ends[0]), max(high, ends[1])), f"bootstrap and {formula.method}"
        caution = caution or self._doubt(name, len(ratios))
        return replace(formula, low=ends[0], high=ends[1], method=kind, caution=caution)

    @property
    def _misfit(self) -> bool:
        return not self.simulated and self.chain.rejected

    @property
    def _start_is_counted(self) -> bool:
        return bool(self.t[0] == 0 and self.seen[0])

    def _doubt(self, name: str, fitted: int) -> str:
        """Why a bootstrap interval from so many `fitted` copies may be too narrow, or ""."""
        if name == "initial" and not self._start_is_counted:
            return _NO_START
        if self.seen[-1] - self.seen[self.first] < FEW_CASES:
            return _FEW_CASES
        too_few = (fitted + 1) * (1 - self.level) < 2 or fitted < 0.9 * self.bootstrap
        return _TOO_FEW if too_few else ""

    def _odds(self, p: float) -> float:
        """The likelihood of `p` over the largest, which bounds the chance of so large a miss."""
        here, best = (self.outbreak.log_likelihood(np.array([x]))[0] for x in (p, self.p_star))
        return float(np.exp(min(0, here - best)))

    def _ratios(self, method: str, name: str) -> Floats:
        """Each copy's estimate over its true value, for the copies that give a fit."""
        if self.no_chain or name == "offset":  # an offset has either sign, so ratios mean nothing
            return np.array([])
        again, size = self.refit(method)[name][0], self.size
        again = again[~np.isnan(again)]
        if name != "initial":
            return again / {"p": self.p_star, "rate": self.p_star * size, "population": size}[name]
        if self._start_is_counted:
            return again / float(self.seen[0])
        # The chain has no count at time 0, so the spread is measured but the bias is not.
        centre = np.median(again) if again.size else 0
        return again / centre if centre else np.array([])


def _inverted(value: float, ratios: Floats, level: float) -> tuple[float, float]:
    """The bootstrap interval, stretched to reach `value`. Ratios may be 0 or infinite."""
    tails = [(1 + level) / 2, (1 - level) / 2]
    upper, lower = np.quantile(np.minimum(ratios, 1e100), tails, method="weibull").tolist()
    low = value / upper if 0 < upper < 1e50 else 0.0
    return min(low, value), max(value / lower if lower else np.inf, value)
