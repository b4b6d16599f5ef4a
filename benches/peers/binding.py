"""Tailwise's own Python package, against the Rust library under it."""

import numpy as np
import pandas as pd
import tailwise
from tailwise.sklearn import RiskRegressor

import boosting
from inputs import Inputs, Work


def tail(inputs: Inputs) -> Work:
    losses = inputs["binding"]
    return lambda: np.asarray(tailwise.tail(losses, threads=1).estimates["value"])


def garch(inputs: Inputs) -> Work:
    losses = pd.Series(inputs["binding"])
    return lambda: np.asarray(
        tailwise.expectile(losses, model="garch", threads=1).estimates["value"]
    )


def predict(inputs: Inputs) -> Work:
    covariates, response, points = boosting.frames(inputs)
    model = RiskRegressor(level=0.999, n_jobs=1).fit(covariates, response)
    return lambda: model.predict(points)
