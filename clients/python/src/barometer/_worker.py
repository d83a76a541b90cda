"""Blocking calls under asyncio."""

import asyncio
import queue
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from ._cancellation import CURRENT, Cancellation

T = TypeVar("T")
_Jobs = queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]


async def in_thread(call: Callable[[], T]) -> T:
    """Cancelling the task stops the call, on the server too."""
    cancellation = Cancellation()
    token = CURRENT.set(cancellation)
    try:
        return await asyncio.to_thread(call)
    finally:
        CURRENT.reset(token)
        cancellation.cancel()


class Worker:
    """A thread for the calls of one stream or subscription, which it runs in order.

    A shared pool would fill up with idle subscriptions, and would keep the interpreter from exiting.
    """

    def __init__(self) -> None:
        self.cancellation = Cancellation()
        self._jobs: _Jobs = queue.SimpleQueue()
        threading.Thread(
            target=_work, args=(self._jobs, self.cancellation), name="barometer", daemon=True
        ).start()
        self.stop = weakref.finalize(self, self._jobs.put, None)

    def submit(self, call: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        # From here on it cannot be cancelled, so whether a message is sent never hangs on a race.
        future.set_running_or_notify_cancel()
        if self.stop.alive:
            self._jobs.put((call, future))
        else:
            # Its stream or subscription is closed, and says so without blocking.
            _run((call, future))
        return future

    async def run(self, call: Callable[[], T]) -> T:
        return await asyncio.wrap_future(self.submit(call))


def _work(jobs: _Jobs, cancellation: Cancellation) -> None:
    CURRENT.set(cancellation)
    # No variable may hold on to the last job, or its owner could never be collected.
    while _run(jobs.get()):
        pass


def _run(job: tuple[Callable[[], Any], Future[Any]] | None) -> bool:
    if job is not None:
        call, future = job
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)
    return job is not None
