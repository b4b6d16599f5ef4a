"""Runs one peer for `cargo xtask compare`: python run.py FUNCTION DIRECTORY.

It prints a line of versions and a line with the answer. Then, for each line on standard
input, it does the work again and prints the seconds that took. Loading is not timed.
"""

import platform
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import baselines
import bootstrap
import packages
from inputs import Inputs, Work

PEERS: dict[str, Callable[[Inputs], Work]] = {
    "garch": packages.garch,
    "arma": packages.arma,
    "read_csv": packages.read_csv,
    "tidr": baselines.tidr,
    "cmes": baselines.cmes,
    "fepls": baselines.fepls,
    "hill": baselines.hill,
    "bootstrap": bootstrap.one_by_one,
    "bootstrap_batched": bootstrap.batched,
}


def main() -> None:
    function, directory = sys.argv[1:]
    work = PEERS[function](Inputs(Path(directory)))
    names = ["numpy", "pandas", "arch", "statsmodels"]
    versions = ", ".join(f"{name} {version(name)}" for name in names)
    print(f"Python {platform.python_version()}, {versions}")
    print(*work().tolist(), flush=True)
    for _ in sys.stdin:
        start = time.perf_counter()
        work()
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
