"""The whole book: execute what changed, and have Jupyter Book render it."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock, Timeout

from lib.inputs import InputError
from lib.inputs.errors import unknown
from stochbook import console
from stochbook.book import links
from stochbook.book.renderer import Renderer
from stochbook.book.selection import Selection
from stochbook.engine.cache import Cache, fingerprint
from stochbook.engine.chapter import Chapter, dumps, results, tags
from stochbook.engine.execute import execute
from stochbook.engine.given import read_values
from stochbook.engine.processes import in_parallel, warm_up
from stochbook.errors import Failure
from stochbook.files import Output, check_writable, write_all
from stochbook.project import CHAPTERS, DEFAULTS, Project

Job = tuple[Chapter, dict[str, Any]]
Files = dict[str, bytes]


def build(
    project: Project,
    file: Path | None,
    out: Path | None,
    jobs: int | None,
    edition: Callable[[Project, list[Job]], Files] | None = None,
) -> Path:
    """Build the site, and return its folder. `edition` gives the sources of the students' site."""
    folder = out or project.build / ("student" if edition else "html")
    wanted = settled(project, file)
    check_writable(folder)
    output = Output(folder, "site")
    # Outside a copy of our book, _build/html may hold the site of another project.
    ours = out is None and (project.editable or output.was_written)
    output.check([] if ours else ["index.html"])
    with locked(project):
        if edition:
            with Renderer(project.build / "stage-student") as renderer:
                files = edition(*_with_questions(project, wanted))
                toc = yaml.safe_load(files["_toc.yml"])
                site = renderer.render(Selection(project, toc).files(files), project.root)
        else:
            site = full_site(project, wanted, jobs)
        output.publish(site, ours=ours)
    return folder


def _with_questions(project: Project, wanted: list[Job]) -> tuple[Project, list[Job]]:
    """Without tags, nothing tells the problems in a notebook from their solutions."""
    kept, left_out = [], []
    for chapter, changed in wanted:
        used = {tag for cell in chapter.notebook()["cells"] for tag in tags(cell)}
        if chapter.reports or used & {"question", "exercise"}:
            kept.append((chapter, changed))
        else:
            left_out.append(f"{CHAPTERS}/{chapter.name}")
            console.err.print(
                f"{chapter.name} is left out: no cell is tagged question or exercise."
            )
    return replace(project, left_out=tuple(left_out)), kept


def settled(project: Project, file: Path | None) -> list[Job]:
    """Every chapter of the book with its checked values. `file` maps chapters to parameters."""
    links.check_contents(project)
    given, beside, of_a_run = read_values(file) if file else ({}, Path(), "")
    given = {of_a_run: given} if of_a_run else given
    for name in given:
        if name not in project.book_chapters:
            raise unknown(f"chapter in the book, as named in {file},", name, project.book_chapters)
    wanted = []
    for name in project.book_chapters:
        chapter = Chapter.read(project.path(name))
        values = chapter.from_file(given.get(name), beside)
        with _naming(name):
            wanted.append((chapter, chapter.settle(values)))
    links.check(project, [chapter for chapter, _ in wanted])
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
    defaults: list[Job] = [
        (chapter, {}) for chapter, changed in wanted if changed and chapter.reports
    ]
    with Renderer(project.build / "stage") as renderer:
        notebooks = _executed(Cache(project.build / "cache"), wanted + defaults, jobs, renderer)
        chapters = {
            f"{CHAPTERS}/{c.name}.ipynb": nb for (c, _), nb in zip(wanted, notebooks, strict=False)
        }
        plain = zip(defaults, notebooks[len(wanted) :], strict=True)
        found = {c.name: results(json.loads(nb)) for (c, _), nb in plain}
        chapters[DEFAULTS] = json.dumps(found).encode()
        files = Selection.of(project).files(project.sources() | chapters)
        site = renderer.render(files, project.root)
    if project.editable:  # for `jupyter-book build .`
        write_all(project.root, {name: files[name] for name in chapters})
    return site


def _executed(cache: Cache, wanted: list[Job], jobs: int | None, renderer: Renderer) -> list[bytes]:
    keys = [fingerprint(*job) for job in wanted]
    found = [cache.get(job[0].name, key) or b"" for job, key in zip(wanted, keys, strict=True)]
    missing = [k for k, content in enumerate(found) if not content]
    if missing:
        warm_up()
        renderer.start()

    def work(k: int) -> bytes:
        with _naming(wanted[k][0].name):
            return dumps(execute(*wanted[k]))

    for k, content in console.tracked(in_parallel(work, missing, jobs), len(missing), "Executing"):
        # An ordinary notebook may itself have written some of the files that it names.
        key = keys[k] if wanted[k][0].reports else fingerprint(*wanted[k])
        cache.put(wanted[k][0].name, key, content)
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
