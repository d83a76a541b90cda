"""The functions that are generated from the catalogue."""

import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from barometer import ta
from pandas.testing import assert_frame_equal
from servers import BINARY, ROOT


def test_the_generated_files_are_fresh():
    subprocess.run([sys.executable, ROOT / "clients" / "generate.py", BINARY, "--check"], check=True)


def test_a_call_is_spelt_as_it_was_typed():
    assert ta.sma() == "sma()"
    assert ta.ppo(5, np.int64(9), ma_type="ema") == "ppo(5, 9, ma_type=ema)"
    assert ta.aroon(14, output="up") == "aroon(14).up"
    assert ta.sma(5, source=ta.mom(2)) == "sma(period=5, source=mom(2))"
    with pytest.raises(TypeError, match="sma.*'length'"):
        ta.sma(length=5)


def test_every_helper_is_documented_and_its_defaults_are_the_servers(client):
    bars = pd.read_csv(ROOT / "samples" / "bars.csv", index_col="time")
    catalogue = client.indicators()
    assert sorted(entry.name for entry in catalogue) == ta.__all__
    for entry in catalogue:
        helper = getattr(ta, entry.name)
        assert entry.title in helper.__doc__
        defaults = {name: param.default for name, param in inspect.signature(helper).parameters.items()}
        assert list(defaults.items())[: len(entry.params)] == list(entry.params.items())
        spellings = [f"{entry.name}()", helper(*entry.params.values()), helper(**defaults)]
        bare, *others = (client.compute(bars, f"x = {spelling}") for spelling in spellings)
        for other in others:
            assert_frame_equal(other, bare, obj=entry.name)
