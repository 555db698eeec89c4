"""Files that wait on disk to be published, since those of a large class won't fit in memory."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from stochbook.pages import standalone


class Spool(Mapping[str, bytes]):
    """Files by name, kept in `folder`. MathJax is most of each page, so it is held only once."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._mathjax = folder, standalone.mathjax().read_bytes()
        self._places: dict[str, tuple[Path, int]] = {}

    def add(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            head, found, tail = content.partition(self._mathjax)
            path = self._folder / str(len(self._places))
            path.write_bytes(head + tail)
            self._places[name] = path, len(head) if found else -1

    def __getitem__(self, name: str) -> bytes:
        path, cut = self._places[name]
        content = path.read_bytes()
        return content if cut < 0 else content[:cut] + self._mathjax + content[cut:]

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
