"""Which reruns are wanted, and which of them run next.

Everybody's numbers come before anybody's page. A rerun lives while readers keep asking after it.
"""

import asyncio
import shutil
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from lib.inputs import InputError
from stochbook import console
from stochbook.engine.tasks import Task
from stochbook.serve import work
from stochbook.serve.limits import Limits, Refusal
from stochbook.serve.process import carry_out
from stochbook.serve.rerun import Rerun, bad_input
from stochbook.serve.store import Store
from stochbook.serve.work import Order, Stage

_MAKES = {Stage.NUMBERS: (work.NUMBERS, work.RESULTS), Stage.PAGE: (work.BODY, work.NOTEBOOK)}


@dataclass(eq=False)
class Job:
    """One rerun, which all who ask for it share. It works in `folder`."""

    rerun: Rerun
    folder: Path
    asked: float = 0
    waiting: set[Stage] = field(default_factory=set)
    running: dict[Stage, threading.Event] = field(default_factory=dict)
    refusal: Refusal | None = None
    moved: asyncio.Event = field(default_factory=asyncio.Event)

    def stop(self) -> None:
        self.waiting.clear()
        for stop in self.running.values():
            stop.set()


class Queue:
    """At most `slots` processes run at a time. Only the event loop's thread calls this."""

    def __init__(self, store: Store, limits: Limits, slots: int) -> None:
        self._store, self._limits, self._slots = store, limits, slots
        self._jobs: dict[str, Job] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._threads = ThreadPoolExecutor(slots)
        self._closed = False

    def has(self, rerun: Rerun, stage: Stage) -> bool:
        return self._store.result(rerun.key, _MAKES[stage][0]) is not None

    def want(self, rerun: Rerun, last: Stage) -> None:
        """Have the stages up to `last` done, or raise the reason why they won't be."""
        stages = {stage for stage in _MAKES if stage <= last and not self.has(rerun, stage)}
        if not stages:
            return
        job = self._jobs.get(rerun.key) or self._admit(rerun)
        if job.refusal:  # a new one, since an exception grows each time that it is raised
            raise Refusal(job.refusal.status, str(job.refusal), job.refusal.fields)
        job.asked = time.monotonic()
        job.waiting |= ({Stage.PAGE} if rerun.served.needs_kernel else stages) - job.running.keys()
        self._dispatch()

    async def wait(self, rerun: Rerun, seconds: float) -> None:
        """Return when one of its stages ends, or after that long."""
        if job := self._jobs.get(rerun.key):
            with suppress(TimeoutError):
                await asyncio.wait_for(job.moved.wait(), seconds)

    def progress(self, rerun: Rerun, stage: Stage) -> dict[str, float]:
        """How many reruns are ahead of this one, or else what share of its pictures is drawn."""
        job = self._jobs[rerun.key]
        if stage in job.waiting:
            line = [other for other in self._jobs.values() if stage in other.waiting]
            return {"ahead": line.index(job) + len(self._tasks)}
        return {"drawn": min(1, work.pictures_begun(job.folder) / (rerun.served.pictures + 1))}

    def _admit(self, rerun: Rerun) -> Job:
        if self._closed:
            raise Refusal(503, "The server is stopping.")
        if (
            sum(bool(job.waiting or job.running) for job in self._jobs.values())
            >= self._limits.queue
        ):
            raise Refusal(503, f"{self._limits.queue} reruns are waiting already. Try again soon.")
        self._store.make_room(1)
        job = self._jobs[rerun.key] = Job(rerun, Path(tempfile.mkdtemp(dir=self._store.folder)))
        return job

    def _dispatch(self) -> None:
        for stage in Stage:
            for job in self._jobs.values():
                if stage in job.waiting and len(self._tasks) < self._slots:
                    job.waiting.remove(stage)
                    job.running[stage] = threading.Event()
                    self._tasks.add(asyncio.create_task(self._run(job, stage)))
                    if stage == Stage.PAGE and not job.rerun.served.needs_kernel:
                        job.waiting.add(Stage.ASSIST)

    async def _run(self, job: Job, stage: Stage) -> None:
        stop, rerun = job.running[stage], job.rerun
        try:
            loop = asyncio.get_running_loop()
            await loop.run_in_executor(self._threads, self._carry_out, job, stage, stop)
            stages = _MAKES if rerun.served.needs_kernel else _MAKES.keys() & {stage}
            if made := [job.folder / name for done in stages for name in _MAKES[done]]:
                self._store.keep(rerun.key, made, list(rerun.uploads.values()))
        except Exception as error:
            if stage != Stage.ASSIST and not stop.is_set():
                job.refusal, job.asked = _explained(error, rerun), time.monotonic()
                job.stop()
        del job.running[stage]
        if stage == Stage.PAGE:
            job.waiting.discard(Stage.ASSIST)
            job.running.get(Stage.ASSIST, stop).set()
        job.moved.set()
        job.moved.clear()
        self._tasks.discard(asyncio.current_task())
        self.tidy()

    def _carry_out(self, job: Job, stage: Stage, stop: threading.Event) -> None:
        served = job.rerun.served
        task, defaults = (
            Task.pack(served.chapter, job.rerun.changed, {}),
            served.page.with_suffix(".json"),
        )
        order = Order(stage, task, served.needs_kernel, job.rerun.query, defaults, job.folder)
        carry_out(order, self._limits, stop)

    def tidy(self) -> None:
        """Stop what was abandoned, forget what is over, and fill the free places."""
        for key, job in list(self._jobs.items()):
            if abandoned := time.monotonic() - job.asked > self._limits.patience:
                job.stop()
            if not (job.waiting or job.running) and (abandoned or not job.refusal):
                shutil.rmtree(self._jobs.pop(key).folder, ignore_errors=True)
        self._dispatch()

    async def close(self) -> None:
        self._closed = True
        for job in self._jobs.values():
            job.refusal = Refusal(503, "The server is stopping.")
            job.stop()
        await asyncio.gather(*self._tasks)
        self._threads.shutdown()


def _explained(error: Exception, rerun: Rerun) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, InputError):
        return bad_input(str(error), rerun.changed, rerun.uploads)
    name = rerun.served.chapter.name
    console.err.print(f"A rerun of {name} failed: {error}")  # it may name the server's files
    return Refusal(500, f"{name} failed with these values. The server's terminal says why.")
