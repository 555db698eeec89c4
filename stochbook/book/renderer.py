"""Jupyter Book, run on a copy of the sources in a process of its own."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from stochbook import console
from stochbook.engine.cache import digest, environment, source_digest
from stochbook.errors import Failure, uncoloured
from stochbook.files import read_all, write_all
from stochbook.project import LIB, PACKAGE

#: It imports what it will need, and then waits to be told that the sources are in place.
#: `cli.app.main` explains its second and third lines.
_PROGRAM = """
import atexit, gc, os, sys
sys.modules["rfc3987_syntax"] = None
atexit.register(gc.freeze)
from jupyter_book.cli.main import main
import jupyter_book.sphinx, myst_nb.sphinx_ext, sphinx_book_theme, sphinxcontrib.bibtex
import sphinx.builders.html, sphinx.ext.autodoc, sphinx_design, stochbook.book.extension
import matplotlib.backends.backend_svg, lib.report.style
lib.report.style.settings()
if sys.stdin.read():
    os.chdir(sys.argv[1])
    main(["build", ".", "-W", "--keep-going", "-q"])
"""


class Renderer:
    """Renders in the folder `stage`, and reuses as much of the last run there as is sound."""

    def __init__(self, stage: Path) -> None:
        self._stage = stage
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> "Renderer":
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            with self._process:
                self._process.kill()

    def start(self) -> subprocess.Popen[bytes]:
        """Begin Jupyter Book's slow imports, which can go on while notebooks are executed."""
        self._process = self._process or subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, self._stage.absolute()],
            env=os.environ | {"PYTHONUTF8": "1", "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
        return self._process

    def render(self, sources: Mapping[str, bytes], root: Path = Path()) -> dict[str, bytes]:
        """Every file of the site. An error names the user's own file, which is under `root`."""
        stage, stamp = self._stage, self._stage / "_build/stamp"
        # Sphinx notices a changed page, but not changed code, a removed page or a damaged file.
        rest = {n: c for n, c in sources.items() if not n.endswith((".md", ".ipynb", ".json"))}
        tools = (source_digest(LIB, PACKAGE), environment(), *sorted(sources), _summed(rest))
        machinery = digest(*map(str.encode, tools))
        earlier = stamp.read_text(errors="replace").split() if stamp.is_file() else []
        site = read_all(stage / "_build/html")
        sound = earlier[:2] == [machinery, _summed(site)]
        if sound and earlier[2:] == [_summed(sources)]:
            return site
        process = self.start()
        stamp.unlink(missing_ok=True)
        if not sound and stage.exists():
            shutil.rmtree(stage)
        write_all(stage, sources)
        with console.err.status("Rendering"):
            said = process.communicate(b"go")[1].decode(errors="replace")
        if process.returncode:
            cause = said.partition("Traceback (most")[0].strip() or said[-3000:]
            cause = uncoloured(cause).replace(f"{stage}{os.sep}", f"{root}{os.sep}")
            cause = re.sub(r"book[/\\]chapters([/\\].+?\.ipynb)(:\d+)?", r"notebooks\1", cause)
            raise Failure(f"Jupyter Book failed:\n{cause}")
        site = read_all(stage / "_build/html")
        stamp.write_text(f"{machinery} {_summed(site)} {_summed(sources)}")
        return site


def _summed(files: Mapping[str, bytes]) -> str:
    return digest(*(part for name in sorted(files) for part in (name.encode(), files[name])))
