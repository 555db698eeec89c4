"""Executing a notebook with papermill, in this environment's own Python."""

import json
import logging
import os
import re
import shlex
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from lib.inputs import InputError
from lib.suite.chapter import Chapter, Notebook, facts, shown, tags
from lib.suite.errors import Failure

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_kernels: set[Any] = set()
_quiet = logging.Logger("stochbook.kernel", logging.CRITICAL)


def execute(chapter: Chapter, changed: Mapping[str, Any]) -> Notebook:
    """The executed notebook. It holds no time and no path, so equal runs give equal bytes."""
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    original = chapter.notebook()
    with tempfile.TemporaryDirectory(prefix="sb") as scratch:
        managers: list[Any] = []
        try:
            executed = papermill.execute_notebook(
                nbformat.v4.to_notebook(nbformat.convert(nbformat.from_dict(original), 4)),
                None,
                parameters=dict(changed),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                kernel_manager_class=_manager(Path(scratch), managers),
                coalesce_streams=True,
                record_timing=False,
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "InputError":
                raise InputError(error.evalue) from None
            trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
            raise Failure(
                f"{chapter.name} failed in cell {error.cell_index + 1}:\n{trace}"
            ) from None
        except (DeadKernelError, RuntimeError):
            raise Failure(
                f"{chapter.name} stopped because its kernel died. It may have run out of memory."
            ) from None
        finally:
            for manager in managers:
                _kill(manager)
                _kernels.discard(manager)
    return tidied(json.loads(json.dumps(executed)), chapter.name, original["metadata"])


def _manager(scratch: Path, started: list[Any]) -> type:
    """A kernel manager that no installed kernelspec, profile or nearby module can lead astray."""
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager

    command = [sys.executable, "-P", "-Xfrozen_modules=off", "-m", "ipykernel_launcher"]
    options = ["--InteractiveShellApp.ignore_cwd=True", "--IPKernelApp.log_level=CRITICAL"]
    environment = {
        "IPYTHONDIR": str(scratch),
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONHASHSEED": "0",
    }
    spec = KernelSpec(
        argv=[*command, "-f", "{connection_file}", *options], env=environment, language="python"
    )

    class OwnPython(AsyncKernelManager):
        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings, connection_file=str(scratch / "kernel.json"), log=_quiet)
            self._kernel_spec = spec
            if os.name == "posix" and len(os.fsencode(scratch)) < 80:  # a socket's path is short
                self.transport, self.ip = "ipc", str(scratch / "k")
            started.append(self)
            _kernels.add(self)

    return OwnPython


def _kill(manager: Any) -> None:
    process = getattr(manager.provisioner, "process", None)
    if process is not None and process.poll() is None:
        with suppress(OSError):
            process.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))


def tidied(notebook: Notebook, name: str, metadata: Mapping[str, Any]) -> Notebook:
    """An executed notebook without what differs from run to run."""
    notebook["metadata"] = {key: value for key, value in metadata.items() if key != "papermill"}
    for number, cell in enumerate(notebook["cells"]):
        cell["metadata"].pop("papermill", None)
        if "injected-parameters" in tags(cell):
            cell["id"] = "injected-parameters"
        elif re.fullmatch(
            "([0-9a-f]{8})?", cell.get("id", "")
        ):  # made up at random, here or by an editor
            cell["id"] = f"cell-{number}"
    summaries = [facts(output) for output in shown(notebook, "summary")]
    if not summaries:
        raise InputError(f"{name} is not a chapter: it never calls report.summary().")
    # A copy of a chapter goes by its own name, whatever it passes to Report.
    line = f'"chapter": {json.dumps(name, ensure_ascii=False)},'
    for summary in summaries:
        summary["file"] = re.sub('"chapter": .*', lambda _: line, summary["file"], count=1)
    for table in map(facts, shown(notebook, "parameters")):
        table["command"] = shlex.join(
            ["stochbook", "run", name, *shlex.split(table["command"])[3:]]
        )
    return notebook


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int | None
) -> Iterator[tuple[Task, Outcome]]:
    """Each task with its outcome, as they finish. An error or Ctrl-C stops every kernel."""
    pool = ThreadPoolExecutor(jobs or cores())
    futures = {pool.submit(work, task): task for task in tasks}
    try:
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for future in futures:
            while not future.done():
                for manager in list(_kernels):
                    _kill(manager)
                with suppress(TimeoutError):
                    future.exception(0.1)
