"""The values of keywords, as the text that the library reads."""

import textwrap
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from inspect import Parameter, cleandoc, signature
from numbers import Integral, Real
from typing import Any, TypeVar

from . import _native
from ._columns import as_text
from ._errors import wrong_setting
from ._tables import Table, name_of

Function = TypeVar("Function", bound=Callable[..., Any])

_PROGRESS = "Whether to show a bar, or a function of (task, done, total) [default: if watched]"


@cache
def column_keywords(command: str) -> frozenset[str]:
    return frozenset(one["name"] for one in _native.keywords(command) if one["names_columns"])


def column_names(keyword: str, value: Any, table: Table | None) -> list[str]:
    """A column goes by its label, or else by its position from 0."""
    is_label = table is not None and isinstance(value, tuple) and value in table.labels
    return [_column_name(keyword, one, table) for one in ([value] if is_label else _each(value))]


def _column_name(keyword: str, label: Any, table: Table | None) -> str:
    if isinstance(label, bool):
        raise wrong_setting(keyword, f"cannot be {label}; name a column")
    if not isinstance(label, Integral) or (table is not None and str(label) in table.names):
        return name_of(label)
    position = int(label)
    if table is None and position >= 0:
        return str(position + 1)
    if table is None or not -len(table.labels) <= position < len(table.labels):
        raise wrong_setting(keyword, f"cannot be {position}: there is no such column; name it")
    return table.names[position]


def texts(keyword: str, value: Any) -> list[str]:
    if keyword in ("where", "shock") and isinstance(value, Mapping):
        pairs = ((label, one) for label, wanted in value.items() for one in _each(wanted))
        return [f"{name_of(label)}={as_text(one)}" for label, one in pairs]
    values = _each(value)
    if keyword == "layer":
        is_one_layer = len(values) == 2 and isinstance(values[0], Real)
        return [_layer(layer) for layer in ([values] if is_one_layer else values)]
    return [as_text(one) for one in values]


def _layer(layer: Any) -> str:
    return "..".join("" if end is None else as_text(end) for end in _each(layer))


def _each(value: Any) -> list[Any]:
    if hasattr(value, "tolist") and getattr(value, "ndim", 1) == 0:
        return [value]
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return list(value) if is_many else [value]


def documented(command: str) -> Callable[[Function], Function]:
    """Spells out `**settings` in a function's signature and docstring, from the library's list."""

    def decorate(function: Function) -> Function:
        given = signature(function)
        parameters = {n: p for n, p in given.parameters.items() if p.kind != p.VAR_KEYWORD}
        lines = ["Parameters", "----------"]
        for keyword in _native.keywords(command):
            name, choices = keyword["name"], ", ".join(map(repr, keyword["choices"]))
            default = False if keyword["is_switch"] else None
            parameter = Parameter(name, Parameter.KEYWORD_ONLY, default=default)
            if keyword["is_required"]:
                parameter = parameter.replace(default=Parameter.empty)
            parameters.setdefault(name, parameter)
            lines += [f"{name} : {{{choices}}}" if choices else name, _indented(keyword["help"])]
        parameters["progress"] = Parameter("progress", Parameter.KEYWORD_ONLY, default=None)
        lines += ["progress", _indented(_PROGRESS), "", "Examples"]
        function.__doc__ = cleandoc(function.__doc__ or "").replace("Examples", "\n".join(lines))
        function.__dict__["__signature__"] = given.replace(parameters=list(parameters.values()))
        return function

    return decorate


def _indented(text: str) -> str:
    return textwrap.fill(f"{text}.", 88, initial_indent=" " * 4, subsequent_indent=" " * 4)
