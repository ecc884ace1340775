"""Kept columns on their way into the JSON of `data`."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal

from graphstore._graphs.attributes import Attributes

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(
    r"-?(?:(?:0|[1-9][0-9]{0,17})(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
)
_BLANKS_IN_NUMBERS = ("NULL", "NA", "NaN", "nan", "N/A", "\\N")
_MAX_DEPTH = 50


class AttributeTypes:
    """A column of text becomes numbers if every cell in it is one, which only its end can tell."""

    def __init__(self) -> None:
        self._types: dict[str, type] = {}

    def see(
        self, row: Iterable[tuple[object, object]], typed: bool, decimal_comma: bool = False
    ) -> Attributes:
        """A row's cells as plain values, without the empty ones."""
        values: Attributes = {}
        for key, cell in row:
            name, value = str(key), _plain(cell)
            if value is None or value == "":
                continue
            if name == "data" and (stored := _as_object(value)) is not None:
                # Marked, because values that were exported or queried have their types already.
                values |= {inner: (item,) for inner, item in stored.items()}
                continue
            if isinstance(value, str) and self._types.get(name) is not str:
                self._see_text(name, value, typed, decimal_comma)
            values[name] = value
        return values

    def finish(self, values: Attributes) -> Attributes:
        """A row that `see` returned, with the types that the whole input calls for."""
        result = {}
        for name, value in values.items():
            kind = self._types.get(name, str)
            if isinstance(value, tuple):
                result[name] = value[0]
            elif kind is str or not isinstance(value, str):
                result[name] = value
            elif value not in _BLANKS_IN_NUMBERS:
                result[name] = kind(value.replace(",", "."))
        return result

    def _see_text(self, name: str, text: str, typed: bool, decimal_comma: bool) -> None:
        if typed:
            self._types[name] = str
        elif _INTEGER.fullmatch(text):
            self._types.setdefault(name, int)
        elif _DECIMAL.fullmatch(text) and (decimal_comma or "," not in text):
            self._types[name] = float
        elif text not in _BLANKS_IN_NUMBERS:
            self._types[name] = str


def as_plain(values: Mapping[str, object]) -> Attributes:
    """The same attributes, as what JSON can hold."""
    plain = {str(name): _plain(value, 1) for name, value in values.items()}
    return {name: value for name, value in plain.items() if value is not None}


def _as_object(value: object) -> Attributes | None:
    if isinstance(value, str) and value.startswith("{"):
        with suppress(ValueError, RecursionError):
            value = _plain(json.loads(value))
    return value if isinstance(value, dict) else None


def _plain(value: object, depth: int = 0) -> object:
    """The nearest thing that JSON holds."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if depth == _MAX_DEPTH:
        return None
    if isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | set):
        return [_plain(item, depth + 1) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), depth + 1)
    return value.hex() if isinstance(value, bytes) else str(value)
