"""The files in what the lecturer names: single files, folders and zips.

A zip is read in memory, one member at a time. A member's name is only ever a label, so no name
can lead outside a folder. The limits count the bytes that come out, whatever the zip declares.
"""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath

from lib.inputs import InputError, require
from lib.inputs.tables.text import read_bytes
from stochbook.teaching.marking.origins import Origin

MOST_FILE_BYTES = 50_000_000
MOST_FILES, MOST_BYTES = 20_000, 2_000_000_000
#: Of one zip inside a zip or a folder, with the zips inside it.
MOST_INNER_FILES, MOST_INNER_BYTES, DEEPEST = 2_000, 100_000_000, 3

_READ = {"", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".ipynb", ".json", ".zip"}
_LITTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


@dataclass(frozen=True)
class File:
    """A file that was handed in. One that is of no kind that we read has no content."""

    name: str  # its path, through any zips
    origin: Origin | None = None
    modified: tuple[int, ...] = ()
    direct: bool = False  # named on the command line
    content: bytes | None = None
    problem: str = ""


@dataclass(frozen=True)
class Source:
    """A file that is still to be read."""

    file: File
    read: Callable[[], bytes]


class Exceeded(InputError):
    """A zip holds more than its limit."""


@dataclass
class Budget:
    """Counts what is unpacked from one zip."""

    name: str
    most_bytes: int
    most_files: int = MOST_INNER_FILES
    bytes: int = 0
    files: int = 0

    def spend(self, bytes: int = 0, files: int = 0) -> None:
        self.bytes, self.files = self.bytes + bytes, self.files + files
        if self.bytes > self.most_bytes:
            limit = f"{self.most_bytes / 1e6:,g} MB"
            raise Exceeded(f"{self.name} is too large: the limit is {limit} when unpacked.")
        if self.files > self.most_files:
            raise Exceeded(f"{self.name} has too many files: the limit is {self.most_files:,}.")


def sources(paths: Sequence[Path], skip: Sequence[Path]) -> list[Source]:
    """Every file that the paths hold. In a folder, the files and folders in `skip` do not count."""
    found: list[Source] = []
    for path in dict.fromkeys(paths):
        require(path.exists(), f"Cannot read {path}: there is no such file or folder.")
        if path.is_dir():
            found += _of_folder(path, [place.resolve() for place in skip])
        else:
            found += _of_download(path) or [_on_disk(path, direct=True)]
    return found


def _of_download(path: Path) -> list[Source]:
    """The files in a zip, unless it is damaged, or is one that a platform names for a student."""
    if path.suffix.lower() != ".zip":
        return []
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE:
        return []
    if Origin.of(path.as_posix()) and not any(map(Origin.of, archive.namelist())):
        return []
    return _members(archive, File(path.as_posix()), Budget(str(path), MOST_BYTES, MOST_FILES))


def _is_litter(parts: Iterable[str]) -> bool:
    hidden = (".", "~$")
    return any(p.casefold() in _LITTER or (p.startswith(hidden) and p != "..") for p in parts)


def _of_folder(folder: Path, skip: Sequence[Path]) -> Iterator[Source]:
    skip = [place for place in skip if not folder.resolve().is_relative_to(place)]
    for path in sorted(folder.rglob("*")):
        wanted = path.is_file() and not _is_litter(path.relative_to(folder).parts)
        if wanted and not any(map(path.resolve().is_relative_to, skip)):
            yield _on_disk(path, direct=False)


def _on_disk(path: Path, direct: bool) -> Source:
    modified = datetime.fromtimestamp(path.stat().st_mtime).timetuple()[:6]
    name = path.as_posix().encode(errors="replace").decode()
    file = File(name, Origin.of(name), modified, direct)
    return Source(file, partial(read_bytes, path, MOST_FILE_BYTES))


def _members(archive: zipfile.ZipFile, outer: File, budget: Budget) -> list[Source]:
    budget.spend(files=len(archive.infolist()))
    found = []
    for member in archive.infolist():
        name = _name(member)
        if not name.endswith("/") and not _is_litter(name.split("/")):
            origin, modified = outer.origin or Origin.of(name), outer.modified or member.date_time
            file = File(f"{outer.name}/{name}", origin, modified)
            found.append(Source(file, partial(_extract, archive, member, budget)))
    return found


def _name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so, and some write backslashes."""
    try:
        name = member.filename.encode("cp437").decode()
    except UnicodeError:
        name = member.filename
    return name.replace("\\", "/").removeprefix("./")


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, budget: Budget) -> bytes:
    require(not member.flag_bits & 1, "The file has a password.")
    require(  # Python cannot bound what the other methods unpack at once
        member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED),
        "The file is packed by another method than Deflate.",
    )
    try:
        with archive.open(member) as stream:
            content = stream.read(MOST_FILE_BYTES + 1)
    except _DAMAGE:
        raise InputError("The file is damaged.") from None
    budget.spend(len(content))
    limit = f"{MOST_FILE_BYTES / 1e6:g} MB"
    require(len(content) <= MOST_FILE_BYTES, f"The file is too large: the limit is {limit}.")
    return content


def opened(source: Source, budget: Budget | None = None, depth: int = 0) -> Iterator[File]:
    """A file with its content or its problem. A zip gives the files in it."""
    file, suffix = source.file, PurePosixPath(source.file.name).suffix.lower()
    if suffix not in _READ and not file.direct:
        yield file
        return
    try:
        content = source.read()
    except Exceeded:
        raise
    except InputError as error:
        yield replace(file, problem=str(error))
        return
    if suffix != ".zip":
        yield replace(file, content=content)
        return
    try:
        yield from list(_inner(file, content, budget, depth + 1))
    except InputError as error:
        if budget and isinstance(error, Exceeded):
            raise
        yield replace(file, problem=str(error))


def _inner(file: File, content: bytes, budget: Budget | None, depth: int) -> Iterator[File]:
    require(depth <= DEEPEST, f"The zip lies inside too many others: the limit is {DEEPEST}.")
    budget = budget or Budget("The zip", MOST_INNER_BYTES)
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _DAMAGE:
        raise InputError("The zip is damaged.") from None
    members = _members(archive, file, budget)
    require(members, "The zip is empty.")
    for member in members:
        yield from opened(member, budget, depth)


def repacked(workbook: bytes) -> bytes:
    """A workbook is a zip too. This one holds only what was read within the limit."""
    budget, packed = Budget("The workbook", MOST_FILE_BYTES), io.BytesIO()
    try:
        archive = zipfile.ZipFile(io.BytesIO(workbook))
    except _DAMAGE:
        raise InputError("The workbook is damaged.") from None
    members = {member.filename: member for member in archive.infolist()}
    budget.spend(files=len(members))
    with zipfile.ZipFile(packed, "w") as copy:
        for name, member in members.items():
            copy.writestr(name, _extract(archive, member, budget))
    return packed.getvalue()
