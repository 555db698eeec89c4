"""Running a notebook as a student would, who has only NumPy, SciPy and Matplotlib."""

import builtins
import sys
from pathlib import Path

from stochbook.engine.chapter import source

INSTALLED = {"numpy", "scipy", "matplotlib", *sys.stdlib_module_names}


def _import(name, *arguments):
    top = name.partition(".")[0]
    if top not in INSTALLED and not Path(f"{top}.py").is_file():
        raise ModuleNotFoundError(name)
    return __import__(name, *arguments)


def run_alone(notebook):
    """The names that its cells define. It may also import a module from the working folder."""
    names = {"__builtins__": vars(builtins) | {"__import__": _import}, "__name__": "__main__"}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec(source(cell), names)
    return names
