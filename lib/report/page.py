"""The one object through which a notebook speaks to its reader and records its results."""

import ast
import base64
import inspect
import platform
import shlex
from collections.abc import Callable, Iterable, MutableMapping, Sequence
from importlib.metadata import version
from typing import Any, Literal

import numpy as np
from IPython.display import display

from lib.estimate import Estimate, stream
from lib.inputs import Level
from lib.inputs.parameters import Parameter, declarations, resolve, spell
from lib.inputs.reading import Reading
from lib.report import live, results, words
from lib.report.figures import Canvas

Draw = Callable[..., object]
#: A runner may set this name in the notebook: "none" if nobody will see the figures, or "stills"
#: for sliders with only their first, last and starting frames.
FIGURES = "__figures__"
#: A runner may set this name to keep the simulated data of one seed while it tries another.
DATA_SEED = "__data_seed__"
PACKAGES = ("stochbook", "numpy", "scipy", "matplotlib")
#: The folded table of a summary stops here. The results file always holds every result.
MOST_ROWS = 150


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
        self.handed_out: dict[str, tuple[object, str]] = {}
        self._asked: dict[str, str] = {}
        self._data: dict[str, Any] = {}
        self._data_seed: Any = namespace.get(DATA_SEED)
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
        values = {
            name: words.percent(value, 6) if self._declared[name].kind is Level else value
            for name, value in self.parameters.items()
            if _can_be_quoted(value)
        }
        units = {name: parameter.unit for name, parameter in self._declared.items()}
        quoted = {name: words.quoted(value) for name, value in values.items()}
        self._show(text, kind="parameters", command=shlex.join(command), values=quoted, units=units)

    def given(self, *paragraphs: str, **values: object) -> None:
        """In a setup cell, state what is given besides the parameters, such as a file's data.

        A question can quote each of `values` by its name, as it does a parameter.
        """
        quoted = {name: words.quoted(value) for name, value in values.items()}
        self._show(_joined(paragraphs), kind="prose", values=quoted)

    def hand_out(self, name: str, value: object, meaning: str) -> None:
        """In a setup cell, put a number, a text, a list or an array in the students' notebook.

        A chapter that never calls this hands out every such variable of its setup cells.
        """
        if not name.isidentifier():
            raise ValueError(f"{name!r} can't be the name of a variable")
        self.handed_out[name] = value, meaning

    def read(self, reading: Reading) -> None:
        """In a setup cell, show what was read from a user's file, and record it in the results."""
        self._data = {"data": reading.record()}
        rows = zip(
            *(map(words.literal, column) for column in reading.preview.values()), strict=True
        )
        preview = words.table(list(map(words.literal, reading.preview)), rows)
        lead = "These are the first rows, as we understood them."
        text = _joined([words.bullets(reading.sentences), *[lead, preview] * bool(reading.preview)])
        self._show(text, kind="prose", file=reading.file, sentences=reading.sentences)

    def rng(self, name: str, *, data: bool = False) -> np.random.Generator:
        """The random stream called `name`. It depends on `seed`, and on no other stream.

        Set `data` if it simulates data that students are given, so that the key asks for its fit.
        """
        held = data and self._data_seed is not None
        return stream(self._data_seed if held else self.parameters["seed"], name)

    def result(
        self,
        key: str,
        label: str,
        exact: float | None = None,
        estimate: Estimate | None = None,
        *,
        independent: Estimate | None = None,
        unit: str = "",
        note: str = "",
        heading: str = "",
        ask: Literal["both", "exact", "simulated", "fit", "nothing"] = "both",
    ) -> None:
        """Record a result. `estimate` is judged against `exact`, or else against `independent`.

        `exact` is any number that is calculated without sampling. Unless it is the model's exact
        value, `heading` says what it is, such as "Approximation", "p-value" or "From the data".
        All the text is plain text. A result with no value needs a `note`.

        `ask` says what students hand in: "both" the exact value and the estimate, only the "exact"
        value, only the "simulated" estimate, only the "fit" to data whose true value is `exact`, or
        "nothing".
        """
        if ask not in (known := ("both", "exact", "simulated", "fit", "nothing")):
            raise ValueError(f"{label}: ask must be one of {', '.join(known)}, not {ask!r}")
        self._asked[key] = ask
        self.results[key] = results.record(label, exact, estimate, independent, unit, note, heading)

    def series(
        self,
        key: str,
        label: str,
        names: Iterable[object],
        exact: Iterable[float | None] | None = None,
        estimates: Iterable[Estimate | None] | None = None,
        **details: str,
    ) -> list[str]:
        """Record the result `key.NAME` for each of `names`, and return those keys.

        The name takes the place of `{}` in `label`. `details` are as for `result`.
        """
        keys = {f"{key}.{name}": label.replace("{}", str(name)) for name in names}
        values = ([None] * len(keys) if given is None else given for given in (exact, estimates))
        for (each, text), *pair in zip(keys.items(), *values, strict=True):
            self.result(each, text, *pair, **details)  # type: ignore[arg-type]
        return list(keys)

    def say(self, *paragraphs: str) -> None:
        """Show computed Markdown. Empty paragraphs are left out."""
        if text := _joined(paragraphs):
            self._show(text, kind="prose")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
        """Show a table whose cells are Markdown or numbers."""
        self.say(words.table(header, rows))

    def show(self, *keys: str) -> None:
        """Show recorded results as a table, with their intervals, verdicts and notes."""
        entries = [self.results[key] for key in keys]
        self.say(results.as_table(entries), results.remarks(entries))

    def answer(self, text: str, *keys: str) -> None:
        """Show the answer to a question, with the recorded results that it rests on."""
        entries = [self.results[key] for key in keys]
        text = _joined([text, results.remarks(entries)])
        shown = _joined([f"**Answer.** {text}", results.as_table(entries)])
        asked = [self._asked.get(key, "both") for key in keys]
        self._show(shown, kind="answer", text=text, keys=keys, results=entries, asked=asked)

    def solution(self, *paragraphs: str) -> None:
        """Like `say`, for an exercise. In JupyterLab the text stays folded after Run All."""
        self._fold("The solution's numbers", _joined(paragraphs), kind="solution")

    def summary(self, *keys: str) -> None:
        """Show the results in `keys` (or all), fold the full table away, and store every result."""
        shown = [self.results[key] for key in keys or self.results]
        document = {
            "format": results.FORMAT,
            "chapter": self.chapter,
            "parameters": self.parameters,
            "versions": {"python": platform.python_version()} | {p: version(p) for p in PACKAGES},
            **self._data,
            "results": self.results,
        }
        text = _joined([results.as_table(shown), results.tally(self.results)])
        # Saving a notebook sorts the keys of its metadata, and a string keeps their order.
        self._show(text, kind="summary", file=results.dumps(document))
        if len(shown) < (count := len(self.results)):
            title = f"All {count} results"
            if count > MOST_ROWS:
                title = f"The first {MOST_ROWS} of the {count:,} results in the results file"
            everything = results.as_table(list(self.results.values())[:MOST_ROWS])
            self._fold(title, everything, kind="results")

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

    def _fold(self, title: str, text: str, kind: str) -> None:
        markdown = f"<details><summary>{title}</summary>\n\n{text}\n\n</details>"
        self._show(markdown, kind=kind, title=title, text=text)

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

    try:
        from threadpoolctl import threadpool_limits
    except ImportError:  # a downloaded notebook may run without it
        return
    threadpool_limits(1)


def _can_be_quoted(value: object) -> bool:
    """Flags, unset values, matrices and long lists are better referred to by name."""
    if isinstance(value, list):
        return len(value) <= 30 and not any(isinstance(item, list) for item in value)
    return value is not None and not isinstance(value, bool)


def _brief(value: object) -> str:
    text = words.quoted(value) if isinstance(value, float) else ""
    text = text if "/" in text else spell(value)
    return words.literal(text if len(text) <= 90 else text[:80].rpartition(",")[0] + ", …]")


def _joined(paragraphs: Iterable[str]) -> str:
    return "\n\n".join(filter(None, paragraphs))
