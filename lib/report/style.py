"""The book's one figure style. Every line differs by its dashes as well as by its colour."""

from functools import cache
from typing import Any

#: Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 3)))

#: Keywords for `plot`, one set per series: `ax.plot(x, y, **LINES[k])`.
LINES: tuple[dict[str, Any], ...] = tuple(
    {"color": colour, "linestyle": dashes} for colour, dashes in zip(COLOURS, _DASHES, strict=True)
)
#: The susceptible, the infected and the recovered look the same in every chapter.
STATE: dict[str, dict[str, Any]] = {
    "S": {"color": COLOURS[0], "linestyle": "--"},
    "I": {"color": COLOURS[1], "linestyle": "-"},
    "R": {"color": COLOURS[2], "linestyle": "-."},
}
#: A calculated curve or value that is laid over simulated ones.
EXACT: dict[str, Any] = {"color": "#222222", "linestyle": ":", "linewidth": 1.6}
#: Histograms and bars of simulated values.
SIMULATED: dict[str, Any] = {"color": "#8fc1e3", "edgecolor": "white", "linewidth": 0.3}


def _base() -> dict[Any, Any]:
    try:
        import seaborn  # slow to import, and only needed once a figure is drawn
    except ImportError:  # a downloaded notebook makes do with Matplotlib's likeness of it
        from matplotlib.style import library

        return {**library["seaborn-v0_8-whitegrid"], "image.cmap": "GnBu"}
    paper = seaborn.plotting_context("paper", font_scale=1.1)
    return {**seaborn.axes_style("whitegrid"), **paper, "image.cmap": "mako_r"}


@cache
def settings() -> dict[Any, Any]:
    """Matplotlib's settings. They start from its defaults, so no personal style gets in."""
    import matplotlib
    from matplotlib.rcsetup import cycler

    defaults: dict[Any, Any] = dict(matplotlib.rcParamsDefault.copy())
    defaults.pop("backend", None)
    return {
        **defaults,
        **_base(),
        "font.family": "DejaVu Sans",  # ships with Matplotlib, so it is the same everywhere
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#999999",
        "axes.titlesize": 10,
        "axes.labelsize": 10,
        "axes.formatter.useoffset": False,
        "grid.color": "#e8e8e8",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 1.6,
        "svg.hashsalt": "stochbook",
    }
