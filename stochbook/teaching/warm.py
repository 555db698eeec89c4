"""The fork server imports this, so that no student's process pays for a first figure."""

import stochbook.teaching.solving  # noqa: F401
from lib.report.figures import Canvas

Canvas().render(lambda ax: ax.plot([0, 1], label=r"$\wp_{\rm warm}$"), "svg", "png")
