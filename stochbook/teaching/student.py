"""What a student receives. It is built from a list of what may go in, and never from an answer."""

import ast
import posixpath
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import yaml

from stochbook import console
from stochbook.engine.chapter import Cell, Chapter, Notebook, dumps, facts, shown, source, tags
from stochbook.engine.compute import compute
from stochbook.engine.tasks import Task
from stochbook.errors import Failure
from stochbook.pages import layout, questions
from stochbook.pages.pieces import SETUP
from stochbook.project import CHAPTERS, PARTS, SHIPPED, Project, pages
from stochbook.teaching import asking, workbook
from stochbook.teaching.given import Given, gather
from stochbook.teaching.statements import binds

#: Besides the chapters, the pages that hold no answer.
_PAGES = (f"{CHAPTERS}/", f"{PARTS}/", "book/notation")
_LANDING = "book/student.md"
_LINK = rb"\[([^][]*)\]\(([\w./-]+\.md)(#[\w-]*)?\)"


def _outline(chapter: Chapter, changed: Mapping[str, Any]) -> Notebook:
    """The opening, the setup cells, and each question and exercise with a cell to work in."""
    notebook = chapter.notebook()
    cells: list[Cell] = []
    heading, opening = None, True
    for cell in layout.with_headings_apart(notebook["cells"]):
        asks = cell["cell_type"] == "markdown" and {"question", "exercise"} & set(tags(cell))
        if cell["cell_type"] == "heading" and not source(cell).startswith("# "):
            heading, opening = cell if source(cell).startswith("## ") else heading, False
        elif cell["cell_type"] == "code" and SETUP & set(tags(cell)):
            code = source(cell)
            code = _with_defaults(code, changed) if "parameters" in tags(cell) else code
            cells += [*_prose(heading), workbook.code(code, *tags(cell))]
            heading = None
        elif asks:
            cells += [*_prose(heading), *_prose(cell), workbook.code("")]
            heading = None
        elif opening and cell["cell_type"] != "code" and set(tags(cell)) <= {"goals"}:
            cells += _prose(cell)
    kept = {name: notebook["metadata"].get(name, {}) for name in ("kernelspec", "language_info")}
    return workbook.numbered({"metadata": kept, "nbformat": 4, "nbformat_minor": 5}, cells)


def _prose(cell: Cell | None) -> list[Cell]:
    if cell is None:
        return []
    images = {"attachments": cell["attachments"]} if cell.get("attachments") else {}
    return [workbook.prose(source(cell), *tags(cell)) | images]


def _with_defaults(cell: str, values: Mapping[str, Any]) -> str:
    """A parameters cell with `values` as its defaults, and without the ranges of handouts."""
    lines = cell.encode().split(b"\n")
    for node in reversed(ast.parse(cell).body):
        if (
            isinstance(node, ast.AnnAssign | ast.Assign)
            and (name := "".join(binds(node))) in values
        ):
            last = (node.end_lineno or node.lineno) - 1
            kind = f": {ast.unparse(node.annotation)}" if isinstance(node, ast.AnnAssign) else ""
            declared = f"{name}{kind} = {values[name]!r}".encode()
            lines[node.lineno - 1 : last + 1] = [declared + lines[last][node.end_col_offset :]]
    return re.sub(r"(?m);\s*vary \S+\s*?$", "", b"\n".join(lines).decode())


def prepared(chapter: Chapter, changed: Mapping[str, Any]) -> tuple[Notebook, Given]:
    """The `sheet`, and what its setup cells give. No other code of the chapter is run."""
    start = _outline(chapter, changed)
    code = [cell for cell in start["cells"] if cell["cell_type"] == "code"]
    # With no setup cell, the parameters may need an import that only the solution makes.
    can_run = any("setup" in tags(cell) for cell in code)
    for cell in code:  # no kernel is here to run a magic
        cell["source"] = re.sub(r"(?m)^[%!].*$", "", source(cell)) if can_run else ""
    start["cells"].append(workbook.code("display(dict(globals()), raw=True)") | {"id": "names"})
    notebook = compute(replace(chapter, content=dumps(start)), {}, finished=False)
    names = notebook["cells"].pop()["outputs"][0]["data"]
    for output in shown(notebook, "parameters"):
        del facts(output)["command"]  # that command would print the answers
    setup = [source(cell) for cell in code if not {"parameters", "checks"} & set(tags(cell))]
    return questions.with_values(notebook), gather(chapter, changed, setup, names)


def sheet(chapter: Chapter, changed: Mapping[str, Any]) -> Notebook:
    """The opening, the table of parameters, and the questions and exercises with their values."""
    return prepared(chapter, changed)[0]


def warn_of_lost(given: Given) -> None:
    """Tell the lecturer what their setup cells define and the students won't have."""
    if given.lost:
        console.err.print(
            f"Warning: the students' notebook of {given.chapter} lacks {', '.join(given.lost)}, "
            "which would need more than NumPy, SciPy and Matplotlib. "
            "Choose what they get with report.hand_out."
        )


def _starter(chapter: Chapter, changed: Mapping[str, Any]) -> Notebook:
    """A chapter of the student edition, which is both its page and its download."""
    start, given = prepared(chapter, changed)
    warn_of_lost(given)
    items = []
    if any("question" in tags(cell) for cell in start["cells"]):
        try:
            items = asking.items_alone(Task.pack(chapter, changed, {}))
        except Failure as error:
            console.err.print(f"Warning: {chapter.name} gets no cell for answers. {error}")
    return workbook.with_answers(workbook.build(start, given, files_beside=False), items, "")


def edition(project: Project, wanted: list[tuple[Chapter, dict[str, Any]]]) -> dict[str, bytes]:
    """The sources of the student edition."""
    sources = project.sources()

    def pruned(entry: Any) -> Any:
        if isinstance(entry, list):
            return [pruned(e) for e in entry if any(p.startswith(_PAGES) for p in pages(e))]
        return {key: pruned(v) if isinstance(v, list) else v for key, v in entry.items()}

    toc, landing = pruned(project.toc), sources.get(_LANDING) or (SHIPPED / _LANDING).read_bytes()
    files = {n: c for n, c in sources.items() if n.startswith((*_PAGES, "book/static/", "_config"))}
    files |= {"_toc.yml": yaml.safe_dump(toc).encode(), f"{next(pages(toc))}.md": landing}
    for chapter, changed in wanted:
        files[f"{CHAPTERS}/{chapter.name}.ipynb"] = dumps(_starter(chapter, changed))
    return {name: _unlinked(name, files) for name in files}


def _unlinked(name: str, files: Mapping[str, bytes]) -> bytes:
    """A file in which each link to a page that was left out is only its text."""

    def kept(link: re.Match[bytes]) -> bytes:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[2].decode()))
        return link[0] if target in files else link[1]

    is_page = name.endswith((".md", ".ipynb"))
    return re.sub(_LINK, kept, files[name]) if is_page else files[name]
