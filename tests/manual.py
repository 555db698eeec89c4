"""The README and the guide as something to run.

Each `sh` block is a command. A comment before a block says what else to do with it: `file: NAME`
saves it, and `append: NAME` adds it to a file.
"""

import json
import re

from stochbook.book import template

_STEP = re.compile(r"(?ms)^(?:<!-- (\w+):([^\n]*?)-->\n)?```(\w*)\n(.*?)^```")


def steps(page):
    """Each step as ("sh", "", commands), or as ("file" or "append", a name, its text)."""
    for action, argument, language, text in _STEP.findall(page.read_text("utf-8")):
        if action or language == "sh":
            yield action or "sh", argument.strip(), text


def cell(text, *tags, kind="python"):
    common = {"metadata": {"tags": list(tags)}, "source": text.strip()}
    if kind == "markdown":
        return common | {"cell_type": "markdown"}
    return common | {"cell_type": "code", "outputs": [], "execution_count": None}


def notebook(cells):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    numbered = [c | {"id": f"cell-{k}"} for k, c in enumerate(cells)]
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    return {"cells": numbered, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}


def sixes(folder, code="", data=False):
    """Save the guide's chapter up to its answer, with more code before that, or with `data`."""
    found = {c["id"]: c for c in template.cells()}
    ids = list(found)
    cells = [found[name] for name in ids[: ids.index("answer") + 1] if name != "goals"]
    cells[-1]["source"] += "\n" + found["summary"]["source"]
    if data:
        cells[1]["source"] += "\nfrom lib.inputs import File, Maybe"
        cells[2]["source"] += "\ndata: Maybe[File] = None  # a file"
    cells.insert(-1, cell(code))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sixes.ipynb").write_text(json.dumps(notebook(cells)))
    return folder / "sixes.ipynb"
