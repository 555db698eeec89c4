"""Starting the server, and stopping it so that nothing is left behind."""

import asyncio
import os
import socket
from collections.abc import Collection
from contextlib import suppress
from ipaddress import ip_address

import uvicorn

from lib.inputs import InputError
from stochbook import console
from stochbook.engine import processes
from stochbook.project import Project
from stochbook.serve.app import Book
from stochbook.serve.guard import Guard
from stochbook.serve.limits import Limits
from stochbook.serve.shelf import Shelf
from stochbook.serve.store import private_folder


def serve(
    project: Project,
    host: str,
    port: int,
    jobs: int | None,
    names: Collection[str] = (),
    limits: Limits = Limits(),  # noqa: B008  (it is frozen)
) -> int:
    """Serve until Ctrl-C. The exit status is 0, or that of a first build which failed."""

    async def main() -> int:
        shelf = Shelf(project, jobs)
        if status := await shelf.build():
            return status
        with processes.child(int) as first:  # a child starts once the imports are done
            first.join()
        book = Book(shelf, folder, limits, jobs or processes.cores())
        chores = [asyncio.create_task(chore) for chore in (book.keep_tidy(), shelf.watch())]
        try:
            await _Server(book, _names(host, listener, names)).serve([listener])
        finally:
            for chore in chores:
                chore.cancel()
            await asyncio.wait(chores)
        return 0

    processes.warm_up(also=["stochbook.serve.warm"])
    with _bound(host, port) as listener, private_folder() as folder, suppress(KeyboardInterrupt):
        return asyncio.run(main())
    return 0


def _bound(host: str, port: int) -> socket.socket:
    """Bound before the build, so that a port that is taken costs no waiting."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server((str(address[0]), port), family=family, backlog=1024)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "there is no such host"
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None
    # Asyncio sets this only on the sockets that it makes, and without it an answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _names(host: str, listener: socket.socket, allowed: Collection[str]) -> set[str]:
    own = [] if _is_private(listener) else [socket.gethostname(), f"{socket.gethostname()}.local"]
    return {name.lower() for name in ("localhost", host, *own, *allowed)}


def _is_private(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


class _Server(uvicorn.Server):
    def __init__(self, book: Book, names: Collection[str]) -> None:
        config = uvicorn.Config(
            Guard(book.app, names),
            lifespan="off",
            ws="none",
            log_level="warning",
            access_log=False,  # an address can hold an upload's secret
            timeout_graceful_shutdown=2,
        )
        super().__init__(config)
        self._book = book

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        [listener] = sockets or []
        host, port = listener.getsockname()[:2]
        host = socket.gethostname() if ip_address(host).is_unspecified else host
        shown = f"[{host}]" if ":" in host else host
        console.out.print(f"The book is at http://{shown}:{port}/ until you press Ctrl-C.")
        if not _is_private(listener):
            console.err.print("It has no login: all who can reach this machine can rerun chapters.")

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._book.queue.close()  # first, so that those who are waiting get an answer
        await super().shutdown(sockets)
