"""Extreme quantiles from gradient boosting and a generalised Pareto tail."""

import lightgbm
import numpy as np

from inputs import Array, Inputs, Work

LEVEL = 0.999
THRESHOLD_LEVEL = 0.9
RESAMPLES = 100


def pareto_quantile(excesses: Array, chance: float) -> float:
    """The excess passed with this chance, by probability-weighted moments (Hosking and Wallis)."""
    ordered = np.sort(excesses)
    mean = ordered.mean()
    weighted = (ordered * (1 - (np.arange(ordered.size) + 0.65) / ordered.size)).mean()
    index = 2 - mean / (mean - 2 * weighted)
    return float(mean * (1 - index) * (chance**-index - 1) / index)


def boosted_tail(inputs: Inputs) -> Work:
    """One boosted quantile is the threshold, and its height above the median scales the excesses.

    The trees are small and few. That is quicker than LightGBM's default, and more accurate here.
    """
    response = inputs["response"]
    covariates = inputs["covariates"].reshape(response.size, -1)
    points = inputs["points"].reshape(-1, covariates.shape[1])
    settings = {
        "objective": "quantile",
        "alpha": THRESHOLD_LEVEL,
        "num_leaves": 8,
        "min_data_in_leaf": 100,
        "num_threads": 1,
        "verbose": -1,
    }

    def estimate(x: Array, y: Array) -> Array:
        model = lightgbm.train(settings, lightgbm.Dataset(x, y), num_boost_round=100)
        centre = np.median(y)
        scale = np.asarray(model.predict(x)) - centre
        residuals = (y - centre) / np.maximum(scale, 0.1 * scale.mean())
        excesses = residuals[residuals > 1] - 1
        far = 1 + pareto_quantile(excesses, (1 - LEVEL) * y.size / excesses.size)
        return np.asarray(centre + far * (np.asarray(model.predict(points)) - centre))

    def work() -> Array:
        draws = np.random.default_rng(1).integers(response.size, size=(RESAMPLES, response.size))
        refits = [estimate(covariates[rows], response[rows]) for rows in draws]
        lower, upper = np.quantile(refits, [0.025, 0.975], axis=0)
        return np.column_stack([estimate(covariates, response), lower, upper]).ravel()

    return work
