"""A small book whose chapter misbehaves on request, on a server with one place and low limits."""

import os

import psutil
import pytest
from serving import serving
from shell import alive, small_book, wait_for

HANGS, DIES, SWELLS, FAILS, WAITS = range(95, 100)
MISBEHAVIOUR = f"""
import os, pathlib, time
here = pathlib.Path({{folder!r}})
with (here / "runs").open("a") as log:
    print(throws, seed, os.getpid(), file=log)
if throws == {DIES}:
    os._exit(1)
if throws == {FAILS}:
    raise ValueError(here)
ballast = b"x" * 900_000_000 if throws == {SWELLS} else b""
while throws in ({HANGS}, {SWELLS}) or (throws == {WAITS} and not (here / "go").exists()):
    time.sleep(0.02)
"""


def runs(book, throws):
    """The seed and the process of each run so far with this number of throws."""
    lines = [tuple(map(int, line.split())) for line in (book / "runs").read_text().splitlines()]
    return [line[1:] for line in lines if line[0] == throws]


def address(throws, seed=1, suffix="json"):
    return f"/run/sixes.{suffix}?throws={throws}&seed={seed}"


def faults_free_their_place(server, book):
    for throws, status, words in [
        (DIES, 500, "failed"),
        (FAILS, 500, "failed"),
        (SWELLS, 503, "MB"),
    ]:
        answer = server.ask(address(throws))
        assert answer.status == status
        assert words in answer.json["error"]
        assert str(book) not in answer.text
    assert f"ValueError: {book}" in server.log.read_text()
    left = server.send(address(HANGS))
    [(_, pid)] = wait_for(lambda: runs(book, HANGS))
    left.close()
    assert server.ask(address(2)).status == 200
    assert not psutil.pid_exists(pid)


def the_queue_is_shared_and_limited_and_numbers_come_first(server, book):
    waiting = [server.send(address(WAITS, 1, "html"))]
    wait_for(lambda: runs(book, WAITS))
    waiting += [server.send(address(WAITS, 1)), server.send(address(WAITS, 2))]
    assert server.ask(address(WAITS, 2, "numbers")).json == {"ahead": 1}
    full = server.ask(address(WAITS, 3))
    assert (full.status, full.headers["retry-after"]) == (503, "30")
    assert server.ask(address(2)).status == 200  # it is done already, and needs no place
    (book / "go").touch()
    assert [connection.getresponse().status for connection in waiting] == [200] * 3
    # Two runs for numbers, of which two readers shared the first, and only then a page.
    assert [seed for seed, _ in runs(book, WAITS)][:3] == [1, 2, 1]


def uploads_are_limited(server):
    assert server.ask("/upload?name=a.csv", b"x" * 400_001).status == 413
    assert server.ask("/upload?name=a.csv", iter([b"x" * 100_000] * 5)).status == 413
    assert server.ask("/upload/room?size=400001").status == 413
    assert not list(server.folder().rglob("a.csv"))
    statuses = [server.ask("/upload?name=a.csv", b"x" * 400_000).status for _ in range(6)]
    assert statuses == [200] * 4 + [503] * 2


def a_saved_notebook_is_served(server, book):
    path, first = book / "notebooks/sixes.ipynb", server.ask("/_serve/build").json["version"]
    good = path.read_text()
    path.write_text("{")
    wait_for(lambda: server.ask("/_serve/build").json["state"] == "failed")
    assert server.ask(address(3)).status == 200
    path.write_text(good.replace("Probability of at least", "Probability of not under"))
    wait_for(lambda: server.ask("/_serve/build").json["version"] != first)
    for page in ("/book/chapters/sixes.html", address(3)):
        assert "Probability of not under" in server.ask(page).text


def ctrl_c_leaves_nothing(server, book):
    waiting = server.send(address(HANGS, 2))
    wait_for(lambda: len(runs(book, HANGS)) == 2)
    family, folder = server.family(), server.folder()
    assert server.interrupt() == 0
    assert waiting.getresponse().status == 503
    wait_for(lambda: not any(map(alive, family)))
    assert not folder.exists()


def a_run_that_hangs_is_stopped(server):
    answer = server.ask(address(HANGS, 3))
    assert (answer.status, answer.headers["retry-after"]) == (503, "30")
    assert "over 1 seconds" in answer.json["error"]


@pytest.mark.skipif(os.name != "posix", reason="It sends Ctrl-C to a process group.")
def test_a_server_from_start_to_stop(here):
    """One story, because each start needs a built book."""
    book = small_book(here, MISBEHAVIOUR.format(folder=str(here)))
    limits = {"memory": 800_000_000, "queue": 2, "upload": 400_000, "disk": 4_000_000}
    with serving(book, jobs=1, seconds=10_000, patience=2, **limits) as server:
        faults_free_their_place(server, book)
        the_queue_is_shared_and_limited_and_numbers_come_first(server, book)
        uploads_are_limited(server)
        a_saved_notebook_is_served(server, book)
        ctrl_c_leaves_nothing(server, book)
    with serving(book, seconds=1) as server:
        a_run_that_hangs_is_stopped(server)
