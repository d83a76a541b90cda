"""Stops a blocking call from another thread."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class CancelledError(Exception):
    """Whoever waited for this work has gone."""


class Cancellation:
    def __init__(self) -> None:
        self._cancelled = threading.Event()
        self._lock = threading.Lock()
        self._callbacks: list[Callable[[], object]] = []

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        with self._lock:
            self._cancelled.set()
            for callback in self._callbacks:
                callback()

    def sleep(self, seconds: float) -> None:
        if self._cancelled.wait(seconds):
            raise CancelledError

    @contextmanager
    def calls(self, callback: Callable[[], object]) -> Iterator[None]:
        """Within the block, cancelling calls `callback`, and the failure that follows is `CancelledError`."""
        with self._lock:
            self._callbacks.append(callback)
            if self.cancelled:
                callback()
        try:
            yield
        except Exception:
            if self.cancelled:
                raise CancelledError from None
            raise
        finally:
            with self._lock:
                self._callbacks.remove(callback)


# AsyncClient sets this around each call that it hands to a thread.
CURRENT: ContextVar[Cancellation] = ContextVar("barometer_cancellation")


def current() -> Cancellation:
    return CURRENT.get(None) or Cancellation()
