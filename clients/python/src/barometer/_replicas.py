"""The connections to each server, and which one to try next."""

import itertools
import os
import random
import re
import threading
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

_grpc_process: int | None = None


def _claim_grpc() -> None:
    """gRPC's threads do not survive a fork, after which any call would hang."""
    global _grpc_process
    if _grpc_process not in (None, os.getpid()):
        raise RuntimeError(
            "this process was forked from one that had already called a server, which gRPC does not survive; "
            'use threads, or multiprocessing.get_context("spawn")'
        )
    _grpc_process = os.getpid()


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

        self.url = url.strip()
        self.timeout = timeout
        self.metadata = [("authorization", f"Bearer {api_key}")] if api_key else []
        self._address = f"{parts[2]}:{parts[3] or usual_port}"
        self._tls, self._root_certificates = tls, root_certificates
        self._lock = threading.Lock()
        self._flight: Any = None
        self._channel: grpc.Channel | None = None

    @property
    def flight(self) -> Any:
        _claim_grpc()
        with self._lock:
            self._flight = self._flight or flight.FlightClient(
                f"{'grpc+tls' if self._tls else 'grpc'}://{self._address}",
                tls_root_certs=self._root_certificates,
                generic_options=_CHANNEL_OPTIONS,
                middleware=[TRAILERS],
            )
            return self._flight

    @property
    def channel(self) -> grpc.Channel:
        _claim_grpc()
        with self._lock:
            if self._channel is None and self._tls:
                credentials = grpc.ssl_channel_credentials(self._root_certificates)
                self._channel = grpc.secure_channel(self._address, credentials, _CHANNEL_OPTIONS)
            elif self._channel is None:
                self._channel = grpc.insecure_channel(self._address, _CHANNEL_OPTIONS)
            return self._channel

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
        if self._channel is not None:
            self._channel.close()
        # A call in flight holds its own reference, which `FlightClient.close` would pull from under it.
        self._flight = None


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
