"""A stream that outlives its connections."""

import queue
import threading
from collections.abc import Mapping
from typing import Any, Self, TypeVar, overload

import grpc

from . import _kinds, _protocol
from ._cancellation import Cancellation, CancelledError
from ._errors import BarometerError, InvalidRequestError, error_for, warn
from ._kinds import Arrays, SeriesOf
from ._replicas import Replica, Replicas

Frame = TypeVar("Frame")

# The journal is traded for a snapshot once it outweighs both this and the last snapshot.
_JOURNAL_BYTES = 1 << 20
# What a message weighs beside its size, for the round trip that replaying it takes.
_MESSAGE_BYTES = 1 << 10


class _Connection:
    """One gRPC call, used a message at a time."""

    def __init__(self, replica: Replica) -> None:
        self.url = replica.url
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._call = replica.start("IndicatorService", "Stream", iter(self._outbox.get, None))

    def send(self, request: Any) -> None:
        self._outbox.put(request)

    def receive(self) -> Any:
        try:
            return next(self._call)
        except grpc.RpcError as failure:
            raise _protocol.rpc_error(failure, self.url) from None
        except StopIteration:
            raise _protocol.unreachable(self.url, "the stream ended") from None

    def close(self) -> None:
        self._call.cancel()
        self._outbox.put(None)

    # gRPC's thread that waits on the outbox would otherwise keep a forgotten stream open.
    def __del__(self) -> None:
        self._outbox.put(None)


class Stream:
    """Indicators that are kept up to date as you send bars or ticks. `Client.stream` opens one.

    It keeps the server's last snapshot and the messages since. When a server stops or dies, it goes on
    from those on any replica, so every message counts once and the values are those of an unbroken run.

    Attributes:
        outputs: The names of the results.
        inputs: The columns that bars must have.
    """

    def __init__(
        self, replicas: Replicas, indicators: list[str], options: dict[str, Any], closed: Cancellation
    ) -> None:
        self._replicas, self._closed = replicas, closed
        self._state: bytes = options.pop("state", b"")
        self._reading = (options.pop("columns", None), options.get("group_by"))
        settings = {name: options.pop(name, "") for name in ("interval", "emit")}
        self._open = {"indicators": indicators, "options": options, **settings}
        self._journal: list[Any] = []
        self._journal_bytes = 0
        self._connection: _Connection | None = None
        self._turn = threading.Lock()
        self.outputs: tuple[str, ...] = ()
        self.inputs: tuple[str, ...] = ()
        self._ask(None)

    @overload
    def bars(self, data: Mapping[str, Any], *, tail: int | None = None) -> Arrays: ...
    @overload
    def bars(self, data: SeriesOf[Frame], *, tail: int | None = None) -> Frame: ...
    @overload
    def bars(self, data: Frame, *, tail: int | None = None) -> Frame: ...
    def bars(self, data: Any, *, tail: int | None = None) -> Any:
        """Sends bars, which may have `symbol`, `time` and `closed`, and returns the rows that they give.

        A dict of single values is one bar. `tail` trims the answer to a long warm-up. A message that is
        refused changes nothing, and the stream goes on.
        """
        return self._update("bars", data, tail)

    @overload
    def ticks(self, data: Mapping[str, Any], *, tail: int | None = None) -> Arrays: ...
    @overload
    def ticks(self, data: Frame, *, tail: int | None = None) -> Frame: ...
    def ticks(self, data: Any, *, tail: int | None = None) -> Any:
        """Sends trades, with `time`, `price` and perhaps `size` and `symbol`. Needs an `interval`."""
        return self._update("ticks", data, tail)

    def snapshot(self) -> bytes:
        """The state after every message so far. Another process goes on from it with `state=`."""
        with self._turn:
            self._take_snapshot()
            return self._state

    def close(self) -> None:
        """Frees the stream on the server. Any thread may call this."""
        self._closed.cancel()
        self._disconnect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _update(self, kind: str, data: Any, tail: int | None) -> Any:
        given = _kinds.read(data, *self._reading)
        request = _protocol.message("StreamRequest", tail=tail, **{kind: _protocol.encode_table(given.table)})
        with self._turn:
            if self._journal_bytes > max(_JOURNAL_BYTES, len(self._state)):
                self._take_snapshot()
            values = self._ask(request).values
            self._journal.append(request)
            self._journal_bytes += request.ByteSize() + _MESSAGE_BYTES
        warn(_protocol.decode_warnings(values.meta.warnings))
        return given.restore(_protocol.decode_table(values.data))

    def _take_snapshot(self) -> None:
        self._keep(self._ask(_protocol.message("StreamRequest", snapshot={})).snapshot.state)

    def _keep(self, state: bytes, covered: int | None = None) -> None:
        """Adopts a snapshot that holds the first messages of the journal, by default all."""
        self._state = state
        del self._journal[:covered]
        self._journal_bytes = sum(request.ByteSize() + _MESSAGE_BYTES for request in self._journal)

    def _ask(self, request: Any) -> Any:
        """Gets the answer to a request, or with `None` only connects."""

        def attempt(replica: Replica) -> Any:
            try:
                connection = self._connection or self._connect(replica)
                return request and self._exchange(connection, request, len(self._journal))
            except BaseException:
                # The message may or may not have counted there, so that call's state is worthless.
                self._disconnect()
                raise

        try:
            with self._closed.calls(self._disconnect):
                answer = self._replicas.attempt(attempt, self._closed, connected=self._connection is not None)
        except CancelledError:
            raise RuntimeError("the stream is closed") from None
        if answer is not None and answer.HasField("error"):
            raise _refusal(answer.error)
        return answer

    def _connect(self, replica: Replica) -> _Connection:
        opening = _protocol.message("StreamRequest", open={**self._open, "state": self._state})
        connection = self._connection = _Connection(replica)
        self._closed.sleep(0)
        for answered, request in enumerate([opening, *self._journal], start=-1):
            answer = self._exchange(connection, request, answered)
            if answer.HasField("error"):
                raise _refusal(answer.error)
            if answer.HasField("opened"):
                self.outputs, self.inputs = tuple(answer.opened.outputs), tuple(answer.opened.inputs)
        return connection

    def _exchange(self, connection: _Connection, request: Any, answered: int) -> Any:
        """`answered` is how many messages of the journal this connection has had."""
        connection.send(request)
        answer = connection.receive()
        while answer.HasField("snapshot") and not request.HasField("snapshot"):
            # The server is leaving, and its reason comes next.
            self._keep(answer.snapshot.state, answered)
            answer = connection.receive()
        return answer

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()


def _refusal(problem: Any) -> BarometerError:
    return error_for(problem.code, problem.detail, problem.field, InvalidRequestError)
