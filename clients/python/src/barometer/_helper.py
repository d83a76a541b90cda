"""Turns a signature in `ta` into a function that spells its call."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec

P = ParamSpec("P")


def helper(declared: Callable[P, str]) -> Callable[P, str]:
    """The expression has only the arguments that were given, so its column has the name one expects."""
    signature = inspect.signature(declared)
    inputs = {name for name, param in signature.parameters.items() if param.kind is param.KEYWORD_ONLY}

    @functools.wraps(declared)
    def spell(*args: P.args, **kwargs: P.kwargs) -> str:
        # The declaration has no body: this only checks the arguments, with Python's own messages.
        declared(*args, **kwargs)
        output = kwargs.pop("output", None)
        named = {name: value for name, value in kwargs.items() if value is not None}
        in_order = [str(value) for value in args]
        if named.keys() & inputs:
            # Beside a series, `max`, `min` and `sum` want `period=` spelt out.
            named, in_order = dict(zip(signature.parameters, args, strict=False)) | named, []
        arguments = in_order + [f"{name.rstrip('_')}={value}" for name, value in named.items()]
        return f"{declared.__name__.rstrip('_')}({', '.join(arguments)})" + (f".{output}" if output else "")

    return spell
