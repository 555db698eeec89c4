"""A rerun as HTML: its numbers beside the defaults, and its page in the site's own frame."""

import re
from collections.abc import Mapping
from html import escape, unescape
from urllib.parse import quote

from lib.report import results as records
from stochbook.book import glossary
from stochbook.book.downloads import LIB_OFFER
from stochbook.engine.chapter import Notebook, parts, results
from stochbook.pages import layout, standalone
from stochbook.pages.panel import Offer
from stochbook.pages.standalone import BODY_END, BODY_START
from stochbook.project import CHAPTERS

#: An answer that rests on more results than this, such as one for each state, is cut short.
MOST_ROWS = 12
_OFFERS = {"ipynb": "Download notebook", "html": "Download page", "json": "Download results"}
_RELATIVE = re.compile(
    r'(<[a-z][^<>]*?\s(?:href|src|action|data-content_root)=")(?![a-z][a-z+]*:|[#/"])'
)


def numbers(notebook: Notebook, defaults: Mapping[str, records.Record]) -> str:
    """A table of the results that each answer rests on."""
    found = results(notebook)
    header = ("Result", "With your values", "At the defaults")
    rows = ["<thead><tr>", *(f'<th scope="col">{name}</th>' for name in header), "</tr></thead>"]
    for heading, keys in list(parts(notebook)) or [("Results", list(found))]:
        rows.append(f'<tbody><tr><th colspan="3" scope="rowgroup">{escape(heading)}</th></tr>')
        rows += [_row(found[key], defaults.get(key)) for key in keys[:MOST_ROWS]]
        if more := len(keys[MOST_ROWS:]):
            rows.append(f'<tr><td colspan="3">The page below has {more:,} more.</td></tr>')
        rows.append("</tbody>")
    return f"<table>{''.join(rows)}</table>"


def _row(entry: records.Record, default: records.Record | None) -> str:
    label = records.title(entry)
    note = f"<small>{escape(entry['note'])}</small>" if "note" in entry else ""
    old = _value(default) if default else "<small>not among the results</small>"
    if default and records.title(default) != label:
        old += f"<small>{escape(records.title(default))}</small>"
    return f"<tr><td>{escape(label)}{note}</td><td>{_value(entry)}</td><td>{old}</td></tr>"


def _value(entry: records.Record) -> str:
    exact, estimate, interval, verdict = records.columns(entry)
    heading = f" <small>{escape(records.heading(entry))}</small>" * ("heading" in entry)
    if not estimate:
        return f"<b>{exact}</b>{heading}"
    badge = f' <span class="sb-verdict sb-{verdict}">{verdict}</span>' if verdict else ""
    ends = f" ({interval})" if "low" in entry else ""
    if "exact" not in entry or heading:  # the estimate is the answer
        against = f"<small>{escape(records.heading(entry))}: {exact}</small>" if exact else ""
        return f"<b>{estimate}</b>{ends}{badge}{against}"
    return f"<b>{exact}</b><small>Estimate: {estimate}{ends}{badge}</small>"


def body(name: str, notebook: Notebook, query: str) -> str:
    """The page as the site would have it among its chapters, with the same anchors."""
    run = f"../../run/{quote(name)}.{{}}{'?' * bool(query)}{query}"
    offers = [Offer(label, run.format(suffix)) for suffix, label in _OFFERS.items()]
    blocks = layout.page(notebook, [*offers, LIB_OFFER])
    html = standalone.to_html(blocks, lambda link: re.sub(r"\.(ipynb|md)(?=#|$)", ".html", link))
    opening, *pieces = re.split(r"(?m)^<h2>(.*)</h2>$", html)
    links, sections = [], []
    for heading, content in zip(pieces[::2], pieces[1::2], strict=True):
        anchor = _anchor(heading)
        link = f'<a class="headerlink" href="#{anchor}" title="Link to this heading">#</a>'
        links.append(f'<li><p><a href="#{anchor}">{heading}</a></p></li>')
        sections.append(f'<section id="{anchor}"><h2>{heading}{link}</h2>{content}</section>')
    contents = f'<nav class="contents sb-contents"><ul>{"".join(links)}</ul></nav>'
    return glossary.anchored(f"<section>{opening}{contents}{''.join(sections)}</section>")


def _anchor(heading: str) -> str:
    """As Sphinx makes it."""
    words = unescape(re.sub(r"<[^>]*>|\\[()]", "", heading)).encode("ascii", "ignore").decode()
    return re.sub(r"^[-\d]+|-$", "", re.sub(r"[^a-z0-9]+", "-", words.lower()))


def framed(page: str, content: str | None) -> str:
    """A chapter's page at the address of a rerun, with that rerun's `content` if it is ready."""
    if content is not None:
        before, after = page.partition(BODY_START)[0], page.rpartition(BODY_END)[2]
        page = before + content + after
    return _RELATIVE.sub(rf"\1../{CHAPTERS}/", page)


def scripted(page: str, root: str, facts: Mapping[str, str]) -> str:
    """A page with the server's script, which is told `facts`. `root` leads to the site's top."""
    data = "".join(f' data-{name}="{escape(value)}"' for name, value in facts.items() if value)
    added = (
        f'<link rel="stylesheet" href="{root}_serve/serve.css">'
        f'<script type="module" src="{root}_serve/serve.js" id="sb-server"{data}></script>'
    )
    return page.replace("</head>", f"{added}</head>", 1)
