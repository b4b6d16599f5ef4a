"""`tailwise.risk` as a scikit-learn estimator. This module alone needs scikit-learn."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.metrics import mean_pinball_loss
    from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError("tailwise.sklearn needs scikit-learn 1.6 or later; install it") from error

from ._commands import risk
from ._errors import wrong_setting
from ._results import Result
from ._settings import Columns, Data, Measure
from ._tables import as_table

__all__ = ["RiskRegressor"]

_MEASURES = ("quantile", "expectile", "shortfall")


class RiskRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Predicts an extreme quantile, expectile or expected shortfall of `y` given `X`.

    `X` may hold text, categories, dates and missing values. Its rows are taken as independent,
    unless a column is a date.

    Parameters
    ----------
    level
        Level of the risk measure.
    measure : {'quantile', 'expectile', 'shortfall'}
        What `predict` gives.
    confidence
        Confidence of `predict_interval`.
    tail : {'auto', 'heavy', 'gpd'}
        The law that carries the tail beyond the data.
    categorical
        Columns whose numbers are codes for categories.
    random_state
        Seed of whatever is random.
    n_jobs
        Threads to use, or all cores if None or -1. Results do not depend on it.

    Attributes
    ----------
    result_
        The `tailwise.Result` of the fit, with its summary and report.

    Examples
    --------
    >>> sample = tailwise.simulate("linear", n=4000).to_pandas()
    >>> X, y = sample.drop(columns="y"), sample["y"]
    >>> model = RiskRegressor(level=0.95).fit(X[:2000], y[:2000])
    >>> exceeded = np.mean(y[2000:] > model.predict(X[2000:]))
    >>> bool(0.03 < exceeded < 0.07)
    True
    """

    result_: Result

    def __init__(
        self,
        level: float = 0.995,
        *,
        measure: Measure = "quantile",
        confidence: float = 0.95,
        tail: Literal["auto", "heavy", "gpd"] = "auto",
        categorical: Columns | None = None,
        random_state: int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.level = level
        self.measure = measure
        self.confidence = confidence
        self.tail = tail
        self.categorical = categorical
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Data, y: Data) -> Self:
        """Fits `tailwise.risk` with every column of `X` as a covariate."""
        if self.measure not in _MEASURES:
            raise wrong_setting("measure", f"must be one of {', '.join(_MEASURES)}")
        self.result_ = risk(
            self._columns(X, reset=True),
            column_or_1d(y, dtype=np.float64, warn=True),
            level=float(self.level),
            confidence=self.confidence,
            tail=self.tail,
            categorical=self.categorical,
            date="none",
            seed=self.random_state,
            threads=self._threads(),
        )
        return self

    def predict(self, X: Data) -> NDArray[np.float64]:
        """The measure at each row. It is NaN, with a warning, where there is no estimate."""
        return self._estimates(X, self.measure, ["value"])[:, 0]

    def predict_interval(self, X: Data) -> NDArray[np.float64]:
        """The lower and the upper confidence limit of the measure, in two columns."""
        return self._estimates(X, self.measure, ["lower", "upper"])

    def score(self, X: Data, y: Data, sample_weight: Data = None) -> float:
        """Minus the pinball loss of the quantile at `level`, whatever the `measure`."""
        quantiles = self._estimates(X, "quantile", ["value"])[:, 0]
        loss = mean_pinball_loss(y, quantiles, alpha=self.level, sample_weight=sample_weight)
        return -float(loss)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        inputs = tags.input_tags
        inputs.allow_nan = inputs.categorical = inputs.sparse = inputs.string = True
        tags.regressor_tags.poor_score = True
        return tags

    def _threads(self) -> int | None:
        return None if self.n_jobs is None or self.n_jobs < 0 else self.n_jobs

    def _columns(self, X: Data, *, reset: bool) -> dict[Any, Any]:
        """The columns without an index, since scikit-learn goes by position."""
        if not hasattr(X, "columns"):
            X = X.toarray() if hasattr(X, "toarray") else X
            X = validate_data(self, X, reset=reset, dtype=None, ensure_all_finite=False)
        else:
            validate_data(self, X, reset=reset, skip_check_array=True)
        table = as_table(X)
        names = table.labels if reset else self.result_.model.columns
        return dict(zip(names, table.columns, strict=True))

    def _estimates(self, X: Data, measure: Measure, parts: list[str]) -> NDArray[np.float64]:
        check_is_fitted(self)
        columns = self._columns(X, reset=False)
        found = self.result_.predict(columns, measure=measure, date="none", threads=self._threads())
        table = found._columns
        chosen = table["measure"] == measure
        return np.column_stack([table[part][chosen] for part in parts])
