"""Intervals that markov_chain and household_outbreaks find from data, on data of known origin."""

from functools import partial

import numpy as np

from lib.inputs.sequence import count_transitions
from lib.models import elimination
from lib.models.chain_estimation import TransitionCounts
from lib.models.dtmc import MarkovChain
from lib.models.households import Households

ALOFI = TransitionCounts(np.array([[362.0, 126, 60], [136, 90, 68], [50, 79, 124]])).matrix
RARE = np.array([[0.7, 0.29, 0.01], [0.5, 0.49, 0.01], [0.05, 0.05, 0.9]])
RESAMPLES, HORIZON = 500, 3
#: As in part f of markov_chain, for a stack of matrices, from the first state to the last.
ANSWERS = {
    "stationary chance": lambda p: elimination.stationary_laws(p)[:, 0, -1],
    "forecast": lambda p: np.linalg.matrix_power(p, HORIZON)[:, 0, -1],
    "mean hitting time": lambda p: elimination.hitting(p, np.arange(3) == 2)[1][:, 0],
}


def resampled(matrix, answer, steps, rng):
    path = MarkovChain(matrix).simulate(steps, start="0", rng=rng)[0]
    seen = TransitionCounts(count_transitions(path, np.ones(steps), 3))
    again = np.concatenate([answer(stack) for stack in seen.resampled(RESAMPLES, rng)])
    return seen.interval(answer(seen.matrix[None])[0], again), answer(matrix[None])[0]


def profiled(model, size, truth, parameter, households, rng):
    every = Households({(size, (1,)): 1})
    counts = rng.multinomial(households, every.expected(model, **truth))
    homes = Households({(size, c): n for c, n in zip(every.chains, counts, strict=True)})
    return getattr(homes.fit(model), parameter), truth[parameter]


def studies():
    """Each study's name, its sample size, and `repeat(rng)`, which gives (estimate, truth)."""
    for name, answer in ANSWERS.items():
        for steps in (1095, 150, 40):
            yield f"Bayesian bootstrap: {name}", steps, partial(resampled, ALOFI, answer, steps)
        yield f"Bayesian bootstrap: {name}, rare moves", 300, partial(resampled, RARE, answer, 300)
    varying = {"p": 0.805, "rho": 0.425}
    for name, usual, *case in (
        ("Greenwood's p, measles", 334, "greenwood", 3, {"p": 0.789}, "p"),
        ("Reed-Frost's p, colds", 664, "reed_frost", 5, {"p": 0.116}, "p"),
        ("mean of a varying p", 334, "varying", 3, varying, "p"),
        ("correlation in a household", 334, "varying", 3, varying, "rho"),
    ):
        for households in (usual, 30) if "varying" in case else (usual, 30, 8):
            yield f"profile likelihood: {name}", households, partial(profiled, *case, households)
