import asyncio
import time

import pytest

from stochbook.serve.limits import Limits, Refusal
from stochbook.serve.store import Store


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    return now


def keep(store, key, size, uploads=()):
    made = store.folder / "results.json"
    made.write_bytes(b"x" * size)
    store.keep(key, [made], list(uploads))


def test_an_upload_expires_and_takes_its_results_with_it(tmp_path, clock):
    async def chunks():
        yield b"1,2"

    store = Store(tmp_path, Limits(lifetime=100))
    value = asyncio.run(store.receive("a.csv", 3, chunks()))
    assert store.upload(value).read_bytes() == b"1,2"
    clock[0] = 60
    keep(store, "private", 1, [store.upload(value)])
    keep(store, "plain", 1)
    assert store.upload("plain/results.json") is None
    clock[0] = 101
    store.expire()
    assert (store.upload(value), store.result("private", "results.json")) == (None, None)
    assert [path.name for path in tmp_path.iterdir()] == ["plain"]


def test_a_full_disk_drops_the_run_used_longest_ago_or_else_refuses(tmp_path, clock):
    store = Store(tmp_path, Limits(disk=1_000_000))
    for key in "abc":
        keep(store, key, 400_000)
        clock[0] += 10
        store.result("a", "results.json")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "c"]
    store.result("c", "results.json")
    with pytest.raises(Refusal) as refused:
        store.make_room(500_000)
    assert refused.value.status == 503
