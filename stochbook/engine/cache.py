"""Executed notebooks, kept until something that they depend on changes."""

import hashlib
import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from stochbook.engine.chapter import Chapter
from stochbook.files import write_all
from stochbook.project import LIB, PACKAGE

KEPT_PER_CHAPTER = 4


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def source_digest(*places: Path) -> str:
    """Changes with the name or the content of any Python file in or below these folders."""
    parts = []
    for place in places:
        files = {path.relative_to(place).as_posix(): path for path in place.rglob("*.py")}
        for name, path in sorted(files.items()):
            # Git on Windows may change the line ends, which changes no result.
            parts += [name.encode(), path.read_bytes().replace(b"\r\n", b"\n")]
    return digest(*parts)


@cache
def computing_code() -> str:
    """Changes with any code of ours that can change an executed notebook."""
    return source_digest(LIB, PACKAGE / "engine")


def code_of(chapter: Chapter) -> str:
    """Changes with a chapter's notebook, its helper modules and the code that it runs on."""
    helpers = (part for name, content in chapter.helpers for part in (name.encode(), content))
    return digest(chapter.content, *helpers, computing_code().encode())


@cache
def environment() -> str:
    """Changes with Python's version, or with any installed package's."""
    packages = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    return digest(sys.version.encode(), " ".join(sorted(packages)).encode())


def fingerprint(chapter: Chapter, changed: Mapping[str, Any]) -> str:
    """Changes with the notebook, its parameters, its data and the code that it runs on."""
    data = [path.read_bytes() for path in chapter.data_files(changed).values()]
    for path in chapter.files_beside(changed):
        with path.open("rb") as file:
            data += [path.name.encode(), hashlib.file_digest(file, "sha256").digest()]
    values = json.dumps(changed, sort_keys=True, default=repr).encode()
    return digest(code_of(chapter).encode(), values, *data)


@dataclass(frozen=True)
class Cache:
    """A folder of entries. Each starts with its own digest, so a damaged one is simply missing."""

    folder: Path

    def _path(self, name: str, key: str) -> Path:
        return self.folder / name / digest(key.encode(), environment().encode())[:32]

    def get(self, name: str, key: str) -> bytes | None:
        path = self._path(name, key)
        if not path.is_file():
            return None
        check, _, content = path.read_bytes().partition(b"\n")
        path.touch()
        return content if check == digest(content).encode() else None

    def put(self, name: str, key: str, content: bytes) -> None:
        path = self._path(name, key)
        write_all(path.parent, {path.name: digest(content).encode() + b"\n" + content})
        by_age = sorted(path.parent.iterdir(), key=lambda entry: -entry.stat().st_mtime_ns)
        for old in by_age[KEPT_PER_CHAPTER:]:
            old.unlink()
