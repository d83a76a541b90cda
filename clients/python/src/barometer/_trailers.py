"""Keeps the status of a Flight call, since pyarrow's exceptions drop the error code in it."""

import threading
from typing import Any

from pyarrow import flight

from ._protocol import STATUS_TRAILER


class Trailers(flight.ClientMiddleware):  # type: ignore[misc]
    status: bytes | None = None

    def received_headers(self, headers: dict[str, list[Any]]) -> None:
        if STATUS_TRAILER in headers:
            self.status = headers[STATUS_TRAILER][0]


class _Factory(flight.ClientMiddlewareFactory):  # type: ignore[misc]
    def __init__(self) -> None:
        self._thread = threading.local()

    def of_next_call(self) -> Trailers:
        """What will hold the status of the next call that this thread starts."""
        trailers = self._thread.trailers = Trailers()
        return trailers

    def start_call(self, info: object) -> Any:
        return self._thread.trailers


TRAILERS = _Factory()
