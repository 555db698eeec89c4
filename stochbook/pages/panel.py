"""A page's parameters, its downloads, and the command that reruns it."""

from collections.abc import Sequence
from html import escape

from stochbook.engine.chapter import Cell, Notebook, facts, shown, source, tags
from stochbook.pages import pieces
from stochbook.pages.pieces import SETUP, Blocks, Html, folded

#: A label and an address.
Offer = tuple[str, str]


def blocks(notebook: Notebook, cell: Cell, offers: Sequence[Offer]) -> Blocks:
    links = "".join(
        f'<a class="sb-button" href="{escape(address)}" download>{label}</a>'
        for label, address in offers
    )
    command = next((facts(out).get("command") for out in shown(notebook, "parameters")), None)
    rerun = (
        f'<div class="sb-command"><code>{escape(command)}</code>'
        '<button class="sb-button" type="button">Copy command</button></div>'
        if command
        else ""
    )
    setup = "\n\n".join(source(c) for c in notebook["cells"] if SETUP & set(tags(c)))
    bar = Html(f'<div class="sb-rerun">{rerun}{links}</div>')
    table = [block for output in cell["outputs"] for block in pieces.output_blocks(output)]
    return [
        *table,
        bar,
        *folded("sb-fold", "Imports, parameter types and checks", [pieces.code(setup)]),
    ]
