"""Finding a Chromium to print with."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lib.suite.errors import Failure

_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_MAC = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


@contextmanager
def chromium() -> Iterator[Any]:
    """A running browser: the one that STOCHBOOK_CHROMIUM names, the system's, or Playwright's."""
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        named = os.environ.get("STOCHBOOK_CHROMIUM")
        usual = [*map(shutil.which, _COMMANDS), _MAC, playwright.chromium.executable_path]
        path = next((p for p in ([named] if named else usual) if p and Path(p).is_file()), None)
        if path is None:
            raise Failure(
                f"No Chromium was found{f' at {named}' if named else ''}. Install it with your "
                "package manager (such as 'sudo apt install chromium') or with 'playwright "
                "install chromium', or set STOCHBOOK_CHROMIUM to the path of Chrome or Edge."
            )
        try:
            browser = playwright.chromium.launch(executable_path=path)
        except Error as error:
            raise Failure(f"{path} did not start: {error.message.splitlines()[0]}") from None
        try:
            yield browser
        finally:
            browser.close()
