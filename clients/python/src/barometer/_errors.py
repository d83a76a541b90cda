"""An exception for each of the server's error codes, and its warnings."""

import inspect
import warnings
from collections.abc import Iterable


class BarometerError(Exception):
    """A call failed. The message says what to change.

    Attributes:
        code: The server's stable name for the error, such as `UNKNOWN_INDICATOR`.
        field: The part of the request at fault, such as `indicators[1]`.
        span: The start and end of the characters at fault in that expression.
        retry_after: The seconds that the server asked the caller to wait.
    """

    code: str = "INTERNAL"
    field: str | None = None
    span: tuple[int, int] | None = None
    retry_after: float | None = None


class InvalidRequestError(BarometerError, ValueError):
    """The call is wrong and would fail again. Under `strict`, a warning is raised as this."""

    code = "INVALID_REQUEST"


class InvalidExpressionError(InvalidRequestError):
    """An expression cannot be read, or is ambiguous."""

    code = "INVALID_EXPRESSION"


class UnknownIndicatorError(InvalidExpressionError):
    """No indicator has that name."""

    code = "UNKNOWN_INDICATOR"


class InvalidParameterError(InvalidRequestError):
    """A parameter, grid or option has a value that it cannot have."""

    code = "INVALID_PARAMETER"


class InvalidDataError(InvalidRequestError):
    """The table cannot be read, is empty (`EMPTY_INPUT`) or is ragged (`LENGTH_MISMATCH`)."""

    code = "INVALID_DATA"


class MissingColumnError(InvalidDataError):
    """An expression reads a column that is not there."""

    code = "MISSING_COLUMN"


class LimitExceededError(BarometerError):
    """The call is larger than the server allows."""

    code = "LIMIT_EXCEEDED"


class BackendUnavailableError(BarometerError):
    """The server does not have the backend that was asked for."""

    code = "BACKEND_UNAVAILABLE"


class UnauthenticatedError(BarometerError):
    """The API key is missing or wrong."""

    code = "UNAUTHENTICATED"


class PermissionDeniedError(BarometerError):
    """The API key may not do this."""

    code = "PERMISSION_DENIED"


class NotFoundError(BarometerError):
    """The feed does not exist, or was deleted."""

    code = "NOT_FOUND"


class HistoryLostError(BarometerError):
    """The feed no longer reaches back to the position. Subscribe without one."""

    code = "HISTORY_LOST"


class OverloadedError(BarometerError):
    """Every replica stayed too busy for as long as the client retried."""

    code = "OVERLOADED"


class UnavailableError(BarometerError, ConnectionError):
    """No replica could be reached."""

    code = "UNAVAILABLE"


class TimedOutError(BarometerError, TimeoutError):
    """The call took longer than the client's `timeout`, or the server's."""

    code = "TIMEOUT"


def _family(kind: type[BarometerError]) -> list[type[BarometerError]]:
    return [kind, *(member for child in kind.__subclasses__() for member in _family(child))]


_KINDS = {kind.code: kind for kind in _family(BarometerError)} | {
    "EMPTY_INPUT": InvalidDataError,
    "LENGTH_MISMATCH": InvalidDataError,
    "SLOW_SUBSCRIBER": OverloadedError,
}


def error_for(
    code: str, detail: str, field: str | None = None, unknown: type[BarometerError] = BarometerError
) -> BarometerError:
    """The exception for a code; `unknown` serves the codes that have no class."""
    error = _KINDS.get(code, unknown)(detail)
    error.code, error.field = code, field or None
    return error


class DataWarning(UserWarning):
    """The server answered, but found something in the data that the caller should know.

    Attributes:
        code: A stable name, such as `NOT_ENOUGH_DATA`.
        expression: The expression concerned.
        needed: The bars that a first value needs.
        valid: The valid bars found.
        count: How many bars or combinations are concerned.
    """

    def __init__(
        self,
        detail: str,
        code: str = "",
        expression: str | None = None,
        needed: int | None = None,
        valid: int | None = None,
        count: int | None = None,
    ) -> None:
        super().__init__(detail)
        self.code = code
        self.expression = expression
        self.needed = needed
        self.valid = valid
        self.count = count


def warn(found: Iterable[DataWarning]) -> None:
    """Issues warnings in the name of the first caller outside this package."""
    for warning in found:
        level, frame = 1, inspect.currentframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(warning, stacklevel=level)
