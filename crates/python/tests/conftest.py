from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import tailwise
from support import FORECAST_FLAGS, RATES, command_json


@pytest.fixture(autouse=True)
def _in_a_scratch_directory(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rates() -> Any:
    return pd.read_csv(RATES, index_col="date", parse_dates=True, float_precision="round_trip")


@pytest.fixture(scope="session")
def forecast() -> Any:
    """The command's JSON for the euro."""
    return command_json("expectile", RATES, *FORECAST_FLAGS)


@pytest.fixture
def losses() -> Any:
    return tailwise.simulate("student", n=2000).table["y"]


@pytest.fixture
def policies() -> Any:
    """Claims that are three times as large in the north."""
    random = np.random.default_rng(1)
    age, region = random.uniform(20, 70, 3000), random.choice(["east", "north", "west"], 3000)
    claim = (1 + age / 50) * np.where(region == "north", 3, 1) * (1 + random.pareto(5, 3000))
    return pd.DataFrame({"age": age, "region": region, "claim": claim})
