"""The site's pages as one PDF, printed by Chromium."""

import base64
import io
import mimetypes
import posixpath
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import yaml

from stochbook import console
from stochbook.book import site
from stochbook.book.browser import chromium
from stochbook.book.selection import Selection
from stochbook.files import check_writable, write_all
from stochbook.pages import standalone
from stochbook.project import Project, pages

_FOOTER = '<div style="width:100%;text-align:center;font:9pt serif" class="pageNumber"></div>'


def build(project: Project, file: Path | None, out: Path | None, jobs: int | None) -> Path:
    """Print the book, and return the path of the PDF."""
    folder = out or project.build
    wanted = site.settled(project, file)
    check_writable(folder)
    with chromium():  # its absence is better heard of before the build than after
        pass
    with site.locked(project):
        files = site.full_site(project, wanted, jobs)
    selected = Selection.of(project).project
    with console.err.status("Printing"), chromium() as browser:
        write_all(folder, {"stochbook.pdf": _printed(browser, _document(selected, files))})
    return folder / "stochbook.pdf"


def _anchor(page: str, fragment: str = "") -> str:
    return re.sub(r"[^A-Za-z0-9]", "-", f"{page} {fragment}".strip())


def _body(page: str, files: Mapping[str, bytes]) -> str:
    """A page's content, with its links and pictures made to work among the other pages."""
    html = files[f"{page}.html"].decode()
    html = html.partition(standalone.BODY_START)[2].rpartition(standalone.BODY_END)[0]
    html = re.sub(r'(?s)<a download="[^"]*" href="data:[^"]*">(.*?)</a>', r"\1", html)
    html = re.sub(r'(?s)<(script|nav)\b.*?</\1>|<a class="headerlink".*?</a>', "", html)

    def moved(found: re.Match[str]) -> str:
        attribute, address = found.groups()
        if attribute == "id":
            return f' id="{_anchor(page, address)}"'
        path, _, fragment = address.partition("#")
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(path)))
        if attribute == "src" and target in files:
            content = base64.b64encode(files[target]).decode()
            return f' src="data:{mimetypes.guess_type(target)[0]};base64,{content}"'
        other = target.removesuffix(".html") if path else page
        return f' href="#{_anchor(other, unquote(fragment))}"'

    def in_tag(tag: re.Match[str]) -> str:
        return re.sub(r' (id|href|src)="(?!\w+:)([^"]*)"', moved, tag[0])

    html = re.sub(r"<\w[^<>]*>", in_tag, html)
    html = html.replace('<details class="sb-solution"', '<details open class="sb-solution"')
    return f'<div class="sb-sheet" id="{_anchor(page)}">{html}</div>'


def _document(project: Project, files: Mapping[str, bytes]) -> bytes:
    config = yaml.safe_load((project.root / "_config.yml").read_bytes())
    bodies = {page: _body(page, files) for page in pages(project.toc)}
    captions = {next(pages(part), ""): part.get("caption") for part in project.toc.get("parts", [])}
    lines = []
    for page, body in bodies.items():
        heading = re.search(r"(?s)<h1>(.*?)</h1>", body)
        lines += [f"<h2>{escape(str(captions[page]))}</h2>"] if captions.get(page) else []
        lines.append(
            f'<a href="#{_anchor(page)}"><span>{heading[1] if heading else page}</span><i></i></a>'
        )
    title, subtitle, author = (
        str(config.get(key, "")) for key in ("title", "description", "author")
    )
    front = (
        f'<div class="sb-cover"><b>{escape(title)}</b><p>{escape(subtitle)}</p>'
        f"<small>{escape(author)}</small></div>"
        f'<div class="sb-sheet sb-toc"><h1>Contents</h1>{"".join(lines)}</div>'
    )
    return standalone.document(project, title, front + "".join(bodies.values()), ["print.css"])


def _printed(browser: Any, html: bytes) -> bytes:
    """Prints twice: the first time tells on which page each entry of the contents begins."""
    from pypdf import PdfReader

    tab = browser.new_page()
    tab.set_default_timeout(600_000)
    tab.set_content(html.decode())  # a browser in a snap can't read our temporary files
    tab.wait_for_selector("html[data-math=ready]", state="attached")
    settings = {
        "prefer_css_page_size": True,
        "print_background": True,
        "display_header_footer": True,
        "header_template": "<i></i>",
        "footer_template": _FOOTER,
    }
    draft = PdfReader(io.BytesIO(tab.pdf(**settings)))
    starts = {
        name.lstrip("/"): (draft.get_destination_page_number(place) or 0) + 1
        for name, place in draft.named_destinations.items()
    }
    tab.evaluate(
        """starts => document.querySelectorAll('.sb-toc a').forEach(
            link => link.lastChild.textContent = starts[link.hash.slice(1)])""",
        starts,
    )
    return tab.pdf(**settings, outline=True, tagged=True)
