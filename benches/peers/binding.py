"""Tailwise's own Python package, against the Rust library under it."""

import numpy as np
import pandas as pd
import tailwise

from inputs import Inputs, Work


def tail(inputs: Inputs) -> Work:
    losses = inputs["binding"]
    return lambda: np.asarray(tailwise.tail(losses, threads=1).estimates["value"])


def garch(inputs: Inputs) -> Work:
    losses = pd.Series(inputs["binding"])
    return lambda: np.asarray(
        tailwise.expectile(losses, model="garch", threads=1).estimates["value"]
    )
