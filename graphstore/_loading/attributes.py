"""Kept columns on their way into the JSON of `data`."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from types import NoneType
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore._common.messages import quoted
from graphstore._formats import arrow
from graphstore._formats.table import Column
from graphstore._graphs.attributes import Attributes
from graphstore._graphs.edge_rows import ROWS
from graphstore._kernels import buffers
from graphstore._kernels.buffers import TEXT
from graphstore._storage.ingest.attribute_block import AttributeBlock

_NamedCells: TypeAlias = Iterable[tuple[object, object]]

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(
    r"-?(?:(?:0|[1-9][0-9]{0,17})(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
)
_BLANKS_IN_NUMBERS = ("NULL", "null", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "\\N")
_MAX_DEPTH = 50


class AttributeTypes:
    """A column of text becomes numbers if every cell in it is one, which only its end can tell."""

    def __init__(self) -> None:
        self._types: dict[str, type] = {}
        self.notes: list[str] = []

    def see_columns(
        self, size: int, named: Sequence[tuple[str, Column]], typed: bool, decimal_comma: bool
    ) -> AttributeBlock:
        """Some rows' cells without the empty ones. What is text stays so until `finish`."""
        columns = {name: _as_regular(column) for name, column in named}
        if len(columns) < len(named) or any(
            column is None or name in ("data", ROWS) for name, column in columns.items()
        ):
            rows = zip(*(arrow.as_list(column) for _, column in named), strict=True)
            names = [name for name, _ in named]
            return self.see_rows(
                [zip(names, row, strict=True) for row in rows], typed, decimal_comma
            )
        for name, column in columns.items():
            if column.type == TEXT and self._types.get(name) is not str:
                self._see_texts(name, pc.unique(column).drop_null(), typed, decimal_comma)
        return AttributeBlock.of_columns(size, columns)

    def see_rows(
        self, rows: Iterable[_NamedCells], typed: bool, decimal_comma: bool
    ) -> AttributeBlock:
        """As `see_columns`, for cells of any kind, and several times slower."""
        return AttributeBlock.of_dicts([self._see_row(row, typed, decimal_comma) for row in rows])

    def finish(self, block: AttributeBlock) -> AttributeBlock:
        """A block that was seen, with the types that the whole input calls for."""
        if block.irregular is not None:
            return AttributeBlock.of_dicts([self._finish_row(row) for row in block.irregular])
        columns = {name: self._finish_column(name, c) for (name, _), c in block.columns.items()}
        return AttributeBlock.of_columns(len(block), columns)

    def _see_texts(self, name: str, texts: pa.Array, typed: bool, decimal_comma: bool) -> None:
        """One example of each kind of text stands for all."""
        distinct = len(texts)
        for pattern in () if typed else (_INTEGER, _DECIMAL):
            fits = pc.match_substring_regex(texts, f"^(?:{pattern.pattern})$")
            fitting, texts = texts.filter(fits), texts.filter(pc.invert(fits))
            with_comma = fitting.filter(pc.match_substring(fitting, ","))
            for text in fitting[:1].to_pylist() + with_comma[:1].to_pylist():
                self._see_text(name, text, typed, decimal_comma)
        others = texts[: len(_BLANKS_IN_NUMBERS) + 1].to_pylist()
        for text in others:
            self._see_text(name, text, typed, decimal_comma)
        odd = [text for text in others if text not in _BLANKS_IN_NUMBERS]
        if odd and len(texts) < distinct / 2:
            self.notes.append(
                f"column {quoted(name)} is kept as text, because {quoted(odd[0], 40)} is no number"
            )

    def _finish_column(self, name: str, column: pa.Array) -> pa.Array:
        kind = self._types.get(name, str)
        if kind is str or column.type != TEXT:
            return column
        blanks = buffers.from_texts(_BLANKS_IN_NUMBERS).cast(TEXT)
        column = _without(column, pc.is_in(column, blanks))
        if kind is int:
            return column.cast(pa.int64())
        has_commas = ord(",") in buffers.raw_text(column)[1]
        return (pc.replace_substring(column, ",", ".") if has_commas else column).cast(pa.float64())

    def _see_row(self, row: _NamedCells, typed: bool, decimal_comma: bool) -> Attributes:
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

    def _finish_row(self, values: Attributes) -> Attributes:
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


def _as_regular(column: Column) -> Any:
    """As a column of an `AttributeBlock`, or None if its cells do not fit one."""
    if isinstance(column, list):
        return _from_list(column)
    kind, types = column.type, pa.types
    if types.is_dictionary(kind):
        return _as_regular(column.dictionary_decode())
    if types.is_floating(kind):
        return _without(
            column.cast(pa.float64()), pc.invert(pc.is_finite(column.cast(pa.float64())))
        )
    if types.is_boolean(kind):
        return column
    if types.is_integer(kind) and kind != pa.uint64():
        return column.cast(pa.int64())
    if kind in (pa.string(), TEXT) or (types.is_temporal(kind) and not types.is_duration(kind)):
        column = column.cast(TEXT)
        return _without(column, pc.invert(pc.binary_length(column).cast(pa.bool_())))
    return None


def _from_list(cells: list[Any]) -> Any:
    kinds = set(map(type, cells)) - {NoneType}
    with suppress(OverflowError, UnicodeError):
        if kinds <= {str}:
            return _as_regular(buffers.from_texts(cell or "" for cell in cells))
        if kinds == {float}:
            return _as_regular(buffers.from_numpy(np.array(cells, np.float64)))
        if kinds == {int} and None not in cells:
            return buffers.from_numpy(np.array(cells, np.int64))
    return None


def _without(column: pa.Array, is_blank: pa.Array) -> pa.Array:
    if not is_blank.true_count:
        return column
    return pc.if_else(is_blank, pa.nulls(1, column.type)[0], column)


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
