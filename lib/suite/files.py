"""Writing a set of files so that they appear whole or not at all."""

import json
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from lib.inputs import InputError, require

#: Lists what we wrote in a folder, which is all that we ever delete there.
MANIFEST = ".stochbook-files.json"
_UNFINISHED = ".stochbook-part"


def check_writable(folder: Path) -> None:
    """Refuse an output folder now, and not after the work is done."""
    nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    require(nearest.is_dir(), f"Cannot write to {folder}: {nearest} is not a folder.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None


def write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write each file under another name, then rename them all. Unchanged ones are left alone."""
    pending: dict[Path, Path] = {}
    try:
        for name, content in files.items():
            path = folder / name
            require(not path.is_dir(), f"Cannot write {path}: a folder has that name.")
            if not path.is_file() or path.read_bytes() != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                pending[path] = path.with_name(f".{path.name}.{os.getpid()}{_UNFINISHED}")
                pending[path].write_bytes(content)
        for path, unfinished in pending.items():
            unfinished.replace(path)
    finally:
        for unfinished in pending.values():
            unfinished.unlink(missing_ok=True)


def _written(folder: Path) -> set[str]:
    try:
        names = {str(name) for name in json.loads((folder / MANIFEST).read_bytes())}
    except (OSError, ValueError, TypeError):
        return set()
    return {name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())}


def publish(folder: Path, files: Mapping[str, bytes], *, ours: bool = False) -> None:
    """Make `folder` hold `files`, and drop what an earlier call wrote there that is not among them.

    Other files stay. One that is in the way is refused, unless the folder is `ours`.
    """
    earlier = _written(folder)
    for name, content in files.items():
        path = folder / name
        require(
            ours or name in earlier or not path.is_file() or path.read_bytes() == content,
            f"{path} was not written by stochbook, and would be replaced. Choose another --out.",
        )
    write_all(folder, {**files, MANIFEST: json.dumps(sorted(files), indent=0).encode()})
    for name in earlier - set(files):
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            (folder / name).parent.rmdir()


def read_all(folder: Path, skip: str = "") -> dict[str, bytes]:
    """Every file under a folder by its relative path, but none hidden or in the folder `skip`."""
    found = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    visible = (path for path in found if not any(part.startswith(".") for part in path.parts))
    return {
        path.as_posix(): (folder / path).read_bytes() for path in visible if path.parts[0] != skip
    }
