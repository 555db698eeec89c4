"""Tasks on a Dask cluster. Inputs and outputs travel with them, so no disk need be shared."""

import itertools
import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from lib.inputs import InputError
from lib.suite import console
from lib.suite.errors import Failure
from lib.suite.tasks import Task, attempt

CONNECT_SECONDS = 10


def _travellers() -> tuple[Callable[[], str], Callable[[str, bytes], tuple[str, bytes]]]:
    """Nested functions are sent as code, so these run on a worker with any stochbook, or none."""

    def identity() -> str:
        from importlib.metadata import version

        try:
            from lib.suite.cache import computing_code

            packages = ", ".join(f"{p} {version(p)}" for p in ("stochbook", "numpy", "scipy"))
        except ImportError:
            return "no stochbook"
        return f"{packages} (code {computing_code()[:8]})"

    def call(expected: str, parcel: bytes) -> tuple[str, bytes]:
        if (found := identity()) != expected:
            return found, b""
        function, *arguments = pickle.loads(parcel)
        return found, pickle.dumps(function(*arguments))

    return identity, call


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise Failure("--scheduler needs Dask: pip install distributed.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        raise InputError(f"--scheduler {address} must have the form tcp://HOST:PORT.") from None
    except OSError:
        raise Failure(f"No Dask scheduler answered at {address}.") from None


def on_cluster(
    work: Callable[[Task], Any], tasks: Sequence[Task], address: str
) -> Iterator[tuple[int, Any]]:
    """As `tasks.run_all`. Dask gives the tasks of a worker that dies to another."""
    identity, call = _travellers()
    ours = identity()

    def admit(worker: str, theirs: str) -> None:
        if theirs != ours:
            raise InputError(
                f"{worker} has {theirs}, but this machine has {ours}.\n"
                "Results could differ, so install the same on both."
            )

    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        workers = client.run(identity, on_error="ignore")
        for worker, theirs in workers.items():
            admit(f"The worker at {worker}", theirs)
        if not workers:
            console.err.print("Waiting for the cluster's first worker.")
        waiting, finished = iter(range(len(tasks))), as_completed(loop=client.loop)
        sent: dict[Any, int] = {}

        def top_up() -> None:
            """Each task carries its data, so only a few more are sent than can run."""
            room = 4 + 2 * sum(client.nthreads().values()) - len(sent)
            for k in itertools.islice(waiting, max(room, 0)):
                future = client.submit(
                    call, ours, pickle.dumps((attempt, work, tasks[k])), pure=False
                )
                sent[future] = k
                finished.add(future)

        try:
            top_up()
            for future in finished:
                k = sent.pop(future)
                try:
                    theirs, parcel = future.result()
                except KilledWorker:
                    yield k, Failure("Each worker that tried it died.")
                else:
                    admit("A worker that joined later", theirs)
                    yield k, pickle.loads(parcel)
                top_up()
        except (CancelledError, OSError) as error:
            raise Failure(f"The cluster at {address} failed: {error}") from None
