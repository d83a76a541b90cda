"""The connections to each server, and which one to try next."""

import itertools
import random
import re
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import grpc
from pyarrow import flight

from . import _protocol
from ._cancellation import Cancellation
from ._errors import BarometerError, OverloadedError, UnavailableError
from ._trailers import TRAILERS

T = TypeVar("T")

_URL = re.compile(r"(?:([a-z+]+)://)?(\[[0-9a-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?/?", re.IGNORECASE | re.ASCII)
# For each scheme, whether it has TLS, and its usual port.
_SCHEMES = {
    "grpc": (False, 8750),
    "grpc+tcp": (False, 8750),
    "grpc+tls": (True, 8750),
    "http": (False, 80),
    "https": (True, 443),
}
_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    # By default gRPC waits up to two minutes before it dials again, which would outlast the retries.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
    # Pings find a peer that vanished while a subscription was idle.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
]
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0


class Replica:
    """One server: Flight for computes and sweeps, gRPC for the rest. Both dial on first use."""

    def __init__(self, url: str, api_key: str | None, root_certificates: bytes | None, timeout: float | None):
        parts = _URL.fullmatch(url.strip())
        scheme = (parts[1] or "grpc").lower() if parts else None
        if parts is None or scheme not in _SCHEMES or int(parts[3] or 0) > 65535:
            raise ValueError(
                "a server is HOST:PORT, http://HOST:PORT or https://HOST:PORT, with no path or user"
            )
        tls, usual_port = _SCHEMES[scheme]
        if root_certificates is not None and not tls:
            raise ValueError(f"`ca_file` is for TLS, but {url} does not start with https://")
        address = f"{parts[2]}:{parts[3] or usual_port}"

        self.url = url.strip()
        self.timeout = timeout
        self.metadata = [("authorization", f"Bearer {api_key}")] if api_key else []
        self.flight = flight.FlightClient(
            f"{'grpc+tls' if tls else 'grpc'}://{address}",
            tls_root_certs=root_certificates,
            generic_options=_CHANNEL_OPTIONS,
            middleware=[TRAILERS],
        )
        if tls:
            credentials = grpc.ssl_channel_credentials(root_certificates)
            self.channel = grpc.secure_channel(address, credentials, _CHANNEL_OPTIONS)
        else:
            self.channel = grpc.insecure_channel(address, _CHANNEL_OPTIONS)

    def start(self, service: str, name: str, request: object) -> Any:
        """Starts a streaming call, which has no deadline."""
        return _protocol.method(self.channel, service, name)(request, metadata=self.metadata)

    def unary(self, service: str, name: str, request: object, cancellation: Cancellation) -> Any:
        method = _protocol.method(self.channel, service, name)
        call = method.future(request, metadata=self.metadata, timeout=self.timeout)
        with cancellation.calls(call.cancel):
            try:
                return call.result()
            except grpc.RpcError as failure:
                raise _protocol.rpc_error(failure, self.url) from None

    def close(self) -> None:
        self.channel.close()
        # A call in flight holds its own reference, which `FlightClient.close` would pull from under it.
        self.flight = None


class Replicas:
    def __init__(self, replicas: Sequence[Replica], retry_for: float) -> None:
        self.all = replicas
        self.closed = Cancellation()
        self._retry_for = retry_for
        self._turns = itertools.count(random.randrange(len(replicas)))
        self._reached = False

    def attempt(
        self,
        call: Callable[[Replica], T],
        cancellation: Cancellation,
        first: int | None = None,
        connected: bool = False,
    ) -> T:
        """Runs `call` on one replica after another, with a growing pause after each round of refusals.

        A client that has never reached a server gives up after one round: its address is likely wrong.
        If `connected`, the first try goes over an older connection, and does not use up a replica's turn.
        """
        first = next(self._turns) if first is None else first
        deadline, pause = None, _FIRST_PAUSE
        while True:
            refusals: list[BarometerError] = []
            for turn in range(first, first + len(self.all) + connected):
                try:
                    result = self._call(call, self.all[turn % len(self.all)], cancellation)
                except (OverloadedError, UnavailableError) as refusal:
                    self._reached |= isinstance(refusal, OverloadedError)
                    refusals.append(refusal)
                else:
                    self._reached = True
                    return result
            connected = False
            deadline = deadline or time.monotonic() + self._retry_for
            left = deadline - time.monotonic()
            if left <= 0 or not self._reached:
                raise max(refusals, key=lambda refusal: isinstance(refusal, OverloadedError))
            asked = min(refusal.retry_after or 0 for refusal in refusals)
            # The jitter keeps clients that were refused together from returning together.
            cancellation.sleep(min(left, max(asked, pause) * random.uniform(1, 1.5)))
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _call(self, call: Callable[[Replica], T], replica: Replica, cancellation: Cancellation) -> T:
        if self.closed.cancelled:
            raise RuntimeError("the client is closed")
        cancellation.sleep(0)
        return call(replica)

    def close(self) -> None:
        self.closed.cancel()
        for replica in self.all:
            replica.close()
