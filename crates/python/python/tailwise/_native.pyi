from collections.abc import Callable
from typing import Literal, TypeAlias, TypedDict, final, type_check_only

from ._columns import Column

__all__ = ["COMMANDS", "VERSION", "Details", "keywords", "run"]

COMMANDS: list[str]
VERSION: str

_Part: TypeAlias = Literal["json", "report", "model"]
_Data: TypeAlias = list[tuple[str, Column]] | str

@final
class Details:
    def __new__(cls, archive: bytes) -> Details: ...
    @staticmethod
    def open(path: str) -> Details: ...
    def read(self, part: _Part) -> str: ...
    def save(self, part: _Part, path: str) -> None: ...
    def only_model(self) -> tuple[Details, list[str]]: ...

@type_check_only
class Results(TypedDict):
    text: str
    table: list[tuple[str, str, bytearray, list[str]]]
    fitted: list[tuple[str, str, bytearray, list[str]]] | None
    warnings: list[tuple[str, str]]
    notes: list[tuple[str, str]]
    details: Details

@type_check_only
class Keyword(TypedDict):
    name: str
    help: str
    is_required: bool
    is_switch: bool
    names_columns: bool
    choices: list[str]

def keywords(command: str) -> list[Keyword]: ...
def run(
    command: str,
    settings: list[tuple[str, list[str]]],
    data: _Data | None,
    points: tuple[_Data | None, _Data | None],
    model: Details | None,
    call: str,
    on_step: Callable[[str, int, int], object],
) -> Results: ...
