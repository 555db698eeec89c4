"""Live controls for a chapter's main figure, shown only to someone at a running kernel."""

from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

from lib.inputs import InputError
from lib.inputs.parameters import Parameter, kinds, spell
from lib.report.words import num


def someone_is_there() -> bool:
    """Whether a person ran this cell and can be given controls.

    JupyterLab can answer `input()`, and papermill can't.
    """
    kernel = getattr(get_ipython(), "kernel", None)
    asked = kernel and kernel.get_parent().get("content", {}).get("allow_stdin")
    return bool(asked and find_spec("ipywidgets"))


def show_controls(
    redraw: Callable[..., bytes],
    label: str,
    values: Sequence[float],
    start: int,
    current: Mapping[str, tuple[Parameter, Any]],
) -> None:
    """Show a slider over `values`, a control per parameter, and `redraw(value, **parameters)`."""
    import ipywidgets as widgets

    look = {"style": {"description_width": "13em"}, "layout": {"width": "40em"}}
    options = [(num(value), value) for value in values]
    main = widgets.SelectionSlider(
        options=options, index=start, description=label, continuous_update=False, **look
    )
    controls = {name: _control(widgets, *pair, look) for name, pair in current.items()}
    image, message = (
        widgets.Image(format="png", layout={"align_self": "flex-start"}),
        widgets.Label(),
    )

    def update(_: object = None) -> None:
        try:
            chosen = {name: current[name][0].parse(c.value) for name, c in controls.items()}
            image.value, message.value = redraw(main.value, **chosen), ""
        except (InputError, ValueError) as error:
            message.value = f"Not redrawn: {error}"

    for control in (main, *controls.values()):
        control.observe(update, "value")
    update()
    display(widgets.VBox([main, *controls.values(), message, image]))


def _control(widgets: Any, parameter: Parameter, value: Any, look: dict[str, Any]) -> Any:
    common = {"description": parameter.name, "tooltip": parameter.meaning, **look}
    kind = parameter.kind
    if isinstance(kind, kinds.Boolean):
        return widgets.Checkbox(value=value, **common)
    if not isinstance(kind, kinds.Number):
        return widgets.Text(value=spell(value), continuous_update=False, **common)
    # The declared range is too wide to drag over, and its far end too slow to redraw.
    reach = 3 * abs(value or parameter.default or 1)
    low, high = max(kind.low, -reach), min(kind.high, reach)
    step = 1 if kind.whole else reach / 300
    low = low if kind.whole or low <= 0 else max(low, min(step, value))
    slider = widgets.IntSlider if kind.whole else widgets.FloatSlider
    shown = "d" if kind.whole else ".3g"
    limits = {"min": low, "max": high, "step": step, "readout_format": shown}
    return slider(value=value, continuous_update=False, **limits, **common)
