"""A page's parameters, its downloads, and the command that reruns it."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from stochbook.engine.chapter import Cell, Notebook, facts, shown, source, tags
from stochbook.pages import pieces
from stochbook.pages.form import form
from stochbook.pages.pieces import SETUP, Blocks, Html, folded, wrapped


class Offer(NamedTuple):
    """A link under the parameters."""

    label: str
    address: str
    is_file: bool = True


def blocks(notebook: Notebook, cell: Cell, offers: Sequence[Offer]) -> Blocks:
    """The table that `cell` shows. On a screen, a site's page has a form in its place."""
    table = [block for output in cell["outputs"] for block in pieces.output_blocks(output)]
    command = next((facts(out).get("command") for out in shown(notebook, "parameters")), None)
    if command:
        line = (
            f'<div class="sb-command"><code>{escape(command)}</code>'
            '<button class="sb-button" type="button">Copy command</button></div>'
        )
        fields = [Html(form(notebook))] if offers else []
        table += wrapped("sb-panel", [*fields, Html(line)])
    setup = "\n\n".join(source(c) for c in notebook["cells"] if SETUP & set(tags(c)))
    fold = folded("sb-fold", "Imports, parameter types and checks", [pieces.code(setup)])
    return [*table, *links(offers), *fold]


def links(offers: Sequence[Offer]) -> Blocks:
    buttons = (
        f'<a class="sb-button" href="{escape(address)}"{" download" * is_file}>{label}</a>'
        for label, address, is_file in offers
    )
    return wrapped("sb-rerun", map(Html, buttons))
