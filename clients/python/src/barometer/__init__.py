"""Technical indicators from a Barometer server, for pandas, polars, pyarrow and NumPy.

Start with `Client`, or `AsyncClient` under asyncio. The module `ta` has a helper for each indicator.
"""

from . import ta
from ._async import AsyncClient, AsyncStream, AsyncSubscription
from ._client import Client
from ._errors import (
    BackendUnavailableError,
    BarometerError,
    DataWarning,
    HistoryLostError,
    InvalidDataError,
    InvalidExpressionError,
    InvalidParameterError,
    InvalidRequestError,
    LimitExceededError,
    MissingColumnError,
    NotFoundError,
    OverloadedError,
    PermissionDeniedError,
    TimedOutError,
    UnauthenticatedError,
    UnavailableError,
    UnknownIndicatorError,
)
from ._records import Feed, Indicator, Published
from ._stream import Stream
from ._subscription import Subscription
from ._sweep import Sweep

__all__ = [
    "AsyncClient",
    "AsyncStream",
    "AsyncSubscription",
    "BackendUnavailableError",
    "BarometerError",
    "Client",
    "DataWarning",
    "Feed",
    "HistoryLostError",
    "Indicator",
    "InvalidDataError",
    "InvalidExpressionError",
    "InvalidParameterError",
    "InvalidRequestError",
    "LimitExceededError",
    "MissingColumnError",
    "NotFoundError",
    "OverloadedError",
    "PermissionDeniedError",
    "Published",
    "Stream",
    "Subscription",
    "Sweep",
    "TimedOutError",
    "UnauthenticatedError",
    "UnavailableError",
    "UnknownIndicatorError",
    "ta",
]
