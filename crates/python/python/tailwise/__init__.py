"""How bad does the rare outcome get, given what is known today?

Each command of Tailwise is a function here. Its first argument is the data, and its flags are
keywords. Start with `risk`.

>>> import tailwise
>>> sample = tailwise.simulate("pareto", n=5000, tail_index=0.25)
>>> fit = tailwise.tail(sample.table["y"], level=0.999)
>>> quantile = fit.to_dict()["estimates"][0]
>>> quantile["lower"] < 1000**0.25 < quantile["upper"]
True
"""

from . import _native
from ._commands import (
    annual,
    backtest,
    cmes,
    curves,
    expectile,
    fepls,
    load,
    portfolio,
    predict,
    risk,
    simulate,
    tail,
    tidr,
)
from ._errors import (
    DataError,
    FileError,
    FitError,
    InternalError,
    ModelFileError,
    SettingError,
    TailwiseError,
    TailwiseWarning,
)
from ._results import Model, Notice, Result

__version__ = _native.VERSION

__all__ = [
    "DataError",
    "FileError",
    "FitError",
    "InternalError",
    "Model",
    "ModelFileError",
    "Notice",
    "Result",
    "SettingError",
    "TailwiseError",
    "TailwiseWarning",
    "annual",
    "backtest",
    "cmes",
    "curves",
    "expectile",
    "fepls",
    "load",
    "portfolio",
    "predict",
    "risk",
    "simulate",
    "tail",
    "tidr",
]

# Tracebacks and pickles name the public place, which will not move.
for _name in __all__:
    globals()[_name].__module__ = __name__
