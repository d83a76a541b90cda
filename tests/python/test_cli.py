"""What the command line does with terminals, pipes, CPU affinity and binary formats."""

import contextlib
import os
import pty
import re
import subprocess
import termios
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pytest

SAMPLE = str(Path(__file__).resolve().parents[2] / "samples" / "bars.csv")
LONG_SWEEP = ["sweep", SAMPLE, "-i", "sma", "--grid", "period=1:400"]


def test_a_sweep_draws_its_progress_only_on_a_terminal(binary):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([binary, *LONG_SWEEP], stdout=subprocess.DEVNULL, stderr=theirs, env=environment):
        os.close(theirs)
        drawn = b""
        # Linux ends a terminal's output with an error.
        with contextlib.suppress(OSError):
            while more := os.read(ours, 4096):
                drawn += more
    os.close(ours)
    assert re.search(rb"\d+%.*left", drawn)
    assert subprocess.run([binary, *LONG_SWEEP], capture_output=True, check=True).stderr == b""


def test_a_reader_that_leaves_early_is_no_error(binary):
    with subprocess.Popen([binary, *LONG_SWEEP], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as sweep:
        assert sweep.stdout.readline() == b"period,time,value\n"
        sweep.stdout.close()
        assert (sweep.wait(), sweep.stderr.read()) == (0, b"")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("compute - -i mom(1)", {"mom(1)": [None, 1, 2]}),
        ("compute - --where close>2", {"close>2": [1]}),
        ("sweep - -i mom --grid period=1,2", {"period": [1, 2], "value": [[None, 1, 2], [None, None, 3]]}),
    ],
)
def test_pyarrow_reads_the_binary_formats(binary, command, expected):
    def output(form):
        return subprocess.check_output(
            [binary, *command.split(), "--format", form], input=b"close\n1\n2\n4\n"
        )

    assert pa.ipc.open_stream(output("arrow")).read_all().to_pydict() == expected
    assert pyarrow.parquet.read_table(pa.BufferReader(output("parquet"))).to_pydict() == expected


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs Linux")
def test_threads_follow_the_cpus_that_the_process_may_use(start_server, capfd):
    cpus = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cpus)])
    try:
        start_server("--log-format", "json")
    finally:
        os.sched_setaffinity(0, cpus)
    assert '"threads":1,' in capfd.readouterr().err
