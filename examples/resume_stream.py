"""Replays a file of daily bars as ticks, stops the server half-way, and resumes on a new one.

Usage: python examples/resume_stream.py target/release/barometer samples/bars.csv
"""

import csv
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import urlopen

from websockets.sync.client import ClientConnection, connect

INDICATOR = "adx(14)"
OPEN = {"indicators": [INDICATOR], "interval": "1d", "emit": "close"}


@contextmanager
def serve(binary: str) -> Iterator[tuple["subprocess.Popen[str]", str]]:
    command = [binary, "serve", "--listen", "127.0.0.1:0", "--log", "error"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            yield server, server.stdout.readline().strip().split("://")[1]
        finally:
            server.terminate()


def ask(stream: ClientConnection, message: dict[str, Any]) -> Any:
    stream.send(json.dumps(message))
    answer = json.loads(stream.recv())
    if "error" in answer:
        sys.exit(answer["error"]["detail"])
    return answer


def replay(stream: ClientConnection, ticks: list[dict[str, str]]) -> list[float | None]:
    return [
        value for tick in ticks for value in ask(stream, {"ticks": [tick]})["values"]["columns"][INDICATOR]
    ]


def main(binary: str, file: str) -> None:
    with Path(file).open(newline="") as lines:
        bars = list(csv.DictReader(lines))
    ticks = [
        {"time": bar["time"], "price": bar[name]} for bar in bars for name in ("open", "high", "low", "close")
    ]
    half = len(bars) // 2 * 4 + 2  # in the middle of a bar

    with serve(binary) as (server, address), connect(f"ws://{address}/v1/stream") as stream:
        ask(stream, {"open": OPEN})
        values = replay(stream, ticks[:half])
        server.terminate()
        state = json.loads(stream.recv())["snapshot"]["state"]
        print(f"The server stopped after {len(values)} bars and left a snapshot.")

    with serve(binary) as (_, address), connect(f"ws://{address}/v1/stream") as stream:
        ask(stream, {"open": {**OPEN, "state": state}})
        values += replay(stream, ticks[half:])
        with urlopen(f"http://{address}/v1/compute?indicator={INDICATOR}", Path(file).read_bytes()) as reply:
            computed = json.load(reply)["columns"][INDICATOR]

    # No later tick has closed the last bar.
    if values != computed[:-1]:
        sys.exit("The stream and the compute differ.")
    print(f"All {len(values)} closed bars have the same {INDICATOR} as a compute on the file.")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
