"""Runs the real binary, named by BAROMETER_BIN, on free loopback ports."""

import os
import re
import subprocess
import time
import urllib.request
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BINARY = os.environ.get("BAROMETER_BIN", str(ROOT / "target" / "debug" / "barometer"))
PATIENCE = 120


@dataclass
class Server:
    url: str
    process: subprocess.Popen[str]

    @property
    def address(self) -> str:
        return self.url.split("://")[1]

    def stop(self, how: str = "kill") -> None:
        getattr(self.process, how)()
        self.process.wait()

    def metric(self, name: str, label: str = "") -> float:
        with urllib.request.urlopen(f"{self.url}/metrics") as reply:
            lines = reply.read().decode().splitlines()
        return sum(
            float(line.split()[-1]) for line in lines if re.match(name + r"\b", line) and label in line
        )


def launch(cleanup: ExitStack, *flags: str, address: str = "127.0.0.1:0") -> Server:
    command = [BINARY, "serve", "--listen", address, *flags]
    process = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    cleanup.callback(process.kill)
    line = process.stdout.readline()
    assert "://" in line, "the server did not start"
    return Server(line.split()[-1], process)


def launch_nats(cleanup: ExitStack, folder: Path) -> str:
    flags = ["-js", "-a", "127.0.0.1", "-p", "-1", "-sd", folder, "-l", folder / "log"]
    process = cleanup.enter_context(subprocess.Popen(["nats-server", *flags]))
    cleanup.callback(process.kill)
    wait_until(lambda: (folder / "log").exists() and "Server is ready" in (folder / "log").read_text())
    return "nats://" + re.search(r"client connections on (\S+)", (folder / "log").read_text())[1]


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
