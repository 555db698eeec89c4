"""The one object through which a notebook speaks to its reader and records its results."""

import ast
import base64
import inspect
import platform
import shlex
from collections.abc import Callable, Iterable, MutableMapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
from IPython.display import display
from threadpoolctl import threadpool_limits

from lib.estimate import Estimate, stream
from lib.inputs.parameters import Parameter, declarations, resolve, spell
from lib.report import live, results, words
from lib.report.figures import Canvas

Draw = Callable[..., object]
#: A runner may set this name in the notebook: "none" if nobody will see the figures, or "stills"
#: for sliders with only their first, last and starting frames.
FIGURES = "__figures__"
PACKAGES = ("stochbook", "numpy", "scipy", "matplotlib")


class Report:
    """Checks a notebook's parameters, puts the parsed values back, and shows them as a table.

    Create it in the cell after the parameters, as `Report("measles", globals())`.
    """

    def __init__(self, chapter: str, namespace: MutableMapping[str, Any]) -> None:
        self.chapter = chapter
        self._display = namespace.get("display", display)
        self._figures = namespace.get(FIGURES, "all")
        self._declared, injected = _parameters_cell(namespace["In"])
        given = {name: namespace[name] for name in [*injected, *self._declared]}
        self.parameters = resolve(self._declared, given)
        self.results: dict[str, results.Record] = {}
        namespace.update(self.parameters)
        _one_thread()
        self._show_parameters()

    def _show_parameters(self) -> None:
        rows, command = [], ["stochbook", "run", self.chapter]
        for name, parameter in self._declared.items():
            value = self.parameters[name]
            shown = _brief(value)
            if value != parameter.default:
                shown = f"**{shown}** (changed from {_brief(parameter.default)})"
                command += ["-p", f"{name}={spell(value)}"]
            rows.append((f"`{name}`", shown, parameter.unit, parameter.meaning))
        text = words.table(("Parameter", "Value", "Unit", "Meaning"), rows)
        self._show(text, kind="parameters", command=shlex.join(command))

    def rng(self, name: str) -> np.random.Generator:
        """The random stream called `name`. It depends on `seed`, and on no other stream."""
        return stream(self.parameters["seed"], name)

    def result(
        self,
        key: str,
        label: str,
        *,
        exact: float | None = None,
        estimate: Estimate | None = None,
        independent: Estimate | None = None,
        unit: str = "",
        note: str = "",
    ) -> None:
        """Record a result. `estimate` is judged against `exact`, or else against `independent`.

        `label`, `unit` and `note` are plain text. A result with no value needs a `note`.
        """
        self.results[key] = results.record(label, exact, estimate, independent, unit, note)

    def say(self, *paragraphs: str) -> None:
        """Show computed Markdown. Empty paragraphs are left out."""
        if text := _joined(paragraphs):
            self._show(text, kind="prose")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
        """Show a table whose cells are Markdown or numbers."""
        self.say(words.table(header, rows))

    def answer(self, text: str, *keys: str) -> None:
        """Show the answer to a question, with the recorded results that it rests on."""
        entries = [self.results[key] for key in keys]
        shown = _joined([f"**Answer.** {text}", results.as_table(entries) if entries else ""])
        self._show(shown, kind="answer", text=text, keys=keys, results=entries)

    def summary(self, *keys: str) -> None:
        """Show the results (all, or those in `keys`), and store them all in the notebook."""
        shown = {key: self.results[key] for key in keys or self.results}
        notes = dict.fromkeys(entry["note"] for entry in shown.values() if "note" in entry)
        document = {
            "format": results.FORMAT,
            "chapter": self.chapter,
            "parameters": self.parameters,
            "versions": {"python": platform.python_version()} | {p: version(p) for p in PACKAGES},
            "results": self.results,
        }
        more = len(self.results) - len(shown)
        paragraphs = [
            results.as_table(shown.values()),
            results.tally(shown),
            f"The results file holds {words.plural(more, 'further result')}." if more else "",
            *map(words.literal, notes),
        ]
        # Saving a notebook sorts the keys of its metadata, and a string keeps their order.
        self._show(_joined(paragraphs), kind="summary", file=results.dumps(document))

    def figure(self, caption: str, *, alt: str, **canvas: Any) -> Callable[[Draw], Draw]:
        """Decorates `draw(ax)`, and shows its figure at once. `canvas` is as for `Canvas`."""

        def show(draw: Draw) -> Draw:
            if self._figures != "none":
                svg, png = Canvas(**canvas).render(draw, "svg", "png")
                self._show_figure(svg, png, caption, alt)
            return draw

        return show

    def slider(
        self,
        label: str,
        values: Iterable[float],
        caption: str,
        *,
        alt: str,
        start: float,
        **canvas: Any,
    ) -> Callable[[Draw], Draw]:
        """Decorates `draw(ax, value, …)`, and shows one frame for each of `values`.

        Further arguments of `draw` are named after parameters, and get live controls in
        JupyterLab. The frame nearest to `start` is the still, and the chapter's picture.
        """
        steps = sorted(set(np.array(list(values)).tolist()))
        still = min(steps, key=lambda value: abs(value - start))
        steps = sorted({steps[0], still, steps[-1]}) if self._figures == "stills" else steps
        first = steps.index(still)

        def show(draw: Draw) -> Draw:
            names = list(inspect.signature(draw).parameters)[2:]
            current = {name: self.parameters[name] for name in names}

            def render(value: float, chosen: dict[str, Any], *formats: str) -> list[bytes]:
                return Canvas(**canvas).render(lambda ax: draw(ax, value, **chosen), *formats)

            if live.someone_is_there():
                controls = {name: (self._declared[name], current[name]) for name in names}
                live.show_controls(
                    lambda value, **chosen: render(value, chosen, "png")[0],
                    label,
                    steps,
                    first,
                    controls,
                )
                self.say(f"*{caption}*")
            elif self._figures != "none":
                svg, png = render(steps[first], current, "svg", "png")
                frames = [svg if v == steps[first] else render(v, current, "svg")[0] for v in steps]
                slider = {
                    "label": label,
                    "values": [words.num(value) for value in steps],
                    "start": first,
                    "frames": [frame.decode() for frame in frames],
                }
                self._show_figure(svg, png, caption, alt, slider=slider)
            return draw

        return show

    def _show(self, markdown: str, **facts: Any) -> None:
        self._display({"text/markdown": markdown}, metadata={"stochbook": facts}, raw=True)

    def _show_figure(self, svg: bytes, png: bytes, caption: str, alt: str, **facts: Any) -> None:
        # An untrusted notebook leaves SVG blank, and falls back on the PNG.
        images = {"image/svg+xml": svg.decode(), "image/png": base64.b64encode(png).decode()}
        metadata = {name: {"alt": alt} for name in images}
        facts |= {"kind": "figure", "caption": caption, "alt": alt}
        self._display(
            images | {"text/plain": alt}, metadata=metadata | {"stochbook": facts}, raw=True
        )
        self._show(f"*{caption}*", kind="caption")


def _parameters_cell(history: Sequence[str]) -> tuple[dict[str, Parameter], list[str]]:
    """What the latest parameters cell declares, and the names that papermill set after it."""
    injected: list[str] = []
    for source in reversed(history):
        try:
            statements = ast.parse(source).body
        except SyntaxError:
            continue
        if statements and isinstance(statements[0], ast.AnnAssign):
            return declarations(source), injected
        if source.startswith("# Parameters\n"):
            targets = [node.targets[0] for node in statements if isinstance(node, ast.Assign)]
            injected = [ast.unparse(target) for target in targets]
    return {}, injected


def _one_thread() -> None:
    """Sums split over threads round differently, so results would depend on the core count."""
    import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the limit reaches it)

    threadpool_limits(1)


def _brief(value: object) -> str:
    text = spell(value)
    return words.literal(text if len(text) <= 90 else text[:80].rpartition(",")[0] + ", …]")


def _joined(paragraphs: Iterable[str]) -> str:
    return "\n\n".join(filter(None, paragraphs))
