"""What the server allows, and how it says no."""

from collections.abc import Mapping
from dataclasses import dataclass

from starlette.responses import JSONResponse, Response

MB = 10**6


@dataclass(frozen=True)
class Limits:
    """Sizes are in bytes, and times in seconds. The guide's page on serving states each."""

    upload: int = 50 * MB
    seconds: float = 120
    memory: int = 2000 * MB
    #: Different reruns that are waiting or running.
    queue: int = 100
    #: For uploads and finished runs together. Uploads may take half of it.
    disk: int = 1000 * MB
    #: How long an upload or a finished run is kept.
    lifetime: float = 2 * 3600
    #: A run that nobody has asked after for this long is abandoned.
    patience: float = 5


class Refusal(Exception):
    """A request that gets no result. `fields` holds the message for each parameter at fault."""

    def __init__(self, status: int, message: str, fields: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.status, self.fields = status, dict(fields or {})

    def response(self) -> Response:
        headers = {"Retry-After": "30"} if self.status == 503 else {}
        return JSONResponse({"error": str(self), "fields": self.fields}, self.status, headers)
