"""The keywords of each command, for type checkers and editors. `help()` says what they do."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, Required, TypeAlias, TypedDict

from ._progress import OnStep

Data: TypeAlias = Any
"""A pandas, polars or Arrow table or column, an array, a dict, a path or a `Result`."""

Column: TypeAlias = Hashable
Columns: TypeAlias = Column | Iterable[Column]
Measure: TypeAlias = Literal["quantile", "expectile", "shortfall"]
Numbers: TypeAlias = float | Iterable[float]
Marks: TypeAlias = str | float | Iterable[str | float]
Layer: TypeAlias = str | tuple[float, float | None]
ModelKind: TypeAlias = Literal[
    "constant", "linear", "single-index", "arma", "garch", "arma-garch", "gjr", "auto"
]
Design: TypeAlias = Literal[
    "pareto",
    "frechet",
    "burr",
    "symmetric-burr",
    "student",
    "linear",
    "single-index",
    "arma",
    "garch",
    "arma-garch",
    "fepls",
    "tidr1",
    "tidr2",
    "tidr3",
    "tidr4",
    "cmes",
]


class _Running(TypedDict, total=False):
    seed: int | None
    threads: int | None
    progress: bool | OnStep | None


class _Reading(_Running, total=False):
    where: str | Iterable[str] | Mapping[Any, Any] | None
    sheet: str | int | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    header: bool | None
    skip: int | None
    missing: Marks | None
    zero: Marks | None
    date: Columns | None
    date_order: Literal["dmy", "mdy", "ymd"] | None


class _Levels(_Reading, total=False):
    level: Numbers | None
    confidence: float | None


class _Fitting(_Levels, total=False):
    prices: bool
    lower_tail: bool
    by: Column | None
    k: int | None


class _Published(_Fitting, total=False):
    paper: bool


class _Tail(TypedDict, total=False):
    tail: Literal["auto", "heavy", "gpd"] | None
    threshold: float | None


class _Questions(TypedDict, total=False):
    layer: Layer | Iterable[Layer] | None
    exceeds: Numbers | None
    return_period: Numbers | None
    per_year: float | None


class _Terms(TypedDict, total=False):
    annual_deductible: Numbers | None
    annual_limit: Numbers | None
    reinstatements: int | Iterable[int] | None
    reinstatement_rate: Numbers | None


class _Claims(_Tail, total=False):
    inflation: float | Literal["auto"] | None
    exposure: Data
    limit: float | None
    limit_column: Column | None
    deductible: float | None
    deductible_column: Column | None


class _Series(_Published, _Tail, total=False):
    x: Columns | None
    lag: int | None
    horizon: int | None
    order: tuple[int, int] | None
    garch_order: tuple[int, int] | None
    laplace: bool


class _Local(_Published, total=False):
    lag: int | None
    at: Data
    bandwidth: float | None


class _Extremes(TypedDict, total=False):
    low: bool
    maxima: bool
    minima: bool
    year_starts: int | None
    duration: int | None


class RiskSettings(_Fitting, _Claims, _Extremes, _Questions, total=False):
    x: Columns | None
    categorical: Columns | None
    lag: int | None
    at: Data
    against: Data
    horizon: int | None


class TailSettings(_Published, _Claims, _Extremes, _Questions, total=False):
    pass


class ExpectileSettings(_Series, _Questions, total=False):
    model: Required[ModelKind]
    categorical: Columns | None
    at: Data
    censored_at: float | None
    bandwidth: float | None
    interval: (
        Literal["standard", "proportional", "pareto-tail", "wild-normal", "wild-rademacher"] | None
    )
    samples: int | None


class BacktestSettings(_Series, total=False):
    model: ModelKind | Iterable[ModelKind] | None
    positions: Data
    window: Required[int]
    refit_every: int | None


class CurvesSettings(_Reading, total=False):
    x: Required[Column]
    block: Required[str | int]
    absolute: bool
    gap: int | None


class FeplsSettings(_Local, total=False):
    x: Columns
    tau: float | None


class TidrSettings(_Local, total=False):
    x: Columns
    categorical: Columns | None
    dim: int | None
    inner_box: tuple[float, float] | None


class CmesSettings(_Local, total=False):
    given: Required[Column]
    x: Columns | None
    k1: int | None
    model: ModelKind | None


class PortfolioSettings(_Levels, total=False):
    positions: Required[Data]
    prices: bool
    lower_tail: bool
    by: Column | None
    horizon: int | None
    shock: str | Iterable[str] | Mapping[Any, float] | None


class AnnualSettings(_Levels, _Claims, _Terms, total=False):
    x: Columns | None
    categorical: Columns | None
    at: Data
    by: Column | None
    k: int | None
    layer: Layer | Iterable[Layer] | None


class PredictSettings(_Levels, _Questions, _Terms, total=False):
    horizon: int | None
    measure: Measure | Iterable[Measure] | None
    draws: int | None


class SimulateSettings(_Running, total=False):
    n: Required[int]
    level: Numbers | None
    tail_index: float | None
    columns: int | None
