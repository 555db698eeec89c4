# This cell finds lib, the book's helper package, or fetches it. It installs and replaces nothing.
import importlib.util
import io
import sys
import urllib.request
import zipfile
from pathlib import Path

SITE = ""  # the address of the book, if it is known
ARCHIVE = Path("stochbook-lib.zip")


class Missing(Exception):
    def _render_traceback_(self) -> list[str]:
        return [str(self)]


def get_lib() -> None:
    stack = ("numpy", "scipy", "matplotlib", "pandas")
    if absent := [name for name in stack if not importlib.util.find_spec(name)]:
        raise Missing(f"Run %pip install {' '.join(absent)} in a new cell, then Run All again.")
    installed = importlib.util.find_spec("lib")
    if installed and installed.origin and Path(installed.origin).with_name("report").is_dir():
        return
    if not any(Path().glob("stochbook-lib*")):  # a browser may have renamed or unpacked it
        try:
            with urllib.request.urlopen(f"{SITE}_static/{ARCHIVE}", timeout=20) as answer:
                content = answer.read()
            zipfile.ZipFile(io.BytesIO(content)).getinfo("lib/__init__.py")
            ARCHIVE.write_bytes(content)
        except Exception:
            raise Missing(
                f"This notebook needs {ARCHIVE}: press Download lib on any chapter's page of the "
                "book, put the file beside the notebook (in Colab, drag it into Files), and Run "
                "All again."
            ) from None
    newest = max(Path().glob("stochbook-lib*"), key=lambda path: path.stat().st_mtime)
    sys.path.insert(0, str(newest.absolute()))


get_lib()
