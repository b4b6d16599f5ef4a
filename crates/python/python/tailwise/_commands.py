"""A function for each command.

In each, `data` is a pandas, polars or Arrow table or column, a NumPy array, a dict of columns, the
path of a file, or the `Result` of `simulate` or `curves`.
"""

from collections.abc import Mapping
from typing import Any, Unpack

from . import _native
from ._call import FilePath, path_of
from ._errors import DataError
from ._keywords import documented
from ._results import Model, Result, run
from ._settings import (
    AnnualSettings,
    BacktestSettings,
    CmesSettings,
    Column,
    Columns,
    CurvesSettings,
    Data,
    Design,
    ExpectileSettings,
    FeplsSettings,
    PortfolioSettings,
    PredictSettings,
    RiskSettings,
    SimulateSettings,
    TailSettings,
    TidrSettings,
)


def _fit(command: str, data: Data, y: object, settings: Mapping[str, Any]) -> Result:
    if data is None:
        raise DataError("the data are None; pass a data frame, an array, a dict or a path")
    return run(command, data, {"y": y, **settings})


@documented("risk")
def risk(data: Data, y: Column | Data = None, **settings: Unpack[RiskSettings]) -> Result:
    """The best estimate of risk given covariates or a series' past, with no method to choose.

    `data` is a data frame, an array, a dict or a path. `y` names its column of losses, or holds the
    losses, and then every column of `data` is a covariate.

    Examples
    --------
    >>> policies = tailwise.simulate("linear", n=3000)
    >>> fit = tailwise.risk(policies, "y", x=["x1", "x2", "x3", "x4"], level=0.99)
    >>> round(sum(model["weight"] for model in fit.to_dict()["models"]), 6)
    1.0
    """
    return _fit("risk", data, y, settings)


@documented("tail")
def tail(data: Data, y: Column | Data = None, **settings: Unpack[TailSettings]) -> Result:
    """Value-at-Risk, expected shortfall, layers and return levels of one column.

    `data` is a data frame, an array, a dict or a path. A single column needs no `y`.

    Examples
    --------
    The layer from 2 to 5 of a Pareto law with index 4 costs (1/8 - 1/125) / 3 = 0.039.

    >>> claims = tailwise.simulate("pareto", n=20000, tail_index=0.25).table["y"]
    >>> fit = tailwise.tail(claims, layer=(2, 5))
    >>> fit.estimates["value"][fit.estimates["measure"] == "layer"].round(2)
    array([0.04])
    """
    return _fit("tail", data, y, settings)


@documented("expectile")
def expectile(data: Data, y: Column | Data = None, **settings: Unpack[ExpectileSettings]) -> Result:
    """Risk in a model of your choice, given covariates or for the next value of a series.

    `data` is a data frame, an array, a dict or a path. A date index puts its rows in order.

    Examples
    --------
    >>> losses = tailwise.simulate("garch", n=3000).table["y"]
    >>> fit = tailwise.expectile(losses[:-10], model="garch", level=0.99)
    >>> fit.predict(losses[-10:]).to_dict()["new_observations"]
    10
    """
    return _fit("expectile", data, y, settings)


@documented("backtest")
def backtest(data: Data, y: Column | Data = None, **settings: Unpack[BacktestSettings]) -> Result:
    """Forecasts each value of a series from a rolling window, and judges the forecasts.

    The result's `table` has each forecast beside its outcome, and `to_dict()` has the tests.

    Examples
    --------
    >>> losses = tailwise.simulate("garch", n=1500)
    >>> test = tailwise.backtest(losses, model="garch", window=1000, refit_every=100, level=0.99)
    >>> len(test.table["observed"])
    500
    """
    return _fit("backtest", data, y, settings)


@documented("curves")
def curves(data: Data, y: Column, **settings: Unpack[CurvesSettings]) -> Result:
    """Cuts intraday prices into curves, each paired with the next block's largest move.

    The result can be passed to `fepls` as its data.

    Examples
    --------
    >>> moves = tailwise.simulate("student", n=2001).table["y"]
    >>> prices = {"price": 100 * np.exp(0.001 * moves.cumsum())}
    >>> pairs = tailwise.curves(prices, "price", x="price", block=20)
    >>> bool((pairs.table["y"] > 0).all())
    True
    """
    return _fit("curves", data, y, settings)


