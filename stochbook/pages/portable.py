"""An executed notebook that runs where stochbook is not installed, and the `lib` that it needs."""

import io
import re
import zipfile
from importlib.metadata import version
from pathlib import Path

from stochbook.engine.chapter import GET_LIB, Cell, Notebook, dumps, source, tags
from stochbook.project import LIB

#: The name of the site's copy of `lib`, which Python imports without unpacking it.
ARCHIVE = "stochbook-lib.zip"
#: The source of a notebook's first cell. It is never imported.
_CELL = Path(__file__).with_name("get_lib.py")


def needs_lib(notebook: Notebook) -> bool:
    code = (source(cell) for cell in notebook["cells"] if cell["cell_type"] == "code")
    return any(re.search(r"(?m)^(from|import) lib\b", cell) for cell in code)


def portable(notebook: Notebook) -> bytes:
    """The notebook's file, which starts by getting `lib` if it imports that."""
    if not needs_lib(notebook):
        return dumps(notebook)
    first: Cell = {
        "cell_type": "code",
        "id": GET_LIB,
        "metadata": {"tags": [GET_LIB], "jupyter": {"source_hidden": True}},
        "source": _CELL.read_text("utf-8").rstrip(),
        "outputs": [],
        "execution_count": None,
    }
    rest = [cell for cell in notebook["cells"] if GET_LIB not in tags(cell)]
    return dumps(notebook | {"cells": [first, *rest], "nbformat_minor": 5})


def addressed(content: bytes, site: str) -> bytes:
    """The file of a portable notebook, told where its book is. `form.js` does the same."""
    if not re.fullmatch(r"https?://[^\s\"\\]+", site):
        return content
    line = f'\\nSITE = \\"{site.rstrip("/")}/\\"'.encode()
    return re.sub(rb'\\nSITE = \\"[^"\\]*\\"', lambda _: line, content, count=1)


def archive() -> bytes:
    """`lib`, with the version that a results file records. Equal code gives equal bytes."""
    paths = sorted(path for path in LIB.rglob("*.py") if path.parent != LIB / "suite")
    files = {path.relative_to(LIB.parent).as_posix(): path.read_bytes() for path in paths}
    release = version("stochbook")
    about = f"Metadata-Version: 2.1\nName: stochbook\nVersion: {release}\nLicense: MIT\n"
    files[f"stochbook-{release}.dist-info/METADATA"] = about.encode()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            packed.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
