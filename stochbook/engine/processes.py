"""Child processes that start warm and never outlive this one.

Importing SciPy, Matplotlib and IPython takes longer than most chapters compute. So one server
imports them once, and each child is a fork of it, with no trace of any earlier child.
"""

import atexit
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_ENVIRONMENT = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OPENBLAS_NUM_THREADS": "1",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONSAFEPATH": "1",  # a nearby folder called lib is not ours
}
_COMPUTING = ["stochbook.engine.compute", "scipy.stats"]
_DRAWING = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "seaborn",
    "matplotlib.backends.backend_svg",
]
#: A job holds sockets to its kernel, pipes and an event loop open.
_FILES_PER_JOB, _SPARE_FILES = 40, 64
_starting = threading.RLock()
_running: set[Any] = set()


@contextmanager
def _clean_start(**more: str) -> Iterator[None]:
    """A child started in here has our environment, and does not run the main script again."""
    with _starting:
        environment = _ENVIRONMENT | more
        main, before = sys.modules["__main__"], {k: os.environ.get(k) for k in environment}
        sys.modules["__main__"] = ModuleType("__main__")
        os.environ.update(environment)
        try:
            yield
        finally:
            sys.modules["__main__"] = main
            for name, value in before.items():
                os.environ.pop(name) if value is None else os.environ.update({name: value})


def warm_up(kernels: bool = True, also: Sequence[str] = ()) -> Any:
    """Have the server begin its imports, and return the context that starts children.

    Only the first call chooses the modules. `also` names further ones.
    """
    # Forking is safe on Linux only, and the server needs a socket, whose path must be short.
    if sys.platform != "linux" or len(os.fsencode(tempfile.gettempdir())) > 70:
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver, resource_tracker

    with _clean_start(STOCHBOOK_PRELOAD=" ".join([*_COMPUTING, *_DRAWING * kernels, *also])):
        forkserver.set_forkserver_preload(["stochbook.engine.preload"])
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # Ctrl-C is ours to handle
        try:
            forkserver.ensure_running()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return multiprocessing.get_context("forkserver")


@atexit.register
def _stop_server() -> None:
    """After a refusal the server may still be importing, and would hold our output open."""
    module = sys.modules.get("multiprocessing.forkserver")
    if pid := getattr(getattr(module, "_forkserver", None), "_forkserver_pid", None):
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGTERM)


@contextmanager
def child(target: Callable[..., object], *arguments: Any) -> Iterator[Any]:
    """A process that runs `target(*arguments)`, and is killed when the block ends."""
    process = warm_up().Process(target=_guarded, args=(target, arguments))
    multiprocessing.current_process().daemon = False  # a Dask worker may otherwise have no child
    with _clean_start():
        process.start()
    _running.add(process)
    try:
        yield process
    finally:
        process.kill()
        process.join()
        _running.discard(process)


def _guarded(target: Callable[..., object], arguments: Sequence[Any]) -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    target(*arguments)


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _within_open_files(jobs: int) -> int:
    """Raise the limit on open files to suit `jobs`, or else return as many as it allows."""
    if sys.platform == "win32":
        return jobs
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)  # on macOS, 256 and no limit
    wanted = _SPARE_FILES + jobs * _FILES_PER_JOB
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return jobs
    with suppress(ValueError, OSError):
        raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        soft = raised
    allowed = max(1, (soft - _SPARE_FILES) // _FILES_PER_JOB)
    if allowed < jobs:
        from stochbook import console

        console.err.print(f"This system allows {soft} open files, so {allowed} jobs run at a time.")
    return allowed


def in_parallel(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int | None
) -> Iterator[tuple[Task, Outcome]]:
    """Each task with its outcome, as they finish. An error or Ctrl-C kills every child."""
    pool = ThreadPoolExecutor(_within_open_files(min(jobs or cores(), len(tasks)) or 1))
    futures = {pool.submit(work, task): task for task in tasks}
    try:
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for future in futures:
            while not future.done():
                for process in list(_running):
                    process.kill()
                with suppress(TimeoutError):
                    future.exception(0.1)
