"""One run of a chapter that carries all its inputs, so that any machine can do it."""

import os
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, TypeVar

from lib.inputs import InputError
from lib.inputs.tables.text import read_bytes
from stochbook.engine import processes
from stochbook.engine.chapter import Chapter, Notebook, facts, results_file, source
from stochbook.engine.execute import execute
from stochbook.errors import Failure
from stochbook.files import write_all

Outcome = TypeVar("Outcome")
DATA_BYTES = 100_000_000


@dataclass(frozen=True)
class Task:
    """A chapter, its changed values, and the content of the files that they name.

    It runs in a folder of its own, which holds those files and the chapter's helper modules.
    """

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
        names = {name: path.name for name, path in paths.items()}
        return cls(replace(chapter, folder="."), {**changed, **names}, files)

    @contextmanager
    def unpacked(self) -> Iterator[str]:
        """The folder in which it runs."""
        with tempfile.TemporaryDirectory(prefix="sb") as folder:
            write_all(Path(folder), self.files | dict(self.chapter.helpers))
            yield folder

    def notebook(self) -> Notebook:
        """The notebook, executed by papermill."""
        with self.unpacked() as folder:
            return execute(self.chapter, self.changed, folder)

    def results_file(self) -> str:
        """The same numbers, with no figure drawn, and with no kernel unless a cell needs one."""
        return results_file(self.notebook()) if needs_kernel(self.chapter) else self.apart(_results)

    def apart(self, work: Callable[["Task"], Outcome]) -> Outcome:
        """The outcome of `work`, done in a process of its own that stands beside the files."""
        ours, theirs = Pipe(duplex=False)
        with self.unpacked() as folder, processes.child(_send, work, self, folder, theirs), ours:
            theirs.close()
            try:
                outcome = ours.recv()
            except EOFError:
                outcome = Failure("Its process died. It may have run out of memory.")
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


def needs_kernel(chapter: Chapter, executed: Notebook | None = None) -> bool:
    """Whether a cell is not plain Python, or `executed` has an output that only a kernel gives."""
    outputs = (out for cell in (executed or {}).get("cells", []) for out in cell.get("outputs", []))
    if any(not facts(out) and out["output_type"] != "stream" for out in outputs):
        return True
    code = [source(c) for c in chapter.notebook()["cells"] if c["cell_type"] == "code"]
    try:
        for cell in code:
            compile(cell, "", "exec")
    except SyntaxError:
        return True
    return any("get_ipython" in cell for cell in code)


def _results(task: Task) -> str:
    from stochbook.engine.compute import compute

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
