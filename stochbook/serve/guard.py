"""Who may ask: a request must name this server, and work must not come from another site's page."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from ipaddress import ip_address

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stochbook.serve.limits import Refusal

_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # an address can hold an upload's secret
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """Middleware. Besides an IP address, which no other site can claim, it answers to `names`."""

    app: ASGIApp
    names: Collection[str]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        app = self.app
        if scope["type"] == "http" and not self._is_ours(Headers(scope=scope).get("host", "")):
            message = "This server does not answer to that name. Start it with --allow-host NAME."
            app = Refusal(400, message).response()
        await app(scope, receive, with_headers)

    def _is_ours(self, host: str) -> bool:
        found = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d+)?", host.lower())
        name = (found[1] or found[2]) if found else ""
        try:
            return name in self.names or bool(ip_address(name))
        except ValueError:
            return False


def is_foreign(headers: Headers) -> bool:
    """Whether a page of another site may have caused this request."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    if page := headers.get("origin") or headers.get("referer"):
        return page.lower().partition("://")[2].partition("/")[0] != headers["host"].lower()
    # Over plain HTTP to another machine a browser may send none of these, whoever asked it to.
    return "Mozilla/" in headers.get("user-agent", "") and "accept-language" in headers


def refuse_foreign(headers: Headers) -> None:
    if is_foreign(headers):
        raise Refusal(403, "Another site may have asked for this. Use the chapter's own page.")
