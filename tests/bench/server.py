"""A warm `stochbook serve` against `stochbook run`, under a whole class, and after many runs."""

import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
from commands import give
from measure import Row, timed
from serving import serving
from support import PROJECT, ROOT

READERS, RUNS = 30, 1000
GOALS = {"the numbers": 0.1, "the whole page": 1 / 3, "the same page again": 0.02}


def change(name, number):
    """Another seed, or another value for the one chapter that simulates nothing."""
    return f"alpha=0.7{number}" if name == "greenwood_matrix" else f"seed={number}"


def rerun(server, name, number):
    """Ask as the form does, and return the seconds until the numbers and until the page."""
    started, times = time.perf_counter(), []
    for suffix in (".numbers", ".progress", ""):
        while (answer := server.ask(f"/run/{name}{suffix}?{change(name, number)}")).status == 202:
            pass
        assert answer.status == 200, answer.text
        times.append(time.perf_counter() - started)
    assert 'data-rerun="ready"' in answer.text
    return times[0], times[2]


def one_reader(server):
    rows = {what: [] for what in GOALS}
    with tempfile.TemporaryDirectory() as scratch:
        give(scratch, "stochbook run greenwood_matrix")  # fills the caches of bytecode and fonts
        for name in PROJECT.book_chapters:
            theirs, _ = timed(partial(give, scratch, f"stochbook run {name} -p {change(name, 2)}"))
            ours = *rerun(server, name, 2), rerun(server, name, 2)[1]
            written = Path(scratch, f"results/{name}.json").read_bytes()
            assert server.ask(f"/run/{name}.json?{change(name, 2)}").content == written
            for (what, goal), seconds in zip(GOALS.items(), ours, strict=True):
                rows[what].append(Row(what, f"`stochbook run {name}`", seconds, theirs, goal))
    for what, found in rows.items():
        found.sort(key=lambda row: row.ratio)
        yield replace(found[len(found) // 2], work=f"{what}, the median chapter")
        if what != "the same page again":
            yield replace(found[-1], work=f"{what}, the worst chapter", goal=None)


def a_class(server):
    """All readers press Rerun together, and one more keeps opening a page of the book."""
    names, gate = PROJECT.book_chapters, threading.Barrier(READERS)

    def reader(k):
        gate.wait()
        return rerun(server, names[k % len(names)], 100 + k)

    def page():
        seconds, answer = timed(lambda: server.ask("/book/chapters/measles.html"))
        assert answer.status == 200
        time.sleep(0.1)
        return 1000 * seconds

    idle, busy = [page() for _ in range(20)], []
    with ThreadPoolExecutor(READERS) as pool:
        waiting = [pool.submit(reader, k) for k in range(READERS)]
        while not all(future.done() for future in waiting):
            busy.append(page())
    numbers, pages = (sorted(times) for times in zip(*(f.result() for f in waiting), strict=True))
    return (
        f"Half of the {READERS} readers had their numbers after {statistics.median(numbers):.1f} s "
        f"and all after {numbers[-1]:.1f} s, when {sum(t < numbers[-1] for t in pages)} of their "
        f"pages had been drawn. Half had their pages after {statistics.median(pages):.0f} s and "
        f"all after {pages[-1]:.0f} s. None got an error. Meanwhile a page of the book took "
        f"{statistics.median(busy):.0f} ms at the median and {max(busy):.0f} ms at most, against "
        f"a median of {statistics.median(idle):.0f} ms on the idle server."
    )


def many_runs(server):
    def megabytes():
        family = [psutil.Process(server.process.pid), *server.family()]
        return sum(process.memory_full_info().pss for process in family) / 1e6

    def run(k):
        suffix = "json" if k % 50 else "html"
        assert server.ask(f"/run/greenwood_size.{suffix}?seed={1000 + k}").status == 200

    before = megabytes()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, range(RUNS)))
    time.sleep(1)  # the last run's process ends
    return (
        f"The server's processes then held {before:.0f} MB. After {RUNS:,} further runs of "
        f"`greenwood_size`, one in fifty with its page, they held {megabytes():.0f} MB."
    )


def measure():
    with serving(ROOT) as server:
        return list(one_reader(server)), a_class(server), many_runs(server)
