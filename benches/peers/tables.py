"""The ten-minute LightGBM recipe, and its pinball losses on the tables of `risk-tables`.

Run as `python benches/peers/tables.py DATA > xtask/data/lightgbm_losses.csv`.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import genpareto

Array = NDArray[np.float64]

CATALOGUE = Path(__file__).parents[2] / "xtask/data/tables.csv"
LEVELS = np.array([0.95, 0.99, 0.995, 0.999])
THRESHOLD_LEVEL = 0.9
FOLDS = 5
MOST_FITTED = 5_000
SETTINGS = {
    "objective": "quantile",
    "alpha": THRESHOLD_LEVEL,
    "learning_rate": 0.06,
    "num_leaves": 12,
    "min_data_in_leaf": 20,
    "bagging_fraction": 0.8,
    "bagging_freq": 1,
    "feature_fraction": 0.8,
    "num_threads": 1,
    "verbose": -1,
}


def fit(x: pd.DataFrame, y: Array, levels: Array = LEVELS) -> Callable[[pd.DataFrame], Array]:
    """Boosts the 90% quantile of the logarithm, and fits a tail to the out-of-fold ratios."""
    shift = 0.0 if y.min() > 0 else 1.0 - y.min()
    logs, folds = np.log(y + shift), np.random.default_rng(1).permutation(y.size) % FOLDS
    pairs = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(FOLDS)]
    found = lightgbm.cv(
        SETTINGS,
        lightgbm.Dataset(x, logs),
        num_boost_round=2_000,
        folds=pairs,
        callbacks=[lightgbm.early_stopping(30, verbose=False)],
        return_cvbooster=True,
    )
    models = found["cvbooster"]
    assert isinstance(models, lightgbm.CVBooster)
    ratios = np.empty(y.size)
    for model, (_, rows) in zip(models.boosters, pairs, strict=True):
        ratios[rows] = np.exp(logs[rows] - model.predict(x.iloc[rows]))
    threshold = np.quantile(ratios, THRESHOLD_LEVEL)
    excesses = ratios[ratios > threshold] - threshold
    index, _, scale = genpareto.fit(excesses, floc=0)
    factors = threshold + genpareto.isf((1 - levels) * y.size / excesses.size, index, 0, scale)

    def predict(points: pd.DataFrame) -> Array:
        mean = np.mean([model.predict(points) for model in models.boosters], axis=0)
        return np.asarray(np.outer(np.exp(mean), factors) - shift)

    return predict


def features(table: pd.DataFrame) -> pd.DataFrame:
    """Text as categories, and a date as its year, day, weekday and hour."""
    columns = {}
    for name, column in table.items():
        if pd.api.types.is_numeric_dtype(column):
            columns[name] = column
        elif "date" in str(name):
            date = pd.to_datetime(column).dt
            parts = [date.year, date.day_of_year, date.day_of_week, date.hour]
            columns |= {f"{name}{at}": part for at, part in enumerate(parts)}
        else:
            columns[name] = column.astype("category")
    return pd.DataFrame(columns)


def lots(numbers: NDArray[np.int64], seed: int) -> NDArray[np.uint64]:
    """SplitMix64's output function, so that xtask can draw the same rows."""
    lot = (numbers + (seed << 32) + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)]:
        lot = (lot ^ (lot >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray(lot ^ (lot >> np.uint64(31)))


def halves(units: NDArray[np.int64], split: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The rows that are fitted, and those that are scored."""
    own = lots(units, 2 * split)
    is_fitted = own < np.sort(own)[own.size // 2]
    fitted = np.flatnonzero(is_fitted)
    kept = np.argsort(lots(fitted, 2 * split + 1))[:MOST_FITTED]
    return np.sort(fitted[kept]), np.flatnonzero(~is_fitted)


def read(data: Path, entry: dict[str, str]) -> tuple[pd.DataFrame, Array, NDArray[np.int64]]:
    """The covariates, the response, and the number of the unit that each row is held out with."""
    table = pd.read_csv(data / entry["file"], keep_default_na=False, na_values=[""])
    response, unit = entry["response"], entry["hold_out_by"]
    names = entry["covariates"].split() or [name for name in table if name not in (response, unit)]
    labels = table["date"].str[:7] if unit == "month" else table[unit] if unit else table.index
    return table[names], table[response].to_numpy(dtype=float), pd.factorize(labels)[0]


def main(data: Path) -> None:
    print("table,split,level,loss,exceeded")
    for entry in pd.read_csv(CATALOGUE, keep_default_na=False).to_dict("records"):
        covariates, y, units = read(data, entry)
        x = features(covariates)
        for split in range(3 if y.size >= MOST_FITTED else 9):
            fitted, scored = halves(units, split)
            misses = y[scored, None] - fit(x.iloc[fitted], y[fitted])(x.iloc[scored])
            losses = np.mean(misses * ((misses > 0) - (1 - LEVELS)), axis=0)
            for level, loss, share in zip(LEVELS, losses, np.mean(misses > 0, axis=0), strict=True):
                print(f"{entry['name']},{split},{level},{loss:.6g},{share:.4g}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
