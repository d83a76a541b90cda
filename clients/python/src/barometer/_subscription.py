"""A subscription that outlives its connections."""

import random
from collections import deque
from collections.abc import Iterator
from typing import Any, Generic, Self, TypeVar

import grpc
import pyarrow as pa

from . import _protocol
from ._cancellation import Cancellation, CancelledError
from ._errors import DataWarning, OverloadedError, UnavailableError, warn
from ._kinds import Converter
from ._replicas import Replica, Replicas

Frame_co = TypeVar("Frame_co", covariant=True)

_LONGEST_PAUSE = 0.2


class Subscription(Generic[Frame_co]):
    """An endless iterator of a feed's values, a table at a time. `Client.subscribe` opens one.

    When the connection breaks, it resumes on any replica, so every closed bar comes exactly once.

    Attributes:
        position: Where it stands after the last table that it gave. Another process goes on from there
            with `position=`.
    """

    def __init__(
        self,
        replicas: Replicas,
        feed: str,
        indicators: list[str],
        options: dict[str, Any],
        convert: Converter,
        closed: Cancellation,
    ) -> None:
        self._replicas, self._convert, self._closed = replicas, convert, closed
        self.position: str | None = options.pop("position", None)
        settings = {name: options.pop(name, None) for name in ("symbols", "interval", "emit")}
        self._request = {
            "feed": feed,
            "indicators": indicators,
            "options": options,
            "format": "arrow",
            **settings,
        }
        self._call: Any = None
        self._url = ""
        self._early: deque[Any] = deque()
        self._connect()

    def __iter__(self) -> Iterator[Frame_co]:
        return self

    def __next__(self) -> Frame_co:
        try:
            with self._replicas.closed.calls(self._closed.cancel):
                table, warnings = self._next_values()
        except CancelledError:
            raise StopIteration from None
        warn(warnings)
        frame: Frame_co = self._convert(table)
        return frame

    def close(self) -> None:
        """Ends the iteration. Any thread may call this."""
        self._closed.cancel()
        self._disconnect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _next_values(self) -> tuple[pa.Table, list[DataWarning]]:
        while True:
            self._closed.sleep(0)
            if self._call is None:
                self._connect()
            try:
                messages = self._read_to_position()
            except (OverloadedError, UnavailableError):
                # Subscribers that lost a server together should not all return at once.
                self._closed.sleep(random.uniform(0, _LONGEST_PAUSE))
                continue
            self.position = messages[-1].position
            values = [message.values for message in messages if message.HasField("values")]
            warnings = _protocol.decode_warnings(warning for each in values for warning in each.meta.warnings)
            tables = [table for each in values if (table := _protocol.decode_table(each.data)).num_rows]
            if tables:
                return pa.concat_tables(tables, promote_options="permissive"), warnings
            warn(warnings)

    def _read_to_position(self) -> list[Any]:
        """Past rows have no position until their last message, so they count only once that has come."""
        try:
            messages = [self._early.popleft() if self._early else self._receive()]
            while not messages[-1].position:
                messages.append(self._receive())
        except BaseException:
            self._disconnect()
            raise
        return messages

    def _receive(self) -> Any:
        call = self._call
        if call is None:
            raise CancelledError
        with self._closed.calls(call.cancel):
            try:
                return next(call)
            except grpc.RpcError as failure:
                raise _protocol.rpc_error(failure, self._url) from None
            except StopIteration:
                raise _protocol.unreachable(self._url, "the subscription ended") from None

    def _connect(self) -> None:
        """Once this returns, nothing that is published is missed."""
        request = _protocol.message("SubscribeRequest", position=self.position, **self._request)

        def attempt(replica: Replica) -> None:
            call = self._call = replica.start("FeedService", "Subscribe", request)
            self._url = replica.url
            try:
                with self._closed.calls(call.cancel):
                    position = dict(call.initial_metadata() or ()).get("barometer-position")
                if position:
                    self.position = position
                else:
                    # Either past rows or an error come at once.
                    self._early.append(self._receive())
            except BaseException:
                self._disconnect()
                raise

        self._replicas.attempt(attempt, self._closed, first=0)

    def _disconnect(self) -> None:
        call, self._call = self._call, None
        if call is not None:
            call.cancel()
