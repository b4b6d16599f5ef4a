"""The examples in docstrings and in the manual run as they are written."""

import doctest
import importlib
from typing import Any

import numpy as np
import pytest
import tailwise
from support import blocks

MODULES = ["tailwise", "tailwise._commands", "tailwise._results", "tailwise.sklearn"]


class Finder(doctest.DocTestFinder):
    def _from_module(self, module: Any, object: Any) -> bool:
        """Public names give the package as their module, not the file that defines them."""
        return bool(getattr(object, "__module__", "").startswith("tailwise"))


EXAMPLES = {
    example.docstring: example
    for name in MODULES
    for example in Finder().find(
        importlib.import_module(name), extraglobs={"tailwise": tailwise, "np": np}
    )
    if example.examples
}


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=lambda example: example.name)
def test_a_docstring_shows_real_output(example: doctest.DocTest) -> None:
    assert doctest.DocTestRunner().run(example).failed == 0


def test_every_function_has_an_example() -> None:
    functions = [name for name in tailwise.__all__ if name.islower()]
    assert {getattr(tailwise, name).__doc__ for name in functions} <= set(EXAMPLES)


def run_page(page: str) -> dict[str, Any]:
    names: dict[str, Any] = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), names)  # noqa: S102
    return names


@pytest.mark.parametrize("page", ["README.md", "docs/layers.md", "docs/return-levels.md"])
def test_a_page_runs(page: str) -> None:
    assert any(isinstance(value, tailwise.Result) for value in run_page(page).values())


def test_the_guide_runs_and_dask_gives_what_one_machine_does() -> None:
    names = run_page("docs/python.md")
    spread, local = names["by_currency"], names["together"].estimates
    quantiles = local[local["measure"] == "quantile"]
    assert len(spread) == 6
    assert spread["value"].to_dict() == quantiles.set_index("group")["value"].to_dict()
