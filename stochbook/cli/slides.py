"""The command that makes a deck."""

from pathlib import Path

from stochbook.cli import options


def slides(
    chapter: options.ChapterName,
    parameter: options.Parameters = None,
    file: options.ParameterFile = None,
    out: options.Out = Path("slides"),
) -> None:
    """Make a deck to lecture from: one offline HTML file, with speaker's notes."""
    from stochbook.files import check_marked, check_writable, write_all

    project, chosen = options.chosen(chapter)
    changed = chosen.settle(options.given_values(chosen, file, parameter))
    path = out / f"{chosen.name}.slides.html"
    check_writable(out)
    check_marked([path])

    from stochbook import console
    from stochbook.engine.chapter import results
    from stochbook.engine.execute import execute

    with console.err.status("Running"):
        notebook = execute(chosen, changed, meanwhile="stochbook.pages.slides")
    from stochbook.pages.slides import deck

    write_all(out, {path.name: deck(project, notebook)})
    console.out.print(f"Wrote {path}")
    console.warn_of_disagreement(results(notebook))
