"""A downloaded notebook, in a Python that has the scientific stack and nothing of ours."""

import json
import re
import subprocess
import sys
import sysconfig
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import pytest
from support import executed

from stochbook.book import binder
from stochbook.engine.chapter import Chapter, results
from stochbook.files import write_all
from stochbook.pages import portable

#: Run All, in IPython's own shell. It prints the results file, or the first cell's error.
RUN_ALL = """
import json, sys
sys.path.append(sys.argv[1])
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
shell = InteractiveShell.instance()
for cell in json.load(open("chapter.ipynb", encoding="utf-8"))["cells"]:
    if cell["cell_type"] == "code":
        with capture_output():
            done = shell.run_cell("".join(cell["source"]), store_history=True)
        if not done.success:
            sys.exit(f"{cell['id']}: {done.error_in_exec}")
print(json.dumps(shell.user_ns["report"].results))
"""


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """Links to NumPy, SciPy, Matplotlib, pandas, IPython and what they require."""
    folder, packages = tmp_path_factory.mktemp("bare"), Path(sysconfig.get_path("purelib"))
    waiting, seen = ["numpy", "scipy", "matplotlib", "pandas", "ipython"], set()
    while waiting:
        try:
            found = distribution(waiting.pop())
        except PackageNotFoundError:  # it is for another platform
            continue
        if found.name not in seen:
            seen.add(found.name)
            waiting += [
                re.match(r"[\w.-]+", r)[0] for r in found.requires or [] if "extra" not in r
            ]
            for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
                if not (folder / top).exists():
                    (folder / top).symlink_to(packages / top)
    return folder


def run_all(stack, content):
    Path("chapter.ipynb").write_bytes(content)
    command = [sys.executable, "-I", "-S", "-c", RUN_ALL, stack]
    return subprocess.run(command, capture_output=True, text=True)


def test_it_says_what_to_do_or_fetches_lib_or_finds_it_beside_itself(stack, here, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("IPYTHONDIR", str(here / "ipython"))
    notebook = executed("greenwood_matrix").notebook
    content = portable.portable(notebook)
    assert "get-lib: This notebook needs stochbook-lib.zip: press" in run_all(stack, content).stderr

    write_all(here, {f"site/_static/{portable.ARCHIVE}": portable.archive()})
    handler = partial(SimpleHTTPRequestHandler, directory=here)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}/site"
        done = run_all(stack, portable.addressed(content, site))
        server.shutdown()
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == results(notebook)

    Path(portable.ARCHIVE).rename("stochbook-lib (1).zip")
    notebook = executed("markov_chain").notebook
    done = run_all(stack, portable.portable(notebook))
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == results(notebook)


def test_the_first_cell_is_added_once_and_is_no_part_of_the_chapter():
    notebook = executed("greenwood_matrix").notebook
    content = portable.portable(notebook)
    assert portable.portable(json.loads(content)) == content
    assert Chapter("a", content).notebook() == notebook
    assert portable.addressed(content, 'http://a/"; import os #') == content
    assert len(portable.archive()) < 300_000


@pytest.mark.parametrize(
    ("repository", "launch"),
    [
        (None, ""),
        ({"url": "https://github.com/a/b.git"}, "gh/a/b/HEAD?urlpath=lab%2Ftree%2Fnotebooks"),
        (
            {"url": "https://git.example/a", "branch": "x/y", "path_to_book": "docs/"},
            "git/https%3A%2F%2Fgit.example%2Fa/x%2Fy?urlpath=lab%2Ftree%2Fdocs%2Fnotebooks",
        ),
    ],
)
def test_binder_opens_the_source_notebook(repository, launch):
    expected = launch and f"https://mybinder.org/v2/{launch}%2Fmeasles.ipynb"
    assert binder.address({"repository": repository}, "measles") == expected
