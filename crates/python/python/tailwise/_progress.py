"""A line of progress on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

OnStep = Callable[[str, int, int], object]

_WIDTH = 30
_QUIET_SECONDS = 0.5


@contextmanager
def follow(progress: bool | OnStep | None) -> Iterator[OnStep]:
    """What to tell of each step. Unless asked, a bar shows only where someone may be watching."""
    if callable(progress):
        yield progress
        return
    is_shown = _is_watched() if progress is None else progress
    shown_from = time.monotonic() + (0 if progress else _QUIET_SECONDS)
    longest = 0

    def draw(task: str, done: int, total: int) -> None:
        nonlocal longest
        if is_shown and time.monotonic() >= shown_from:
            share = min(done / max(total, 1), 1)
            line = f"{task} [{'=' * round(share * _WIDTH):{_WIDTH}}] {share:.0%}"
            longest = max(longest, len(line))
            print(f"\r{line:{longest}}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        if longest:
            print(f"\r{'':{longest}}\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
