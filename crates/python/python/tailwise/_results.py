"""What a command gives back."""

import html
import json
import os
import sys
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple, Unpack

from . import _frames, _native
from ._call import FilePath, Predictor, call, path_of
from ._errors import TailwiseWarning
from ._keywords import documented
from ._settings import Data, PredictSettings


class Notice(NamedTuple):
    """A warning or a note: a code for programs, and a sentence for people."""

    code: str
    message: str


class Model:
    """What was fitted. It answers new questions without fitting again. See `tailwise.load`."""

    def __init__(self, details: _native.Details, library: str = "numpy") -> None:
        self._details, self._columns = details.only_model()
        self._library = library

    @property
    def columns(self) -> list[str]:
        """The columns that `predict` reads. A bare array must have them in this order."""
        return list(self._columns)

    @documented("predict")
    def predict(self, data: Data = None, **settings: Unpack[PredictSettings]) -> "Result":
        """Estimates at the rows of `data`, or for a series forecasts the value after them.

        Examples
        --------
        >>> policies = tailwise.simulate("linear", n=2000)
        >>> model = tailwise.expectile(policies, "y", x="x1", model="linear").model
        >>> answer = model.predict({"x1": [0.2, 0.8]}, level=0.99)
        >>> answer.estimates["point"][answer.estimates["measure"] == "quantile"]
        array([0., 1.])
        """
        return run("predict", data, settings, self)

    def save(self, path: FilePath) -> None:
        """Writes a model file, which the command and R can open too."""
        self._details.save("model", path_of(path))

    def __repr__(self) -> str:
        return f"<tailwise.Model that predicts from {', '.join(self._columns) or 'no column'}>"


class Result:
    """The answer of a command. It prints as its summary, and a notebook shows its report.

    A pickle keeps all of it.

    >>> fit = tailwise.tail(tailwise.simulate("student", n=2000), level=0.99)
    >>> fit.estimates["measure"][:3].tolist()
    ['quantile', 'expectile', 'shortfall']
    >>> fit.to_dict()["n"]
    2000
    """

    warnings: list[Notice]
    """The doubts about the result, which were also raised as `TailwiseWarning`."""
    notes: list[Notice]
    """What was inferred, reordered or dropped while reading."""
    _fitted: Any = None

    def __init__(self, results: "_native.Results", library: str) -> None:
        self._text, self._details = results["text"], results["details"]
        self._columns, self._library = _frames.decode(results["table"]), library
        if results["fitted"] is not None:
            self._fitted = _frames.decode(results["fitted"])
        self.warnings = [Notice(*pair) for pair in results["warnings"]]
        self.notes = [Notice(*pair) for pair in results["notes"]]

    @cached_property
    def table(self) -> Any:
        """What the command's `--out` writes: estimates, draws, forecasts, curves or a sample.

        It is a data frame of the caller's kind, or else a dict of NumPy arrays.
        """
        return _frames.frame(self._columns, self._library)

    @property
    def estimates(self) -> Any:
        """The `table`. A fit has a row for each measure, level and point."""
        return self.table

    @property
    def fitted(self) -> Any:
        """What the command's `--fitted` writes: the paths of `cmes(model="auto")`, or else None."""
        return None if self._fitted is None else _frames.frame(self._fitted, self._library)

    @cached_property
    def model(self) -> Model:
        """The model alone, which is all that a prediction needs."""
        return Model(self._details, self._library)

    def to_pandas(self) -> Any:
        """The `table` as a pandas data frame."""
        return _frames.frame(self._columns, "pandas")

    def to_polars(self) -> Any:
        """The `table` as a polars data frame."""
        return _frames.frame(self._columns, "polars")

    def to_arrow(self) -> Any:
        """The `table` as an Arrow table."""
        return _frames.frame(self._columns, "pyarrow")

    def to_json(self) -> str:
        """The command's JSON."""
        return self._details.read("json")

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, parsed: coefficients, tests and all else that is not in the table."""
        document: dict[str, Any] = json.loads(self.to_json())
        return document

    def to_html(self) -> str:
        """The report: one self-contained page."""
        return self._details.read("report")

    def report(self, path: FilePath) -> None:
        """Writes the report."""
        self._details.save("report", path_of(path))

    def save(self, path: FilePath) -> None:
        """Writes a model file, which `tailwise.load`, the command and R can open."""
        self._details.save("model", path_of(path))

    def predict(self, data: Data = None, **settings: Unpack[PredictSettings]) -> "Result":
        """See `Model.predict`. The result of a series has seen `data`, and carries on from it."""
        return self.model.predict(data, **settings)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles out of the notebook.
        fit = "this.style.height = this.contentDocument.documentElement.scrollHeight + 'px'"
        return (
            f'<iframe title="Tailwise report" srcdoc="{html.escape(self.to_html())}" '
            f'style="width: 100%; height: 720px; border: 0" onload="{fit}"></iframe>'
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name not in ("table", "model")}


def run(
    command: str, data: Data, settings: Mapping[str, Any], model: Model | None = None
) -> Result:
    """Runs a command, and raises its warnings where the caller stands."""
    inherited = model._library if model else "numpy"
    if isinstance(data, Result):
        data, inherited = data._columns, data._library
    for keyword in ("at", "against"):
        if isinstance(points := settings.get(keyword), Result):
            settings = {**settings, keyword: points._columns}
    predictor = Predictor(model._details, model._columns) if model else None
    results, library = call(command, data, settings, predictor)
    result = Result(results, inherited if library in (None, "numpy") else str(library))
    for code, message in result.warnings:
        warning = TailwiseWarning(f"{message} [{code}]")
        warning.code = code
        warnings.warn(warning, stacklevel=_depth_in_package())
    return result


def _depth_in_package() -> int:
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        frame, depth = frame.f_back, depth + 1
    return depth
