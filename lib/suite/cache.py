"""Executed notebooks, kept until something that they depend on changes."""

import hashlib
import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from lib.suite.chapter import Chapter
from lib.suite.files import write_all
from lib.suite.project import LIB

KEPT_PER_CHAPTER = 4


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def code_digest(*patterns: str) -> str:
    """Changes when one of these files of `lib` does."""
    return digest(*(path.read_bytes() for p in patterns for path in sorted(LIB.glob(p))))


@cache
def computing_code() -> str:
    """Changes with any part of `lib` that can change an executed notebook."""
    return code_digest("*.py", "inputs/*.py", "models/*.py", "report/*.py", "suite/execute.py")


@cache
def environment() -> str:
    """Changes with Python's version, or with any installed package's."""
    packages = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    return digest(sys.version.encode(), " ".join(sorted(packages)).encode())


def fingerprint(chapter: Chapter, changed: Mapping[str, Any]) -> str:
    """Changes with the notebook, its parameters, its data and the code that it runs on."""
    data = [path.read_bytes() for path in chapter.data_files(changed).values()]
    values = json.dumps(changed, sort_keys=True).encode()
    return digest(chapter.content, values, *data, computing_code().encode())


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
