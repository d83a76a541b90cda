"""The asyncio client. It runs the blocking one on threads, so the two cannot differ."""

import asyncio
import os
from collections.abc import AsyncIterator, Callable, Generator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Generic, Self, TypeVar, Unpack, overload

from ._client import Client
from ._grid import GridLike
from ._kinds import Arrays, Plain, SeriesOf
from ._options import ComputeOptions, StreamOptions, SubscribeOptions, SweepOptions
from ._records import Feed, Indicator, Published
from ._stream import Stream
from ._subscription import Subscription
from ._sweep import Sweep
from ._worker import Worker, in_thread

Frame = TypeVar("Frame")
Frame_co = TypeVar("Frame_co", covariant=True)
Blocking_co = TypeVar("Blocking_co", bound=Stream | Subscription[Any], covariant=True)


class _Live(Generic[Blocking_co]):
    """What opens at once in the background; `await` or `async with` waits until it has."""

    def __init__(self, open: Callable[[], Blocking_co]) -> None:
        self._worker = Worker()
        self._opening = self._worker.submit(open)

    @property
    def _blocking(self) -> Blocking_co:
        if not self._opening.done():
            raise RuntimeError("it is not open yet: use `await` or `async with`")
        return self._opening.result()

    async def close(self) -> None:
        """Frees it on the server, and ends any wait."""
        self._worker.cancellation.cancel()
        # If it never opened, there is nothing to free.
        with suppress(Exception):
            await self._worker.run(lambda: self._blocking.close())
        self._worker.stop()

    async def __aenter__(self) -> Self:
        try:
            await asyncio.wrap_future(self._opening)
        except (Exception, asyncio.CancelledError):
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __await__(self) -> Generator[Any, None, Self]:
        return self.__aenter__().__await__()


class AsyncStream(_Live[Stream]):
    """A `Stream` for asyncio. Messages go in the order of the calls, and a cancelled call still counts."""

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the results."""
        return self._blocking.outputs

    @property
    def inputs(self) -> tuple[str, ...]:
        """The columns that bars must have."""
        return self._blocking.inputs

    @overload
    async def bars(self, data: Mapping[str, Any], *, tail: int | None = None) -> Arrays: ...
    @overload
    async def bars(self, data: SeriesOf[Frame], *, tail: int | None = None) -> Frame: ...
    @overload
    async def bars(self, data: Frame, *, tail: int | None = None) -> Frame: ...
    async def bars(self, data: Any, *, tail: int | None = None) -> Any:
        """See `Stream.bars`."""
        return await self._worker.run(lambda: self._blocking.bars(data, tail=tail))

    @overload
    async def ticks(self, data: Mapping[str, Any], *, tail: int | None = None) -> Arrays: ...
    @overload
    async def ticks(self, data: Frame, *, tail: int | None = None) -> Frame: ...
    async def ticks(self, data: Any, *, tail: int | None = None) -> Any:
        """See `Stream.ticks`."""
        return await self._worker.run(lambda: self._blocking.ticks(data, tail=tail))

    async def snapshot(self) -> bytes:
        """See `Stream.snapshot`."""
        return await self._worker.run(lambda: self._blocking.snapshot())


class AsyncSubscription(_Live[Subscription[Frame_co]]):
    """A `Subscription` for `async for`. A wait that is cancelled, as by a timeout, loses nothing."""

    def __init__(self, open: Callable[[], Subscription[Frame_co]]) -> None:
        super().__init__(open)
        self._turn = asyncio.Lock()
        # A read that outlived its wait, which the next wait takes over.
        self._reading: Future[Frame_co | None] | None = None
        self._position_before: str | None = None

    @property
    def position(self) -> str | None:
        """Where it stands after the last table that it gave."""
        return self._blocking.position if self._reading is None else self._position_before

    def __aiter__(self) -> AsyncIterator[Frame_co]:
        return self

    async def __anext__(self) -> Frame_co:
        async with self._turn:
            return await self._read()

    async def _read(self) -> Frame_co:
        if not self._opening.done():
            await asyncio.wrap_future(self._opening)
        if self._reading is None:
            self._position_before = self._blocking.position
            self._reading = self._worker.submit(lambda: next(self._blocking, None))
        try:
            frame = await asyncio.wrap_future(self._reading)
        except Exception:
            self._reading = None
            raise
        self._reading = None
        if frame is None:
            raise StopAsyncIteration
        return frame


class AsyncClient:
    """A `Client` for asyncio, with the same arguments. Cancelling a task stops its work on the server."""

    def __init__(
        self,
        servers: str | Sequence[str] | None = None,
        *,
        api_key: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        timeout: float | None = None,
        retry_for: float = 30,
    ) -> None:
        self._client = Client(servers, api_key=api_key, ca_file=ca_file, timeout=timeout, retry_for=retry_for)

    def __repr__(self) -> str:
        return f"Async{self._client!r}"

    @overload
    async def compute(
        self, data: Mapping[str, Any], *indicators: str, **options: Unpack[ComputeOptions]
    ) -> Arrays: ...
    @overload
    async def compute(
        self, data: SeriesOf[Frame], *indicators: str, **options: Unpack[ComputeOptions]
    ) -> Frame: ...
    @overload
    async def compute(self, data: Frame, *indicators: str, **options: Unpack[ComputeOptions]) -> Frame: ...
    async def compute(self, data: Any, *indicators: str, **options: Unpack[ComputeOptions]) -> Any:
        """See `Client.compute`."""
        return await in_thread(lambda: self._client.compute(data, *indicators, **options))

    @overload
    async def sweep(
        self, data: Plain, indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Arrays]: ...
    @overload
    async def sweep(
        self, data: SeriesOf[Frame], indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Frame]: ...
    @overload
    async def sweep(
        self, data: Frame, indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Frame]: ...
    async def sweep(
        self, data: Any, indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Any]:
        """See `Client.sweep`."""
        return await in_thread(lambda: self._client.sweep(data, indicator, grid, **options))

    def stream(self, *indicators: str, **options: Unpack[StreamOptions]) -> AsyncStream:
        """See `Client.stream`. Use it with `async with`, or `await` it."""
        return AsyncStream(lambda: self._client.stream(*indicators, **options))

    @overload
    def subscribe(
        self, feed: str, *indicators: str, into: type[Frame], **options: Unpack[SubscribeOptions]
    ) -> AsyncSubscription[Frame]: ...
    @overload
    def subscribe(
        self, feed: str, *indicators: str, **options: Unpack[SubscribeOptions]
    ) -> AsyncSubscription[Arrays]: ...
    def subscribe(
        self, feed: str, *indicators: str, into: type = dict, **options: Unpack[SubscribeOptions]
    ) -> AsyncSubscription[Any]:
        """See `Client.subscribe`. Use it with `async with`, or `await` it."""
        return AsyncSubscription(lambda: self._client.subscribe(feed, *indicators, into=into, **options))

    async def publish(
        self, feed: str, bars: Any = None, *, ticks: Any = None, id: str | None = None
    ) -> Published:
        """See `Client.publish`."""
        return await in_thread(lambda: self._client.publish(feed, bars, ticks=ticks, id=id))

    async def feeds(self) -> list[Feed]:
        """See `Client.feeds`."""
        return await in_thread(self._client.feeds)

    async def delete_feed(self, feed: str) -> None:
        """See `Client.delete_feed`."""
        await in_thread(lambda: self._client.delete_feed(feed))

    async def indicators(self) -> list[Indicator]:
        """See `Client.indicators`."""
        return await in_thread(self._client.indicators)

    async def close(self) -> None:
        """See `Client.close`."""
        await in_thread(self._client.close)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
