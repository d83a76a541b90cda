"""Runs the real binary, named by BAROMETER_BIN, and generates stubs from the .proto files alone."""

import importlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import grpc
import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("BAROMETER_BIN", str(ROOT / "target" / "debug" / "barometer"))


@dataclass
class Server:
    url: str
    process: subprocess.Popen[str]

    @property
    def address(self) -> str:
        return self.url.split("://")[1]


def launch(cleanup: ExitStack, *flags: str) -> Server:
    """Returns once the server listens. Without --listen, it picks a free port."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("BAROMETER_")}
    environment["BAROMETER_LISTEN"] = "127.0.0.1:0"
    command = [BINARY, "serve", *flags]
    process = cleanup.enter_context(
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
    )
    cleanup.callback(process.kill)
    assert process.stdout is not None
    line = process.stdout.readline()
    assert "://" in line, "the server did not start"
    return Server(line.split()[-1], process)


@pytest.fixture(scope="session", autouse=True)
def no_proxy() -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        for name in ("no_proxy", "NO_PROXY", "no_grpc_proxy"):
            patch.setenv(name, "127.0.0.1,localhost")
        yield


@pytest.fixture(scope="session")
def binary() -> str:
    return BINARY


@pytest.fixture(scope="session")
def server() -> Iterator[Server]:
    """One server with the default settings, for all tests."""
    with ExitStack() as cleanup:
        yield launch(cleanup)


@pytest.fixture
def start_server() -> Iterator[Callable[..., Server]]:
    """Starts servers with the given flags, for one test."""
    with ExitStack() as cleanup:
        yield lambda *flags: launch(cleanup, *flags)


@pytest.fixture(scope="session")
def pb(tmp_path_factory: pytest.TempPathFactory) -> SimpleNamespace:
    """Every message and stub of barometer.v1, by name."""
    out = tmp_path_factory.mktemp("stubs")
    protos = [str(path) for path in (ROOT / "proto").rglob("*.proto")]
    flags = [f"-I{ROOT / 'proto'}", f"--python_out={out}", f"--grpc_python_out={out}"]
    subprocess.run([sys.executable, "-m", "grpc_tools.protoc", *flags, *protos], check=True)

    # The stubs live in a package called `barometer`, which a client library may be called too.
    def take_package() -> dict[str, Any]:
        return {
            name: sys.modules.pop(name) for name in list(sys.modules) if name.split(".")[0] == "barometer"
        }

    (out / "barometer" / "__init__.py").touch()
    others, names = take_package(), {}
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(out)
        for path in (out / "barometer" / "v1").glob("*_pb2*.py"):
            names.update(vars(importlib.import_module(f"barometer.v1.{path.stem}")))
    take_package()
    sys.modules.update(others)
    return SimpleNamespace(**names)


@pytest.fixture
def channel(server: Server) -> Iterator[grpc.Channel]:
    with grpc.insecure_channel(server.address) as channel:
        yield channel


@pytest.fixture
def stub(pb: SimpleNamespace, channel: grpc.Channel) -> Any:
    """An IndicatorService client with gRPC's default settings."""
    return pb.IndicatorServiceStub(channel)
