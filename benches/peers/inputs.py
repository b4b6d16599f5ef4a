"""The inputs that the Rust side wrote."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Work = Callable[[], Array]


@dataclass(frozen=True)
class Inputs:
    directory: Path

    def __getitem__(self, name: str) -> Array:
        return np.fromfile(self.directory / f"{name}.f64", dtype="<f8")
