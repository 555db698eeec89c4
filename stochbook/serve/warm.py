"""The fork server imports this, so that no run pays for an import or for a first figure."""

import pkgutil
from importlib import import_module

import lib
import stochbook.serve.process  # noqa: F401
from lib.report.figures import Canvas
from stochbook.pages.standalone import to_html

for module in pkgutil.walk_packages(lib.__path__, "lib."):
    if not module.name.startswith("lib.suite"):
        import_module(module.name)
Canvas().render(lambda ax: ax.plot([0, 1], label=r"$\wp_{\rm warm}$"), "svg", "png")
to_html(["$x$"])
