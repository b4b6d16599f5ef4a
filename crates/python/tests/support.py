"""The checkout, and the command that the package is compared with."""

import json
import os
import re
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
RATES = ROOT / "data" / "ecb_euro_rates.csv"
FORECAST: dict[str, Any] = {"y": "USD", "prices": True, "model": "garch"}
FORECAST_FLAGS = ["--y", "USD", "--prices", "--model", "garch"]


@cache
def executable() -> str:
    """`TAILWISE_COMMAND`, or else a build of this checkout."""
    if given := os.environ.get("TAILWISE_COMMAND"):
        return given
    build = ["cargo", "build", "--package", "tailwise", "--message-format", "json"]
    output = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    paths = (json.loads(line).get("executable") for line in output.splitlines())
    return str(next(filter(None, paths)))


def printed(*arguments: object) -> str:
    words = [executable(), *map(str, arguments)]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def command_json(*arguments: object) -> Any:
    return json.loads(printed(*arguments, "--json"))


def blocks(page: str, language: str) -> list[str]:
    """The code on a page of the manual. The working directory gets the data that it reads."""
    Path("data").symlink_to(ROOT / "data")
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL
    )
