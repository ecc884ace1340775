"""Kept columns on their way into the JSON of `data`."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import TypeAlias

from graphstore._common.values import Weight

Attributes: TypeAlias = dict[str, object]

ROWS = "_rows"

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


def merged(rows: Sequence[tuple[Weight, Attributes]]) -> Attributes:
    """What `data` holds for several rows: a list where they differ, and each row under `_rows`."""
    if not any(values for _, values in rows):
        return {}
    parts = [part for row in rows for part in _parts(*row)]
    result = {}
    for name in dict.fromkeys(name for _, values in rows for name in values if name != ROWS):
        distinct = list({repr(part.get(name)): part.get(name) for part in parts}.values())
        result[name] = distinct[0] if len(distinct) == 1 else distinct
    return result | {ROWS: parts}


def of_winner(rows: Sequence[tuple[Weight, Attributes]], rule: str) -> Attributes:
    """What `data` holds for an edge that becomes one row: that row's attributes.

    A sum has no winner, so there each attribute has the last value that it was given.
    """
    if rule == "sum":
        parts = [part for row in rows for part in _parts(*row)]
        return {name: value for part in parts for name, value in part.items() if name != "weight"}
    if rule in ("first", "last"):
        weight, values = rows[0 if rule == "first" else -1]
    else:
        weight, values = (min if rule == "min" else max)(rows, key=lambda row: row[0])
    if ROWS not in values:
        return values
    parts = _parts(weight, values)
    part = next((part for part in parts if part.get("weight") == weight), parts[0])
    return {name: value for name, value in part.items() if name != "weight"}


def _parts(weight: Weight, values: Attributes) -> list[Attributes]:
    """The rows that an edge was merged from, or else the one that it is."""
    earlier = values.get(ROWS)
    if earlier and isinstance(earlier, list) and all(isinstance(part, dict) for part in earlier):
        return earlier
    return [{"weight": weight, **values}]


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
