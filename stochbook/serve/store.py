"""The uploads and the finished runs, in a private folder of limited size."""

import re
import secrets
import shutil
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.machinery import all_suffixes
from os import getpid
from pathlib import Path

import psutil

from stochbook.serve.limits import MB, Limits, Refusal

#: No entry counts for less, so that the limit on the disk also limits their number.
_SMALLEST = 50_000
_PREFIX = "stochbook-serve-"


@dataclass
class _Entry:
    is_upload: bool
    expires: float
    size: int = _SMALLEST
    used: float = 0


class Store:
    """Each entry is a folder. An upload's name is a secret, and a run's is its key."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self._limits = folder, limits
        self._entries: dict[str, _Entry] = {}

    async def receive(self, name: str, announced: int, chunks: AsyncIterator[bytes]) -> str:
        """Keep an upload, and return the value that stands for it in an address."""
        self.admit(announced, announced + _SMALLEST)
        token = secrets.token_hex(16)
        entry = self._entries[token] = _Entry(True, time.monotonic() + self._limits.lifetime)
        path = self.folder / token / _file_name(name)
        try:
            path.parent.mkdir()
            with path.open("wb") as file:
                async for chunk in chunks:
                    self.admit(file.tell() + len(chunk), len(chunk))
                    entry.size += file.write(chunk)
        except BaseException:
            self._drop(token)
            raise
        return f"{token}/{path.name}"

    def admit(self, size: int, more: int) -> None:
        """Refuse an upload of this size, of which `more` bytes are not yet on the disk."""
        if size > self._limits.upload:
            limit = f"the limit here is {self._limits.upload / MB:g} MB"
            raise Refusal(413, f"The file is too large: {limit}. Use stochbook run for it.")
        if (
            more + sum(e.size for e in self._entries.values() if e.is_upload)
            > self._limits.disk / 2
        ):
            raise Refusal(503, "The server has no room for more uploads. Try again later.")
        self.make_room(more)

    def upload(self, value: str) -> Path | None:
        """The file that `receive` gave this value to, unless it has expired."""
        token, _, name = value.partition("/")
        entry = self._entries.get(token)
        if not entry or not entry.is_upload:
            return None
        return next((path for path in (self.folder / token).glob("*") if path.name == name), None)

    def result(self, key: str, name: str) -> Path | None:
        """A file of a finished run, if it is there."""
        if key not in self._entries or not (self.folder / key / name).is_file():
            return None
        self._entries[key].used = time.monotonic()
        return self.folder / key / name

    def keep(self, key: str, files: list[Path], uploads: list[Path]) -> None:
        """Take in files of a run. They expire no later than the uploads that they came from."""
        now, folder = time.monotonic(), self.folder / key
        ends = [self._entries.get(path.parent.name, _Entry(True, now)).expires for path in uploads]
        folder.mkdir(exist_ok=True)
        for path in files:
            path.replace(folder / path.name)
        size = _SMALLEST + sum(path.stat().st_size for path in folder.iterdir())
        self._entries[key] = _Entry(
            False, min(ends, default=now + self._limits.lifetime), size, now
        )
        with suppress(Refusal):  # the next new request is told
            self.make_room(0)

    def make_room(self, wanted: int) -> None:
        """Drop the runs that were used longest ago, but none that a reader is about to fetch."""
        free = self._limits.disk - sum(entry.size for entry in self._entries.values())
        if free >= wanted:
            return
        recent = time.monotonic() - self._limits.patience
        for name, entry in sorted(self._entries.items(), key=lambda pair: pair[1].used):
            if free < wanted and not entry.is_upload and entry.used < recent:
                self._drop(name)
                free += entry.size
        if free < wanted:
            raise Refusal(503, "The server has no room for more runs. Try again soon.")

    def expire(self) -> None:
        now = time.monotonic()
        for name in [name for name, entry in self._entries.items() if entry.expires <= now]:
            self._drop(name)

    def _drop(self, name: str) -> None:
        self._entries.pop(name, None)
        shutil.rmtree(self.folder / name, ignore_errors=True)


def _file_name(given: str) -> str:
    """A name that is safe as a file, and that neither Python nor Matplotlib would load."""
    last = re.split(r"[/\\]", given)[-1]
    name = "".join("_" if c in '<>:"|?*' or not c.isprintable() else c for c in last)
    name = name.encode()[-200:].decode(errors="ignore").strip(". ") or "data"
    return (
        name if "." in name and not name.lower().endswith(tuple(all_suffixes())) else f"{name}.txt"
    )


@contextmanager
def private_folder() -> Iterator[Path]:
    """A folder that only this user can read. Those of servers that were killed are removed."""
    for left in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*-*"):
        owner = left.name.removeprefix(_PREFIX).partition("-")[0]
        if owner.isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(left, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"{_PREFIX}{getpid()}-") as folder:
        yield Path(folder)
