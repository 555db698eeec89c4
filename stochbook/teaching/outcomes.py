"""One variant that fails stops a command, because its output must be whole."""

from lib.inputs import InputError
from stochbook.engine.tasks import Outcome
from stochbook.errors import Failure


def succeeded(outcome: Outcome | Exception, variant: str) -> Outcome:
    """The outcome, unless it is an error. `variant` opens the sentence that reports it."""
    if isinstance(outcome, Exception):
        kind = InputError if isinstance(outcome, InputError) else Failure
        raise kind(f"{variant} failed, so nothing was written: {outcome}")
    return outcome
