"""The server's addresses, and what each one answers."""

import asyncio
import json
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from lib.inputs.errors import unknown
from stochbook.pages.outputs import outputs
from stochbook.pages.portable import addressed
from stochbook.serve import site, views, work
from stochbook.serve.guard import is_foreign, refuse_foreign
from stochbook.serve.limits import Limits, Refusal
from stochbook.serve.queue import Queue
from stochbook.serve.rerun import Rerun, asked
from stochbook.serve.shelf import Served, Shelf
from stochbook.serve.store import Store
from stochbook.serve.work import Stage

#: The form asks after these two in turn. Each answers 202, with the progress, until it is ready.
_POLLED = {"numbers": Stage.NUMBERS, "progress": Stage.PAGE}
#: These wait until they are ready.
_FILES = {"json": work.RESULTS, "ipynb": work.NOTEBOOK, "html": work.NOTEBOOK}


class Book:
    """A built book, with the reruns of its readers."""

    def __init__(self, shelf: Shelf, folder: Path, limits: Limits, slots: int) -> None:
        self.shelf, self.store = shelf, Store(folder, limits)
        self.queue = Queue(self.store, limits, slots)
        routes = [
            Route("/run/{name}", self._run),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/upload/room", self._room),
            Route("/_serve/build", self._build),
            Mount("/_serve", StaticFiles(directory=Path(__file__).with_name("static"))),
            Mount("/", site.Site(shelf)),
        ]
        self.app = Starlette(routes=routes, exception_handlers={Refusal: _refused})

    async def keep_tidy(self) -> None:
        while True:
            await asyncio.sleep(0.25)
            self.queue.tidy()
            self.store.expire()

    async def _build(self, request: Request) -> Response:
        return JSONResponse({"version": self.shelf.version, "state": self.shelf.state})

    async def _room(self, request: Request) -> Response:
        refuse_foreign(request.headers)
        size = request.query_params.get("size", "")
        if not (size.isdecimal() and len(size) < 20):
            raise Refusal(400, "size must be a number of bytes.")
        self.store.admit(int(size), int(size))
        return Response(status_code=204)

    async def _upload(self, request: Request) -> Response:
        refuse_foreign(request.headers)
        if request.headers.get("content-type", "").startswith("multipart/"):
            raise Refusal(400, "Send the file as the whole body, as curl --data-binary does.")
        name, size = request.query_params.get("name", ""), request.headers.get("content-length", 0)
        try:
            return JSONResponse(
                {"value": await self.store.receive(name, int(size), request.stream())}
            )
        except ClientDisconnect:
            raise Refusal(400, "The upload was cut short.") from None
        except OSError as error:
            raise Refusal(503, f"The server could not keep the file: {error.strerror}.") from None

    async def _run(self, request: Request) -> Response:
        name = request.path_params["name"]
        if name in self.shelf.chapters:
            return await self._page(request, self.shelf.chapters[name])
        stem, _, suffix = name.rpartition(".")
        if suffix not in _POLLED | _FILES or stem not in self.shelf.chapters:
            wanted = stem if suffix in _POLLED | _FILES else name
            raise Refusal(404, str(unknown("chapter to rerun called", wanted, self.shelf.chapters)))
        refuse_foreign(request.headers)
        rerun = await self._asked(request, self.shelf.chapters[stem])
        if suffix in _POLLED:
            return await self._poll(rerun, _POLLED[suffix])
        return await self._file(request, rerun, suffix)

    async def _asked(self, request: Request, served: Served) -> Rerun:
        pairs = request.query_params.multi_items()
        return await run_in_threadpool(asked, served, pairs, self.store)

    async def _page(self, request: Request, served: Served) -> Response:
        """The rerun's page if it is ready. Else the chapter's, whose script then waits for it."""
        facts, content, refusal = site.facts(self.shelf) | {"reruns": "yes"}, None, None
        try:
            rerun = await self._asked(request, served)
            if ready := self.store.result(rerun.key, work.BODY):
                content, facts["rerun"] = ready.read_text("utf-8"), "ready"
            elif is_foreign(request.headers):  # a shared link waits for its reader's own click
                facts["rerun"] = "offered"
            else:
                facts["rerun"] = "begun"
                self.queue.want(rerun, Stage.PAGE)
        except Refusal as error:
            refusal = error.response()
            facts |= {"rerun": "refused", "refusal": bytes(refusal.body).decode()}

        def page() -> str:
            return views.scripted(
                views.framed(served.page.read_text("utf-8"), content), "../", facts
            )

        response = HTMLResponse(
            await run_in_threadpool(page), refusal.status_code if refusal else 200
        )
        if refusal and "Retry-After" in refusal.headers:
            response.headers["Retry-After"] = refusal.headers["Retry-After"]
        return response

    async def _poll(self, rerun: Rerun, stage: Stage) -> Response:
        self.queue.want(rerun, Stage.PAGE)
        if not self.queue.has(rerun, stage):
            await self.queue.wait(rerun, 0.5)
            self.queue.want(rerun, Stage.PAGE)
        if not self.queue.has(rerun, stage):
            return JSONResponse(self.queue.progress(rerun, stage), 202)
        table = self.store.result(rerun.key, work.NUMBERS)
        return JSONResponse({"numbers": table.read_text("utf-8") if table else ""})

    async def _file(self, request: Request, rerun: Rerun, suffix: str) -> Response:
        while not (path := self.store.result(rerun.key, _FILES[suffix])):
            if await request.is_disconnected():
                raise Refusal(400, "The request was abandoned.")
            self.queue.want(rerun, Stage.NUMBERS if suffix == "json" else Stage.PAGE)
            await self.queue.wait(rerun, 0.5)
        content, name = path.read_bytes(), rerun.served.chapter.name
        if suffix == "json":
            return Response(content, media_type="application/json")
        if suffix == "html":
            files = await run_in_threadpool(outputs, self.shelf.project, name, json.loads(content))
            content, kind = files[f"{name}.html"], "text/html"
        else:
            content, kind = addressed(content, str(request.base_url)), site.NOTEBOOK_TYPE
        saved = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}.{suffix}"}
        return Response(content, headers=saved, media_type=kind)


def _refused(request: Request, refusal: Exception) -> Response:
    assert isinstance(refusal, Refusal)
    return refusal.response()
