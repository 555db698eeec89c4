"""An executed notebook as a deck to lecture from.

`outline` decides what is shown and what is said. The deck's scripts then deal each section's points
out over slides, because only a browser knows how much room they take.
"""

from stochbook.engine.chapter import Notebook, title
from stochbook.pages import standalone
from stochbook.pages.pieces import Blocks, Html
from stochbook.pages.slides.outline import Section, outline
from stochbook.project import Project

_LOOKS = ["deck.css", "deck-fit.js", "deck.js"]
_CONTROLS = (
    '<aside class="sb-notes" aria-label="Notes" tabindex="0"></aside><p class="sb-ahead"></p>'
    '<nav class="sb-controls" aria-label="Slides">'
    '<button type="button" data-key="s">Speaker’s window (S)</button>'
    '<button type="button" data-key="n">Notes (N)</button>'
    '<button type="button" data-key="f">Full screen (F)</button>'
    '<button type="button" data-key="PageUp" aria-label="Previous slide">‹</button>'
    "<output></output>"
    '<button type="button" data-key="PageDown" aria-label="Next slide">›</button></nav>'
)


def deck(project: Project, notebook: Notebook) -> bytes:
    """The whole deck, as one file."""
    blocks = [block for section in outline(notebook) for block in _slide(section)]
    body = f'<div class="sb-deck">{standalone.to_html(blocks)}</div>{_CONTROLS}'
    return standalone.document(project, title(notebook), body, _LOOKS)


def _slide(section: Section) -> Blocks:
    marks = "#" if section.points[0].kind == "title" else "##"
    blocks = [Html('<section class="sb-slide">'), f"{marks} {section.heading}"]
    blocks.append(Html('<div class="sb-content">'))
    for point in section.points:
        # In a template, the notes' mathematics is drawn only when someone reads them.
        notes = [Html("<template>"), *point.notes, Html("</template>")]
        opening = Html(f'<div class="sb-point" data-kind="{point.kind}">')
        blocks += [opening, *notes, *point.blocks, Html("</div>")]
    return [*blocks, Html("</div></section>")]
