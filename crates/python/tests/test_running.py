"""Long fits share the interpreter, show progress and stop; any fit works in a child."""

import multiprocessing
import signal
import threading
import time
from typing import Any

import pytest
import tailwise


def work_for_minutes(**settings: Any) -> None:
    losses = tailwise.simulate("garch", n=300_000)
    tailwise.backtest(losses, model="arma-garch", window=5000, threads=1, **settings)


def comes_to_rest() -> bool:
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.1)
        if time.process_time() - before < 0.002:
            return True
    return False


def test_ctrl_c_returns_at_once_and_ends_the_work(capsys: pytest.CaptureFixture[str]) -> None:
    pressed = []

    def press_once_the_bar_shows() -> None:
        # This thread can run only while the fit leaves the interpreter free.
        while "%" not in capsys.readouterr().err:
            time.sleep(0.05)
        pressed.append(time.monotonic())
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_once_the_bar_shows, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        work_for_minutes(progress=True)
    signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - pressed[0] < 2
    assert comes_to_rest()


def test_a_function_follows_the_steps_and_may_stop_them() -> None:
    steps = []

    def follow(task: str, done: int, total: int) -> None:
        steps.append((done, total))
        if done > steps[0][0]:
            raise TimeoutError(task)

    with pytest.raises(TimeoutError):
        work_for_minutes(progress=follow)
    assert steps[0][0] < steps[-1][0] < steps[-1][1]
    assert comes_to_rest()


def bootstrap(seed: int) -> tailwise.Result:
    sample = tailwise.simulate("linear", n=1000, seed=seed)
    return tailwise.expectile(
        sample, "y", x="x1", model="linear", interval="pareto-tail", samples=40, threads=2
    )


def test_a_forked_child_fits_after_its_parent_has() -> None:
    expected = [bootstrap(seed).to_dict() for seed in (1, 2)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        fits = pool.map_async(bootstrap, (1, 2)).get(timeout=60)
    assert [fit.to_dict() for fit in fits] == expected
