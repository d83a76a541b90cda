"""Starts the servers and the generator on loopback, and sees that they end."""

import http.client
import json
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PATIENCE_SECONDS = 60

Report = dict[str, Any]
"""What the generator prints, with the server's `peak_mib` and `cpu_seconds` where those were measured."""


class LoadTestError(Exception):
    """A test could not be carried out."""


@dataclass
class Server:
    process: subprocess.Popen[str]
    address: str

    def peak_mib(self) -> float:
        """The greatest resident memory so far."""
        return sum(int(status.split("VmHWM:")[1].split()[0]) for status in self._proc("status")) / 1024

    def cpu_seconds(self) -> float:
        """In user and kernel mode, so far."""
        fields = (stat.rpartition(")")[2].split() for stat in self._proc("stat"))
        return sum(int(field[11]) + int(field[12]) for field in fields) / os.sysconf("SC_CLK_TCK")

    def _proc(self, name: str) -> list[str]:
        """That file of /proc, for the process and each of its children."""
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [Path(f"/proc/{each}/{name}").read_text() for each in [pid, *children]]

    def stop(self) -> None:
        self.process.terminate()
        if status := self.process.wait(PATIENCE_SECONDS):
            raise LoadTestError(f"the server ended with status {status} on SIGTERM")

    def wait_for(self, path: str, holds: Callable[[bytes], bool] = lambda body: True) -> None:
        def answers() -> bool:
            if self.process.poll() is not None:
                raise LoadTestError(f"{self.process.args!r} ended with status {self.process.returncode}")
            connection = http.client.HTTPConnection(self.address, timeout=PATIENCE_SECONDS)
            try:
                connection.request("GET", path)
                response = connection.getresponse()
                return response.status == http.HTTPStatus.OK and holds(response.read())
            except ConnectionError:
                return False
            finally:
                connection.close()

        wait_until(answers, f"{self.address}{path} answers")


@dataclass
class Load:
    """A generator that has begun to send."""

    process: subprocess.Popen[str]

    def report(self) -> Report:
        """Waits for its end."""
        output, errors = self.process.communicate()
        if not output:
            raise LoadTestError(f"the generator ended with status {self.process.returncode}: {errors}")
        report: Report = json.loads(output)
        return report

    def stop(self) -> Report:
        self.process.send_signal(signal.SIGINT)
        return self.report()


class Processes(ExitStack):
    """Whatever it starts is killed when it is left."""

    def __init__(self, binaries: Path) -> None:
        super().__init__()
        self._binaries = binaries

    def barometer(self, *flags: str, address: str = "127.0.0.1:0", cpus: Sequence[int] = ()) -> Server:
        command = [str(self._binaries / "barometer"), "serve", "--listen", address, "--log", "warn", *flags]
        return self._announced(command, cpus)

    def echo(self, *question: str) -> Server:
        threads = str(len(os.sched_getaffinity(0)))
        return self._announced(
            [str(self._binaries / "barometer-load"), "echo", "--threads", threads, *question]
        )

    def fastapi(self) -> Server:
        address = free_address()
        command = [sys.executable, "-m", "uvicorn", "peer:app", "--app-dir", str(HERE), "--workers", "2"]
        command += ["--host", "127.0.0.1", "--port", address.split(":")[1], "--loop", "uvloop"]
        command += ["--http", "httptools", "--log-level", "warning", "--no-access-log"]
        server = Server(self._start(command), address)
        server.wait_for("/openapi.json")
        return server

    def haproxy(self, first: Server, second: Server) -> Server:
        binary = shutil.which("haproxy") or shutil.which("haproxy", path="/usr/sbin")
        if binary is None:
            raise LoadTestError("the rolling restart needs haproxy: apt install haproxy")
        addresses = {"PROXY": free_address(), "FIRST": first.address, "SECOND": second.address}
        process = self._start([binary, "-q", "-db", "-f", str(HERE / "haproxy.cfg")], variables=addresses)
        server = Server(process, addresses["PROXY"])
        server.wait_for("/both-ready")
        return server

    def load(self, server: Server, work: Sequence[str], *pace: str, cpus: Sequence[int] = ()) -> Load:
        command = [str(self._binaries / "barometer-load"), *work, f"http://{server.address}", *pace]
        process = self._start(command, cpus, stderr=subprocess.PIPE)
        assert process.stderr is not None
        if (line := process.stderr.readline().strip()) != "running":
            raise LoadTestError(f"the generator did not start: {line}")
        return Load(process)

    def _announced(self, command: list[str], cpus: Sequence[int] = ()) -> Server:
        process = self._start(command, cpus)
        assert process.stdout is not None
        _, found, address = process.stdout.readline().strip().partition("://")
        if not found:
            raise LoadTestError(f"{command[0]} did not start")
        return Server(process, address)

    def _start(
        self,
        command: list[str],
        cpus: Sequence[int] = (),
        variables: dict[str, str] | None = None,
        stderr: int | None = None,
    ) -> subprocess.Popen[str]:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("BAROMETER_")}
        environment = inherited | (variables or {})
        with _on_cpus(cpus):
            # A group of its own, so that uvicorn's workers can be ended with it.
            process = subprocess.Popen(
                command, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True, process_group=0
            )
        self.enter_context(process)
        self.callback(_kill_group, process)
        return process


def _kill_group(process: subprocess.Popen[str]) -> None:
    if process.returncode is None:
        os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def _on_cpus(cpus: Sequence[int]) -> Iterator[None]:
    """A child inherits the affinity of the thread that starts it."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cpus or allowed)
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def free_address() -> str:
    """Below the ephemeral ports, so that no outgoing connection takes it while its server restarts."""
    for port in random.sample(range(20_000, 32_000), 100):
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return f"127.0.0.1:{port}"
    raise LoadTestError("no port is free")


def wait_until(holds: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        if time.monotonic() > deadline:
            raise LoadTestError(f"gave up waiting until {what}")
        time.sleep(0.05)
