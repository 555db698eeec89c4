"""An executed notebook as a file to take away."""

from stochbook.engine.chapter import Notebook, dumps


def portable(notebook: Notebook) -> bytes:
    """The notebook's file."""
    return dumps(notebook)
