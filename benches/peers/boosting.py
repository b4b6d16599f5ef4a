"""The LightGBM recipe of `tables`, timed as it fits and as it predicts."""

import numpy as np
import pandas as pd

import tables
from inputs import Array, Inputs, Work

LEVELS = np.array([0.999])


def frames(inputs: Inputs) -> tuple[pd.DataFrame, Array, pd.DataFrame]:
    """The covariates, the response and the points."""
    response = inputs["response"]
    covariates = inputs["covariates"].reshape(response.size, -1)
    points = inputs["points"].reshape(-1, covariates.shape[1])
    return pd.DataFrame(covariates), response, pd.DataFrame(points)


def fit(inputs: Inputs) -> Work:
    covariates, response, points = frames(inputs)
    return lambda: tables.fit(covariates, response, LEVELS)(points).ravel()


def predict(inputs: Inputs) -> Work:
    covariates, response, points = frames(inputs)
    model = tables.fit(covariates, response, LEVELS)
    return lambda: model(points).ravel()
