"""The server's pages of the manual: their examples run, and they leave out no setting or metric."""

import os
import re
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGES = ["../README.md", "expressions.md", "api.md", "files.md", "sweeps.md"]
NUMBER = re.compile(r"(-?\d+\.\d+)")


def blocks(language):
    return [
        pytest.param(block, id=f"{page}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.S)
        )
    ]


def run(server, interpreter, source):
    path = os.pathsep.join([str(Path(server.process.args[0]).resolve().parent), os.environ["PATH"]])
    command = [interpreter, "-c", source.replace("localhost:8750", server.address)]
    environment = os.environ | {"PATH": path}
    return subprocess.check_output(command, cwd=DOCS.parent, env=environment, text=True, timeout=60)


def numbers(text):
    return [float(number) for number in NUMBER.findall(text)]


@pytest.mark.parametrize("block", blocks("console"))
def test_a_command_prints_what_the_page_shows(server, block):
    command, shown = re.split(r"(?<!\\)\n", block.removeprefix("$ "), maxsplit=1)
    printed = run(server, "bash", command)
    assert NUMBER.sub("#", printed.strip()) == NUMBER.sub("#", shown.strip())
    assert numbers(printed) == pytest.approx(numbers(shown), rel=1e-9)


@pytest.mark.parametrize("block", blocks("python"))
def test_a_program_runs(server, block):
    assert run(server, sys.executable, block)


def test_every_setting_and_metric_is_in_the_manual(server):
    manual = "".join(page.read_text() for page in DOCS.glob("*.md"))
    urllib.request.urlopen(f"{server.url}/v1/compute?indicator=mom(1)", b"close\n1\n2\n").close()
    with urllib.request.urlopen(f"{server.url}/metrics") as reply:
        metrics = re.findall(r"^# TYPE (\w+)", reply.read().decode(), re.M)
    flags = re.findall(r"^ +(--[\w-]+)", run(server, "bash", "barometer serve --help"), re.M)
    assert {"--listen", "barometer_bars_total"} <= {*flags, *metrics}
    assert [name for name in flags + metrics if name not in manual] == []
