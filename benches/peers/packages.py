"""Published packages, called as their manuals show."""

import numpy as np

from inputs import Array, Inputs, Work

SERIES_LENGTH = 1000


def garch(inputs: Inputs) -> Work:
    from arch import arch_model

    def fit(series: Array) -> Array:
        model = arch_model(series, mean="zero", vol="garch", p=1, q=1, rescale=False)
        return np.asarray(model.fit(disp="off").params)

    samples = inputs["series"].reshape(-1, SERIES_LENGTH)
    return lambda: np.concatenate([fit(series) for series in samples])


def arma(inputs: Inputs) -> Work:
    from statsmodels.tsa.arima.model import ARIMA

    def fit(series: Array) -> Array:
        mean, ar, ma, _ = ARIMA(series, order=(1, 0, 1)).fit(return_params=True)
        return np.array([mean * (1 - ar), ar, ma])

    samples = inputs["series"].reshape(-1, SERIES_LENGTH)
    return lambda: np.concatenate([fit(series) for series in samples])


def read_csv(inputs: Inputs) -> Work:
    import pandas as pd

    # From version 3.1, pandas reads a large file on several threads.
    if hasattr(pd.options.mode, "max_threads"):
        pd.options.mode.max_threads = 1
    path = inputs.directory / "table.csv"
    return lambda: pd.read_csv(path).iloc[::10_000].to_numpy().T.ravel()
