"""Yearly maxima from a data frame, compared with a point that is given as a mapping."""

import numpy as np
import pandas as pd
import tailwise


def test_a_rise_is_measured_against_the_first_year() -> None:
    years = np.arange(80.0)
    record = pd.DataFrame({"t": years, "y": np.random.default_rng(1).gumbel(200 + years, 10)})
    result = tailwise.risk(
        record, y="y", x="t", maxima=True, return_period=100, at={"t": [79]}, against={"t": [0]}
    )
    change = result.to_pandas().set_index("measure").loc["change"]
    assert 0 < change["lower"] < 79 < change["upper"]
