"""The built book that is being served, and building it again when its sources change."""

import asyncio
import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lib.inputs import InputError
from stochbook import console
from stochbook.engine.cache import code_of, digest
from stochbook.engine.chapter import Chapter, facts, shown
from stochbook.engine.tasks import needs_kernel
from stochbook.project import CHAPTERS, Project


@dataclass(frozen=True)
class Served:
    """A chapter that readers may rerun. At its defaults it draws `pictures` figures and frames."""

    chapter: Chapter
    code: str
    page: Path
    needs_kernel: bool
    pictures: int


class Shelf:
    """The site, and the chapters from which it was built."""

    def __init__(self, project: Project, jobs: int | None) -> None:
        self.project, self.site = project, project.build / "html"
        self.chapters: dict[str, Served] = {}
        #: The sources that the site was built from, and "ready", "building" or "failed".
        self.version, self.state = "", "ready"
        # In a process of its own, a build can be stopped at any moment.
        self._command = [sys.executable, "-P", "-m", "stochbook", "book"]
        self._command += ["--jobs", str(jobs)] if jobs else []

    async def build(self) -> int:
        """Bring the site up to date, and return the exit status of `stochbook book`."""
        version, self.state = self._stamp(), "building"
        process = await asyncio.create_subprocess_exec(*self._command, stdout=subprocess.DEVNULL)
        try:
            status = await process.wait()
        finally:
            with suppress(ProcessLookupError):
                process.terminate()
            await process.wait()
        if not status:
            self.chapters, self.version = await asyncio.to_thread(self.read), version
        self.state = "failed" if status else "ready"
        return status

    def read(self) -> dict[str, Served]:
        """The chapters whose parameters have types. Only those can check a reader's values."""
        project, found = Project(self.project.root, self.project.build), {}
        for name in project.book_chapters:
            chapter, page = Chapter.read(project.path(name)), self.site / CHAPTERS / f"{name}.html"
            if chapter.typed:
                built = json.loads(page.with_suffix(".ipynb").read_bytes())
                sliders = (facts(output).get("slider") for output in shown(built, "figure"))
                pictures = sum(len(slider["values"]) if slider else 1 for slider in sliders)
                kernel = needs_kernel(chapter, built)
                found[name] = Served(chapter, code_of(chapter), page, kernel, pictures)
        return found

    async def watch(self) -> None:
        """Build whenever a source is saved. After a failure the last good site stays."""
        tried = self.version
        while self.project.editable:
            await asyncio.sleep(0.5)
            if (stamp := await asyncio.to_thread(self._stamp)) != tried:
                tried = stamp
                console.err.print("A source has changed, so the book is being built again.")
                with suppress(InputError, OSError):  # saved again meanwhile, and not yet whole
                    await self.build()
                failed = "The last good build is still being served."
                console.err.print("The book is up to date." if self.state == "ready" else failed)

    def _stamp(self) -> str:
        root, seen = self.project.root, []
        for pattern in ("_*.yml", "notebooks/**/*", "book/**/*"):
            for path in sorted(root.glob(pattern)):
                name = path.relative_to(root).as_posix()
                if "/." not in name and "/__" not in name and not name.startswith(CHAPTERS):
                    with suppress(OSError):
                        seen += [f"{name} {path.stat().st_mtime_ns}".encode()] * path.is_file()
        return digest(*seen)[:16]
