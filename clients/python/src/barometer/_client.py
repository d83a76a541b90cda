"""The blocking client."""

import os
import uuid
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar, Unpack, overload

from . import _kinds, _protocol
from ._cancellation import current
from ._compute import compute
from ._grid import GridLike
from ._kinds import Arrays, Plain, SeriesOf
from ._options import ComputeOptions, StreamOptions, SubscribeOptions, SweepOptions, expressions, given
from ._records import Feed, Indicator, Published
from ._replicas import Replica, Replicas
from ._stream import Stream
from ._subscription import Subscription
from ._sweep import Sweep, sweep

Frame = TypeVar("Frame")


class Client:
    """A connection to one Barometer server, or to several replicas. Threads may share it, and it pickles.

    Args:
        servers: `HOST:PORT`, or with `https://` for TLS. Several go in a list, or with commas between them.
            The default is `$BAROMETER_URL`, or else `localhost:8750`.
        api_key: The default is `$BAROMETER_API_KEY`.
        ca_file: The PEM certificates to trust, in place of the usual ones.
        timeout: The most seconds for one try of a compute, sweep or publish.
        retry_for: For how many seconds to keep trying while every replica is overloaded or away.
    """

    def __init__(
        self,
        servers: str | Sequence[str] | None = None,
        *,
        api_key: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        timeout: float | None = None,
        retry_for: float = 30,
    ) -> None:
        if servers is None:
            servers = os.environ.get("BAROMETER_URL") or "localhost:8750"
        urls = servers.split(",") if isinstance(servers, str) else list(servers)
        if not urls:
            raise ValueError("name at least one server")
        api_key = (os.environ.get("BAROMETER_API_KEY", "") if api_key is None else api_key).strip()
        if not (api_key.isascii() and api_key.isprintable()):
            raise ValueError("an API key is printable ASCII")
        if (timeout is not None and not timeout > 0) or not retry_for >= 0:
            raise ValueError("`timeout` must be above 0, and `retry_for` at least 0")
        certificates = None if ca_file is None else Path(ca_file).read_bytes()
        self._replicas = Replicas([Replica(url, api_key, certificates, timeout) for url in urls], retry_for)
        self._copy = partial(
            type(self), urls, api_key=api_key, ca_file=ca_file, timeout=timeout, retry_for=retry_for
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return self._copy, ()

    def __repr__(self) -> str:
        return f"Client({[replica.url for replica in self._replicas.all]})"

    @overload
    def compute(
        self, data: Mapping[str, Any], *indicators: str, **options: Unpack[ComputeOptions]
    ) -> Arrays: ...
    @overload
    def compute(
        self, data: SeriesOf[Frame], *indicators: str, **options: Unpack[ComputeOptions]
    ) -> Frame: ...
    @overload
    def compute(self, data: Frame, *indicators: str, **options: Unpack[ComputeOptions]) -> Frame: ...
    def compute(self, data: Any, *indicators: str, **options: Unpack[ComputeOptions]) -> Any:
        """Computes expressions over prices: `client.compute(df, "rsi(14)", "macd")`.

        The result is the same kind of table, with the same rows and pandas index. Its columns are `symbol`
        and `time` if those were columns, then each result under its name or its expression.

        Args:
            data: A pandas, polars or pyarrow table, a NumPy array, or a dict of columns. A lone series is
                the close.
            indicators: Expressions, such as `"fast = ema(10)"` or `"close / sma(200) - 1"`. See also `ta`.
            tail: Keep only the newest rows of each series.
            where: Keep only the rows where this condition holds.
            group_by: The column or index level that separates series; by default `symbol`, if there is one.
            missing: After a bar with a missing input, `"skip"` it or `"restart"` the warm-up.
            strict: Raise in place of any `DataWarning`.
            columns: Names for the columns, in order. A 2-D array needs them.
            dtype: `"f32"` halves the size of the results.
        """
        settings = given(options, ComputeOptions)
        table = _kinds.read(data, settings.pop("columns", None), settings.get("group_by"))
        return compute(self._replicas, table, expressions(indicators), settings, current())

    @overload
    def sweep(
        self, data: Plain, indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Arrays]: ...
    @overload
    def sweep(
        self, data: SeriesOf[Frame], indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Frame]: ...
    @overload
    def sweep(
        self, data: Frame, indicator: str, grid: GridLike, **options: Unpack[SweepOptions]
    ) -> Sweep[Frame]: ...
    def sweep(self, data: Any, indicator: str, grid: GridLike, **options: Unpack[SweepOptions]) -> Sweep[Any]:
        """Computes one expression for each combination of a grid. A large sweep is spread over the replicas.

        For example, `client.sweep(df, "sma", {"period": range(5, 51, 5)}).by_bar()`. The options of `compute`
        apply, but for `where`.

        Args:
            grid: The values of each parameter of the outermost call, or of each `$variable`: any iterable,
                or `"0.1:0.3:0.1"` for an exact decimal range with its end included.
            summary: Statistics that replace the values of each row, such as `["mean", "last"]`.
            sort_by: The summary's column that ranks the rows, such as `"-value.mean"` for descending.
            top: Keep only the first rows of that ranking.
            progress: Whether to show a bar. By default a slow sweep has one in a terminal or a notebook.
        """
        [expression] = expressions([indicator])
        return sweep(self._replicas, data, expression, grid, given(options, SweepOptions), current())

    def stream(self, *indicators: str, **options: Unpack[StreamOptions]) -> Stream:
        """Opens a stream, to which you send bars or ticks. The options of `compute` apply.

        Args:
            interval: The length of the bars that ticks build, from `"1s"` to `"1w"`.
            emit: `"close"` leaves out the provisional rows of open bars.
            state: A `Stream.snapshot()` to go on from.
        """
        return Stream(self._replicas, expressions(indicators), given(options, StreamOptions), current())

    @overload
    def subscribe(
        self, feed: str, *indicators: str, into: type[Frame], **options: Unpack[SubscribeOptions]
    ) -> Subscription[Frame]: ...
    @overload
    def subscribe(
        self, feed: str, *indicators: str, **options: Unpack[SubscribeOptions]
    ) -> Subscription[Arrays]: ...
    def subscribe(
        self, feed: str, *indicators: str, into: type = dict, **options: Unpack[SubscribeOptions]
    ) -> Subscription[Any]:
        """Follows a feed, which need not exist yet. Nothing published after this returns is missed.

        Args:
            into: The class of the tables: a pandas or polars `DataFrame`, `pyarrow.Table`, `dict` for NumPy
                columns, or `list` for a dict a row.
            symbols: The symbols to follow; by default all.
            interval: The length of the bars that ticks build, from `"1s"` to `"1w"`.
            emit: `"close"` leaves out the provisional rows of open bars.
            where: Only the rows where this condition holds, which makes an alert.
            tail: How many past rows of each symbol come first: by default 1, or none with `where`.
            position: A `Subscription.position` to go on from.
        """
        settings, convert = given(options, SubscribeOptions), _kinds.converter(into)
        return Subscription(self._replicas, feed, expressions(indicators), settings, convert, current())

    def publish(self, feed: str, bars: Any = None, *, ticks: Any = None, id: str | None = None) -> Published:
        """Adds bars or ticks to a feed, which is created on first use. Retries never add them twice.

        Args:
            id: Names this publish, so that a repeat of your own within two minutes counts once too.
        """
        if (bars is None) == (ticks is None):
            raise TypeError("publish either bars or ticks")
        kind, data = ("bars", bars) if ticks is None else ("ticks", ticks)
        rows = {kind: _protocol.encode_table(_kinds.read(data).table)}
        reply = self._call("FeedService", "Publish", feed=feed, id=id or uuid.uuid4().hex, **rows)
        return Published(reply.rows, reply.sequence, reply.duplicate)

    def feeds(self) -> list[Feed]:
        """Every feed, by name."""
        feeds = self._call("FeedService", "ListFeeds").feeds
        return [Feed(feed.name, feed.first_sequence, feed.last_sequence, feed.bytes) for feed in feeds]

    def delete_feed(self, feed: str) -> None:
        """Removes a feed with its history, and ends its subscriptions."""
        self._call("FeedService", "DeleteFeed", feed=feed)

    def indicators(self) -> list[Indicator]:
        """The server's catalogue."""
        return [_indicator(entry) for entry in self._call("IndicatorService", "ListIndicators").indicators]

    def close(self) -> None:
        """Closes the connections, which ends the streams and subscriptions."""
        self._replicas.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _call(self, service: str, name: str, /, **fields: object) -> Any:
        request, cancellation = _protocol.message(f"{name}Request", **fields), current()
        # Without NATS each replica has feeds of its own, so calls about feeds prefer the first.
        return self._replicas.attempt(
            lambda replica: replica.unary(service, name, request, cancellation), cancellation, first=0
        )


def _indicator(entry: Any) -> Indicator:
    def default(param: Any) -> int | float | str:
        number = int(param.default_value) if param.kind == "integer" else float(param.default_value)
        return str(param.default_choice) if param.kind == "choice" else number

    inputs = tuple(each.name for each in entry.inputs)
    params = {param.name: default(param) for param in entry.params}
    return Indicator(
        entry.name, entry.title, entry.family, entry.description, inputs, params, tuple(entry.outputs)
    )
