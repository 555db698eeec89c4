"""The files of the built site. Each page is given the server's script on its way out."""

from pathlib import Path, PurePath

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from stochbook.pages.portable import addressed
from stochbook.serve import views
from stochbook.serve.shelf import Shelf

NOTEBOOK_TYPE = "application/x-ipynb+json"


class Site(StaticFiles):
    """Starlette refuses every path and every link that leads out of the folder."""

    def __init__(self, shelf: Shelf) -> None:
        super().__init__(directory=shelf.site)
        self._shelf = shelf

    async def get_response(self, path: str, scope: Scope) -> Response:
        path = "index.html" if path == "." else path
        parts = PurePath(path).parts
        if any(part.startswith(".") for part in parts):
            raise HTTPException(404)
        is_rewritten = path.endswith((".html", ".ipynb"))
        # What is rewritten can change while its file does not.
        found = await super().get_response(
            path, {**scope, "headers": []} if is_rewritten else scope
        )
        if not (is_rewritten and isinstance(found, FileResponse)):
            found.headers["Cache-Control"] = "no-cache"
            return found
        content = await run_in_threadpool(Path(found.path).read_bytes)
        if path.endswith(".ipynb"):
            site = str(Request(scope).base_url)
            return Response(addressed(content, site), media_type=NOTEBOOK_TYPE)
        rerunnable = any(
            served.page == self._shelf.site / path for served in self._shelf.chapters.values()
        )
        told = facts(self._shelf) | {"reruns": "yes" * rerunnable}
        page = views.scripted(content.decode(errors="replace"), "../" * (len(parts) - 1), told)
        return HTMLResponse(page, headers={"Cache-Control": "no-cache"})


def facts(shelf: Shelf) -> dict[str, str]:
    """A page that knows its version looks out for the next."""
    return {"version": shelf.version * shelf.project.editable}
