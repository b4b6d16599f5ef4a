"""Runs a command and prints its seconds and peak resident bytes: python measure.py COMMAND...

On Linux a child inherits its parent's peak, so this small process stands between the two.
"""

import resource
import subprocess
import sys
import time


def main() -> None:
    start = time.perf_counter()
    status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=False).returncode
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(seconds, peak if sys.platform == "darwin" else 1024 * peak)
    sys.exit(status)


if __name__ == "__main__":
    main()
