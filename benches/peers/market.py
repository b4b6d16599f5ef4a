"""Market risk in `arch`, called as its manual shows.

Run as a script, it writes the pinball losses that the `market-forecasts` study compares with:

    python market.py us_stocks_sp500_vix.csv > ../../xtask/data/arch_losses.csv
"""

import sys
from typing import Any

import numpy as np

from inputs import Array, Inputs, Work

WINDOW = 1000
REFIT_EVERY = 250
TAIL = 0.01
BOOK_DAYS = 2500
# The leverage order and the law of the innovations. Without a law, the quantile is that of the
# window's own standardised residuals: filtered historical simulation.
MODELS = {"garch_t": (0, "t"), "gjr_skew_t": (1, "skewt"), "gjr_filtered": (1, None)}


def model(returns: Array, mean: str, leverage: int, law: str | None = None) -> Any:
    import arch

    build: Any = arch.arch_model
    return build(returns, mean=mean, o=leverage, dist=law or "normal", rescale=False)


def gjr_fits(inputs: Inputs, law: str) -> Work:
    samples = -inputs["series"].reshape(-1, WINDOW)

    def fit(returns: Array) -> Array:
        return np.asarray(model(returns, "zero", 1, law).fit(disp="off").params)

    return lambda: np.concatenate([fit(returns) for returns in samples])


def gjr(inputs: Inputs) -> Work:
    return gjr_fits(inputs, "normal")


def gjr_student(inputs: Inputs) -> Work:
    return gjr_fits(inputs, "t")


def backtest(inputs: Inputs) -> Work:
    returns = -inputs["series"]

    def value_at_risk(window: Array) -> float:
        fit = model(window, "constant", 0).fit(disp="off")
        forecast = fit.forecast(horizon=1)
        scale = np.sqrt(forecast.variance.iloc[-1, 0])
        noise = np.quantile(fit.std_resid, TAIL)
        return -float(forecast.mean.iloc[-1, 0] + scale * noise)

    ends = range(WINDOW, len(returns))
    return lambda: np.array([value_at_risk(returns[end - WINDOW : end]) for end in ends])


def book(inputs: Inputs) -> Work:
    """One unit of each position: the Value-at-Risk, and the sum of the parts of the shortfall."""
    percent = -100 * inputs["positions"].reshape(-1, BOOK_DAYS)

    def scenarios(returns: Array) -> Array:
        fit = model(returns, "zero", 0).fit(disp="off")
        scale = np.sqrt(fit.forecast(horizon=1).variance.iloc[-1, 0])
        return np.asarray(-scale * fit.std_resid / 100)

    def work() -> Array:
        losses = np.array([scenarios(returns) for returns in percent])
        totals = losses.sum(axis=0)
        value_at_risk = np.quantile(totals, 1 - TAIL)
        parts = losses[:, totals > value_at_risk].mean(axis=1)
        return np.array([value_at_risk, parts.sum()])

    return work


def pinball_loss(returns: Array, leverage: int, law: str | None) -> float:
    errors = []
    for origin in range(WINDOW, len(returns), REFIT_EVERY):
        span = returns[origin - WINDOW : origin + REFIT_EVERY]
        fit = model(span, "constant", leverage, law).fit(
            last_obs=WINDOW, disp="off", show_warning=False
        )
        if law is None:
            noise = np.quantile(fit.std_resid[:WINDOW], TAIL)
        else:
            shape = np.asarray(fit.params)[4 + leverage :]
            noise = fit.model.distribution.ppf(TAIL, shape)
        forecast = fit.forecast(horizon=1, start=WINDOW - 1)
        quantiles = np.asarray(forecast.mean + noise * np.sqrt(forecast.variance))
        errors.append(quantiles[:-1, 0] - span[WINDOW:])
    error = np.concatenate(errors)
    return float(np.mean(error * ((error > 0) - TAIL)))


def main() -> None:
    import pandas as pd

    prices = pd.read_csv(sys.argv[1], index_col="date").drop(columns="VIX")
    print("series", *MODELS, sep=",")
    for name in prices:
        # Its optimiser needs returns in percent.
        returns = 100 * np.diff(np.log(prices[name].to_numpy()))
        losses = (pinball_loss(returns, *spec) / 100 for spec in MODELS.values())
        print(name, *(f"{loss:.6e}" for loss in losses), sep=",")


if __name__ == "__main__":
    main()
