"""From an address to a rerun: a chapter of the book, with values that have passed every check."""

import json
import os
import re
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from lib.inputs import InputError, require
from lib.inputs.parameters import kinds, require_declared, spell
from stochbook.engine.cache import digest
from stochbook.engine.chapter import Chapter
from stochbook.serve.limits import Refusal
from stochbook.serve.shelf import Served
from stochbook.serve.store import Store

#: The checks of a chapter may change the path from which modules are imported.
_checking = threading.Lock()


@dataclass(frozen=True)
class Rerun:
    """`changed` holds the values that are not defaults, and `uploads` the files among them."""

    served: Served
    changed: dict[str, Any]
    uploads: dict[str, Path]

    @property
    def key(self) -> str:
        """The same for equal requests, however their values are spelled or ordered."""
        parts = self.served.chapter.name, self.served.code, json.dumps(self.changed)
        return digest(*map(str.encode, parts))

    @property
    def query(self) -> str:
        values = {name: spell(value) for name, value in self.changed.items()}
        values |= {name: f"{path.parent.name}/{path.name}" for name, path in self.uploads.items()}
        return urlencode(values, quote_via=quote)


def asked(served: Served, pairs: Sequence[tuple[str, str]], store: Store) -> Rerun:
    """The rerun that a query asks for, or a refusal with the messages of `stochbook run`."""
    chapter, errors = served.chapter, {}
    given: dict[str, str] = {}
    uploads: dict[str, Path] = {}
    for name, text in ((name.strip(), text.strip()) for name, text in pairs):
        try:
            require_declared(chapter.declared, [name])
            require(name not in given, f"{name} is set twice.")
            if _holds_files(chapter.declared[name].kind) and not kinds.is_unset(text):
                uploads[name] = _uploaded(chapter, name, text, store)
            given[name] = str(uploads.get(name, text))
            chapter.declared[name].parse(given[name])
        except InputError as error:
            errors[name] = str(error)
    if errors:
        raise Refusal(400, next(iter(errors.values())), errors)
    try:
        with _checking:
            return Rerun(served, chapter.settle(given), uploads)
    except InputError as error:
        raise bad_input(str(error), given, uploads) from None


def _holds_files(kind: kinds.Kind) -> bool:
    inner = getattr(kind, "kind", None) or getattr(kind, "item", None)
    return _holds_files(inner) if inner else isinstance(kind, kinds.ExistingFile)


def _uploaded(chapter: Chapter, name: str, value: str, store: Store) -> Path:
    """The value is only looked up among the uploads, so no answer tells of any other file."""
    require(chapter.takes_file(name), f"{name} is a list of files, which only stochbook run takes.")
    if not (path := store.upload(value)):
        raise InputError(
            f"{name} must be an uploaded file, and this one is unknown or has expired. "
            "Choose the file again."
        )
    return path


def bad_input(message: str, given: Mapping[str, Any], uploads: Mapping[str, Path]) -> Refusal:
    """The message belongs beside the field that it names first. A file is named as it was sent."""
    for path in uploads.values():
        message = message.replace(f"{path.parent}{os.sep}", "")
    signs = {name: rf"\b{name}=" for name in given}
    signs |= {name: rf"\b{name}=|{re.escape(path.name)}" for name, path in uploads.items()}
    places = {n: found.start() for n, sign in signs.items() if (found := re.search(sign, message))}
    mentioned = [name for name in given if re.search(rf"\b{name}\b", message)]
    field = min(places, key=places.__getitem__, default=next(iter([*uploads, *mentioned]), ""))
    return Refusal(400, message, {field: message} if field else {})
