"""Runs one peer for `cargo xtask compare`: python run.py FILE.FUNCTION DIRECTORY.

It prints a line of versions and a line with the answer. Then, for each line on standard
input, it does the work again and prints the seconds that took. Loading is not timed.
"""

import platform
import sys
import time
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from inputs import Inputs


def main() -> None:
    peer, directory = sys.argv[1:]
    module, function = peer.split(".")
    work = getattr(import_module(module), function)(Inputs(Path(directory)))
    names = ["numpy", "pandas", "arch", "statsmodels", "lightgbm", "aggregate"]
    versions = ", ".join(f"{name} {version(name)}" for name in names)
    print(f"Python {platform.python_version()}, {versions}")
    print(*work().tolist(), flush=True)
    for _ in sys.stdin:
        start = time.perf_counter()
        work()
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
