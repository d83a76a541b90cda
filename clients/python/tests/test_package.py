"""The package as users get it: from the path, a wheel or a git URL, with its types."""

import shutil
import subprocess
import sys

import pytest
from servers import ROOT

PACKAGE = ROOT / "clients" / "python"
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
ALONE = ["--no-deps", "--no-index", "--no-build-isolation", "--check-build-dependencies"]

# pandas and polars are optional, so this runs as if they were not there.
USE = """
import sys

class Absent:
    def find_spec(self, name, *_):
        if name in ("pandas", "polars"):
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, Absent())
import barometer, numpy

client, close = barometer.Client(sys.argv[1]), numpy.array([1.0, 4.0])
assert barometer.__file__.startswith(sys.argv[2])
assert client.compute(close, barometer.ta.mom(1))[-1] == client.stream("mom(1)").bars(close)[-1] == 3
assert client.sweep(close, "mom", {"period": [1]}).array()[0, -1] == 3
"""

# Under --strict, an ignore that silences nothing is an error.
TYPED = """
from typing import Any, assert_type
import barometer, numpy as np, pandas as pd, polars as pl
from barometer import ta
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

async def use(client: barometer.Client, later: barometer.AsyncClient, df: pd.DataFrame, pf: pl.DataFrame,
              series: "pd.Series[float]", array: NDArray[np.float64]) -> None:
    assert_type(client.compute(df, "rsi(14)", ta.ppo(ma_type="ema"), tail=1), pd.DataFrame)
    assert_type(client.compute(series, "sma"), pd.DataFrame)
    assert_type(client.compute(pf, "sma"), pl.DataFrame)
    assert_type(client.compute(pf["close"], "sma"), pl.DataFrame)
    assert_type(client.compute(array, "sma"), NDArray[np.float64])
    assert_type(client.compute({"close": [1.0]}, "sma"), Arrays)
    assert_type(client.sweep(pf, "sma", {"period": range(9)}).frame(), pl.DataFrame)
    assert_type(client.sweep(series, "sma", {"period": "1:9"}).frame(), pd.DataFrame)
    assert_type(client.sweep(array, "sma", {"period": 3}).frame(), Arrays)
    assert_type(next(client.subscribe("feed", "sma", into=pd.DataFrame)), pd.DataFrame)
    async with later.subscribe("feed", "sma") as values:
        assert_type(await anext(values), Arrays)
    assert_type(await (await later.stream("sma")).bars(df), pd.DataFrame)

    ta.ppo(ma_type="emma")  # type: ignore[arg-type]
    ta.aroon(output="sideways")  # type: ignore[arg-type]
    ta.sma(length=5)  # type: ignore[call-arg]
    client.stream("sma", emit="never")  # type: ignore[arg-type]
"""


def install(requirement, target):
    subprocess.run([*PIP, "install", *ALONE, "--target", target, requirement], check=True)


def from_path(_):
    return PACKAGE


def from_wheel(folder):
    subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", folder, PACKAGE], check=True)
    return next(folder.glob("*.whl"))


def from_git(folder):
    """A repository of the working tree, so that it is today's files that are tested."""
    shutil.copytree(PACKAGE, folder / "clients" / "python")
    shutil.copy(ROOT / ".gitignore", folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Add the package"]):
        subprocess.run([*git, *command], cwd=folder, check=True)
    return f"git+{folder.as_uri()}#subdirectory=clients/python"


@pytest.mark.parametrize("source", [from_path, from_wheel, from_git])
def test_it_installs_and_works_outside_the_checkout(server, tmp_path, source):
    site = tmp_path / "site"
    install(source(tmp_path / "source"), site)
    assert (site / "barometer" / "py.typed").exists()
    subprocess.run([sys.executable, "-c", USE, server.url, site], cwd=site, check=True)


def test_a_type_checker_knows_what_comes_back(tmp_path, monkeypatch):
    (tmp_path / "use.py").write_text(TYPED)
    monkeypatch.setenv("MYPYPATH", "clients/python/src")
    mypy = [sys.executable, "-m", "mypy", "--strict", tmp_path / "use.py"]
    subprocess.run(mypy, cwd=ROOT, check=True)
