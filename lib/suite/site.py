"""The whole book: execute what changed, and have Jupyter Book render it."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from lib.inputs import InputError
from lib.inputs.errors import unknown
from lib.inputs.files import read_parameter_file
from lib.suite import console
from lib.suite.cache import Cache, code_digest, digest, environment, fingerprint
from lib.suite.chapter import Chapter, dumps, results
from lib.suite.errors import Failure, uncoloured
from lib.suite.execute import execute
from lib.suite.files import Output, check_writable, read_all, write_all
from lib.suite.processes import in_parallel
from lib.suite.project import CHAPTERS, DEFAULTS, Project

Job = tuple[Chapter, dict[str, Any]]
Files = dict[str, bytes]
_JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


def build(
    project: Project, file: Path | None, out: Path | None, jobs: int | None, student: bool = False
) -> Path:
    """Build the site, and return the folder that it is in."""
    folder = out or project.build / ("student" if student else "html")
    wanted = settled(project, file)
    check_writable(folder)
    with locked(project):
        if student:
            from lib.suite.student import edition

            site = _render(project.build / "stage-student", edition(project, wanted))
        else:
            site = full_site(project, wanted, jobs)
        Output(folder, "site").publish(site, ours=out is None)
    return folder


def settled(project: Project, file: Path | None) -> list[Job]:
    """Every chapter of the book with its checked values. `file` maps chapters to parameters."""
    given = read_parameter_file(file) if file else {}
    for name in given:
        if name not in project.book_chapters:
            raise unknown(f"chapter in the book, as named in {file},", name, project.book_chapters)
    wanted = []
    for name in project.book_chapters:
        chapter = project.chapter(name)
        values = chapter.from_file(given.get(name), file) if file else {}
        with _naming(name):
            wanted.append((chapter, chapter.settle(values)))
    return wanted


@contextmanager
def _naming(chapter: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{chapter}: {error}") from None


@contextmanager
def locked(project: Project) -> Iterator[None]:
    """One build at a time uses the build folder. Another waits its turn."""
    check_writable(project.build)
    project.build.mkdir(exist_ok=True)
    lock = FileLock(project.build / "build.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        console.err.print("Waiting for another build in this folder to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def full_site(project: Project, wanted: list[Job], jobs: int | None) -> Files:
    """Every file of the site."""
    # Published answers are set beside the results at the defaults, whatever this build uses.
    defaults: list[Job] = [(chapter, {}) for chapter, changed in wanted if changed]
    notebooks = _executed(Cache(project.build / "cache"), wanted + defaults, jobs)
    chapters = {
        f"{CHAPTERS}/{c.name}.ipynb": nb for (c, _), nb in zip(wanted, notebooks, strict=False)
    }
    plain = zip(defaults, notebooks[len(wanted) :], strict=True)
    chapters[DEFAULTS] = json.dumps(
        {c.name: results(json.loads(nb)) for (c, _), nb in plain}
    ).encode()
    site = _render(project.build / "stage", project.sources() | chapters)
    if project.editable:  # for `jupyter-book build .`
        write_all(project.root, chapters)
    return site


def _executed(cache: Cache, wanted: list[Job], jobs: int | None) -> list[bytes]:
    keys = [fingerprint(*job) for job in wanted]
    found = [cache.get(job[0].name, key) or b"" for job, key in zip(wanted, keys, strict=True)]
    missing = [k for k, content in enumerate(found) if not content]

    def work(k: int) -> bytes:
        with _naming(wanted[k][0].name):
            return dumps(execute(*wanted[k]))

    for k, content in console.tracked(in_parallel(work, missing, jobs), len(missing), "Executing"):
        cache.put(wanted[k][0].name, keys[k], content)
        found[k] = content
    console.err.print(f"Executed {len(missing)} of {len(wanted)} notebooks.")
    wrong = [
        f"{chapter.name} {key}"
        for (chapter, _), content in zip(wanted, found, strict=True)
        for key, entry in results(json.loads(content)).items()
        if entry.get("verdict") == "disagrees"
    ]
    if wrong:
        raise Failure(f"A simulation disagrees with its check, which is a bug: {', '.join(wrong)}.")
    return found


def _summed(files: Mapping[str, bytes]) -> str:
    return digest(*(part for name in sorted(files) for part in (name.encode(), files[name])))


def _render(stage: Path, sources: Files) -> Files:
    """Run Jupyter Book on a copy of the sources, reusing as much of the last run as is sound."""
    built, stamp = stage / "_build", stage / "_build/stamp"
    # Sphinx notices a changed page, but not changed code, a removed page or a damaged file.
    renderer = digest(
        code_digest("suite/*.py", "report/*.py").encode(),
        environment().encode(),
        " ".join(sorted(sources)).encode(),
        _summed(
            {n: c for n, c in sources.items() if not n.endswith((".md", ".ipynb", ".json"))}
        ).encode(),
    )
    earlier = stamp.read_text(errors="replace").split() if stamp.is_file() else []
    site = read_all(built / "html")
    sound = earlier[:2] == [renderer, _summed(site)]
    if sound and earlier[2:] == [_summed(sources)]:
        return site
    stamp.unlink(missing_ok=True)
    if not sound and stage.exists():
        shutil.rmtree(stage)
    write_all(stage, sources)
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", ".", "-W", "--keep-going", "-q"]
    with console.err.status("Rendering"):
        done = subprocess.run(command, cwd=stage, capture_output=True, text=True, errors="replace")
    if done.returncode:
        cause = done.stderr.partition("Traceback (most")[0].strip() or done.stderr[-3000:]
        cause = uncoloured(cause).replace(f"{stage}/", "")
        raise Failure(f"Jupyter Book failed:\n{cause}")
    site = read_all(built / "html")
    stamp.write_text(f"{renderer} {_summed(site)} {_summed(sources)}")
    return site
