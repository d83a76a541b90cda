import os
import uuid
from contextlib import ExitStack

import barometer
import numpy as np
import pandas as pd
import pytest
from servers import launch, launch_nats


@pytest.fixture(scope="session", autouse=True)
def clean_environment():
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("BAROMETER_")]:
            patch.delenv(name)
        patch.setenv("no_grpc_proxy", "127.0.0.1,localhost")
        patch.setenv("no_proxy", ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1,localhost"])))
        yield


@pytest.fixture(scope="session")
def server(clean_environment):
    with ExitStack() as cleanup:
        yield launch(cleanup)


@pytest.fixture(scope="session")
def client(server):
    with barometer.Client(server.url) as client:
        yield client


@pytest.fixture
def start_server():
    with ExitStack() as cleanup:
        yield lambda *flags, **where: launch(cleanup, *flags, **where)


@pytest.fixture
def nats(tmp_path):
    with ExitStack() as cleanup:
        yield launch_nats(cleanup, tmp_path)


@pytest.fixture
def feed():
    return uuid.uuid4().hex


@pytest.fixture
def prices():
    """Made-up daily bars, as a download would label them."""
    close = 100 + np.random.default_rng(1).normal(size=120).cumsum()
    days = pd.date_range("2026-01-01", periods=len(close), tz="America/New_York", name="Date")
    return pd.DataFrame({"High": close + 1, "Low": close - 1, "Close": close}, index=days)


@pytest.fixture
def panel(prices):
    """Two symbols, interleaved; the second is listed later."""
    both = pd.concat({"ZED": prices, "ACME": 2 * prices[30:]}, names=["asset"])
    return both.swaplevel().sort_index(level="Date", sort_remaining=False)