@documented("fepls")
def fepls(data: Data, y: Column | Data = None, **settings: Unpack[FeplsSettings]) -> Result:
    """Finds the shape of curve that goes with large losses, and the risk given a curve.

    With `y` as an array of losses, `data` is a matrix with a curve in each row.

    Examples
    --------
    >>> sample = tailwise.simulate("fepls", n=500, columns=21)
    >>> len(tailwise.fepls(sample, "y", x="2..").to_dict()["direction"])
    21
    """
    return _fit("fepls", data, y, settings)


@documented("tidr")
def tidr(data: Data, y: Column | Data = None, **settings: Unpack[TidrSettings]) -> Result:
    """Finds the combinations of covariates that decide how heavy the tail is.

    Examples
    --------
    >>> sample = tailwise.simulate("tidr1", n=2000)
    >>> tailwise.tidr(sample, "y", x=["x1", "x2"], dim=1).to_dict()["covariates"]
    ['x1', 'x2']
    """
    return _fit("tidr", data, y, settings)


@documented("cmes")
def cmes(data: Data, y: Columns, **settings: Unpack[CmesSettings]) -> Result:
    """The mean loss of each firm in `y` when the market, `given`, has an extreme loss.

    Examples
    --------
    >>> sample = tailwise.simulate("cmes", n=3000)
    >>> tailwise.cmes(sample, "y", given="given", level=0.99).estimates["measure"][0]
    'mes'
    """
    return _fit("cmes", data, y, settings)


@documented("portfolio")
def portfolio(data: Data, y: Column = None, **settings: Unpack[PortfolioSettings]) -> Result:
    """The risk of a book of positions, each position's part in it, and its loss under a shock.

    `positions` is a table, or maps each column to the money in it. The result's `to_dict()` has
    the `contributions`.

    Examples
    --------
    >>> losses = tailwise.simulate("cmes", n=1000)
    >>> book = tailwise.portfolio(losses, positions={"y": 100, "given": -50}, level=0.99)
    >>> book.to_dict()["contributions"][0]["position"]
    'y'
    """
    return _fit("portfolio", data, y, settings)


@documented("annual")
def annual(data: Data, y: Column | Data = None, **settings: Unpack[AnnualSettings]) -> Result:
    """A year's total claims: capital and the price of treaties, gross and net.

    `data` needs a column of dates or years. `exposure` is a path, a table of years and amounts, or
    a mapping from the one to the other.

    Examples
    --------
    >>> sizes = tailwise.simulate("pareto", n=1000).table["y"]
    >>> claims = {"year": np.repeat(np.arange(2015, 2025), 100), "paid": sizes}
    >>> policies = dict.fromkeys(range(2015, 2025), 500) | {2025: 600}
    >>> fit = tailwise.annual(claims, "paid", exposure=policies, layer=(2, 5), reinstatements=1)
    >>> round(fit.to_dict()["frequency"]["mean"])
    120
    """
    return _fit("annual", data, y, settings)


@documented("predict")
def predict(
    model: Result | Model | FilePath, data: Data = None, **settings: Unpack[PredictSettings]
) -> Result:
    """Estimates from a fit or a model file, at new points or after new observations.

    Examples
    --------
    >>> fit = tailwise.tail(tailwise.simulate("pareto", n=2000))
    >>> float(tailwise.predict(fit, level=0.9999).estimates["level"][0])
    0.9999
    """
    opened = model if isinstance(model, Result | Model) else load(model)
    return opened.predict(data, **settings)


@documented("simulate")
def simulate(design: Design, **settings: Unpack[SimulateSettings]) -> Result:
    """Draws data whose true risk is known.

    The result's `table` is the sample, and `to_dict()` has the truth. It can be passed to any
    command as its data.

    Examples
    --------
    >>> sample = tailwise.simulate("pareto", n=100, tail_index=0.5, level=0.99)
    >>> round(sample.to_dict()["truth"][0]["value"], 6)
    10.0
    """
    return run("simulate", None, {"design": design, **settings})


def load(path: FilePath) -> Model:
    """Opens a model file that Python, R or the command saved.

    Examples
    --------
    >>> fit = tailwise.tail(tailwise.simulate("pareto", n=2000))
    >>> fit.save("model.json")
    >>> tailwise.load("model.json").predict().to_dict()["estimates"] == fit.to_dict()["estimates"]
    True
    """
    return Model(_native.Details.open(path_of(path)))
