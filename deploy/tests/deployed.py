"""What the tests of deploy/ share."""

import json
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from urllib.request import ProxyHandler, build_opener

T = TypeVar("T")

DEPLOY = Path(__file__).resolve().parents[1]
ROOT = DEPLOY.parent
BINARY = Path(os.environ.get("BAROMETER_BIN", ROOT / "target/debug/barometer"))


def run(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def fetch(url: str, body: object = None) -> str:
    data = None if body is None else json.dumps(body).encode()
    with build_opener(ProxyHandler({})).open(url, data, timeout=60) as reply:
        return reply.read().decode()


def free_ports(count: int) -> list[int]:
    with ExitStack() as cleanup:
        return [
            cleanup.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            for _ in range(count)
        ]


def eventually(attempt: Callable[[], T]) -> T:
    """Repeats an attempt until it stops failing, for what is still starting."""
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with suppress(OSError, AssertionError):
            return attempt()
        time.sleep(0.2)
    return attempt()


@contextmanager
def running(*command: str | Path, env: Mapping[str, str] | None = None) -> Iterator[Any]:
    """A process that is killed afterwards, with its children."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("BAROMETER_")}
    environment = inherited | dict(env or {})
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, text=True, process_group=0
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def address_of(server: Any) -> str:
    line = server.stdout.readline()
    assert "://" in line, "the server did not start"
    return line.split()[-1]


@contextmanager
def serving(env: Mapping[str, str] | None = None) -> Iterator[str]:
    with running(BINARY, "serve", "--listen", "127.0.0.1:0", env=env) as server:
        yield address_of(server)


def assert_are_settings(names: Mapping[str, str]) -> None:
    """The server ignores a variable that it does not know, so a misspelt one would go unnoticed."""
    settings = run(BINARY, "serve", "--help")
    assert (
        names
        and [name for name in names if f"[env: {name}=" not in settings and f"[env: {name}]" not in settings]
        == []
    )
