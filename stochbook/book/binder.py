"""Launching a chapter on Binder, which builds an environment from a repository."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from stochbook.pages.portable import ARCHIVE, archive

_STACK = "ipywidgets matplotlib numpy pandas python-calamine pyyaml scipy seaborn xlrd"
_UNPACK = f"""#!/bin/bash
set -e
packages=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
python -m zipfile --extract binder/{ARCHIVE} "$packages"
"""


def files() -> dict[str, bytes]:
    """What repo2docker needs in a copy of the book, whose repository does not hold `lib`."""
    return {
        "binder/runtime.txt": b"python-3.11\n",
        "binder/requirements.txt": "".join(f"{name}\n" for name in _STACK.split()).encode(),
        "binder/postBuild": _UNPACK.encode(),
        f"binder/{ARCHIVE}": archive(),
    }


def address(config: Mapping[str, Any], chapter: str) -> str:
    """Where a chapter launches, or nothing if `_config.yml` names no repository."""
    repository, buttons = (config.get(key) or {} for key in ("repository", "launch_buttons"))
    if not (url := str(repository.get("url") or "").rstrip("/")):
        return ""
    on_github = re.fullmatch(r"https?://github\.com/([\w.-]+/[\w.-]+?)(\.git)?", url)
    place = f"gh/{on_github[1]}" if on_github else f"git/{quote(url, safe='')}"
    hub = str(buttons.get("binderhub_url") or "https://mybinder.org").rstrip("/")
    branch = quote(str(repository.get("branch") or "HEAD"), safe="")
    path = f"lab/tree/{repository.get('path_to_book') or ''}/notebooks/{chapter}.ipynb"
    return f"{hub}/v2/{place}/{branch}?urlpath={quote(re.sub('/+', '/', path), safe='')}"
