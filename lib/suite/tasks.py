"""One run of a chapter that carries all its inputs, so that any machine can do it."""

import os
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, TypeVar

from lib.inputs import InputError
from lib.inputs.files import read_bytes
from lib.suite import processes
from lib.suite.chapter import Chapter, Notebook, results_file, source
from lib.suite.errors import Failure
from lib.suite.execute import execute

Outcome = TypeVar("Outcome")
DATA_BYTES = 100_000_000


@dataclass(frozen=True)
class Task:
    """A chapter, its changed values, and the content of the files that they name."""

    chapter: Chapter
    changed: dict[str, Any]
    files: dict[str, bytes]

    @classmethod
    def pack(cls, chapter: Chapter, changed: Mapping[str, Any], read: dict[Path, bytes]) -> "Task":
        """Files go by their names alone. `read` lets tasks share one copy of each."""
        paths = chapter.data_files(changed)
        read |= {path: read_bytes(path, DATA_BYTES) for path in set(paths.values()) - read.keys()}
        files = {path.name: read[path] for path in paths.values()}
        if len(files) < len(set(paths.values())):
            raise InputError(f"{' and '.join(paths)} need files with different names.")
        return cls(chapter, {**changed, **{name: p.name for name, p in paths.items()}}, files)

    @contextmanager
    def _unpacked(self) -> Iterator[str]:
        with tempfile.TemporaryDirectory(prefix="sb") as folder:
            for name, content in self.files.items():
                Path(folder, name).write_bytes(content)
            yield folder

    def notebook(self) -> Notebook:
        """The notebook, executed by papermill."""
        with self._unpacked() as folder:
            return execute(self.chapter, self.changed, folder)

    def results_file(self) -> str:
        """The same numbers, with no figure drawn, and with no kernel unless a cell needs one."""
        return self.apart(_results) if _is_plain(self.chapter) else results_file(self.notebook())

    def apart(self, work: Callable[["Task"], Outcome]) -> Outcome:
        """The outcome of `work`, done in a process of its own that stands beside the files."""
        ours, theirs = Pipe(duplex=False)
        with self._unpacked() as folder, processes.child(_send, work, self, folder, theirs), ours:
            theirs.close()
            try:
                outcome = ours.recv()
            except EOFError:
                outcome = Failure("Its process died. It may have run out of memory.")
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


def _is_plain(chapter: Chapter) -> bool:
    code = [source(c) for c in chapter.notebook()["cells"] if c["cell_type"] == "code"]
    try:
        for cell in code:
            compile(cell, "", "exec")
    except SyntaxError:
        return False
    return not any("get_ipython" in cell for cell in code)


def _results(task: Task) -> str:
    from lib.suite.compute import compute

    return results_file(compute(task.chapter, task.changed))


def _send(work: Callable[[Task], object], task: Task, folder: str, answer: Any) -> None:
    os.chdir(folder)
    try:
        answer.send(work(task))
    except InputError as error:
        answer.send(InputError(str(error)))
    except Exception as error:
        answer.send(Failure(traceback.format_exception_only(error)[-1].strip()))


def attempt(work: Callable[[Task], Outcome], task: Task) -> Outcome | Exception:
    """The outcome of the work, or the error that explains why there is none."""
    try:
        return work(task)
    except (InputError, Failure) as error:
        return error


def run_all(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int | None, scheduler: str | None
) -> Iterator[tuple[int, Outcome | Exception]]:
    """Each task's index with its outcome or its error, as they finish, here or on a cluster."""
    if scheduler:
        from lib.suite.cluster import on_cluster

        return on_cluster(work, tasks, scheduler)
    return processes.in_parallel(lambda k: attempt(work, tasks[k]), range(len(tasks)), jobs)
