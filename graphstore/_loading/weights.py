"""Reading a column of weights."""

import re
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore._common.messages import quoted
from graphstore._common.values import Weight, as_weight
from graphstore._formats import arrow
from graphstore._formats.table import Column, InputTable
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array, objects
from graphstore.errors import GraphStoreError, InvalidValueError, LoadError

_EXACT = 2**53  # Floats hold every integer up to here.
_GAPS = ("", "NA", "N/A", "#N/A", "NULL", "\\N")  # As R, spreadsheets and databases write one.
_GROUPING = "'\u2019 \xa0\u202f"
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = f"(?P<grouping>[{other}{_GROUPING}])[0-9]{{3}}(?:(?P=grouping)[0-9]{{3}})*"
    whole = f"[0-9]+|[1-9][0-9]{{0,2}}{thousands}"
    fraction = f"[{mark}][0-9]"
    return re.compile(f"[-+]?(?:(?:{whole})(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class WeightReader:
    """Reads one table's weights. The first that shows a decimal mark settles it for the rest."""

    def __init__(self, table: InputTable, label: str, decimal: str | None) -> None:
        self._table, self._label, self._mark = table, label, decimal

    def read(self, column: Column) -> tuple[Array, dict[int, str]]:
        """The weights as int64, float64 or objects, and what is wrong with each bad row."""
        if self._mark is None and self._table.separator == "semicolon":
            self._suspect_thousands(arrow.as_list(column[:300]))
        if isinstance(column, list) and set(map(type, column)) in ({int}, {float}):
            with suppress(OverflowError):
                column = buffers.from_numpy(np.array(column, type(column[0])))
        quick = (
            None if isinstance(column, list) or column.null_count else self._read_in_bulk(column)
        )
        if quick is not None:
            return quick, {}
        cells = arrow.as_list(column)
        self._settle_mark(cells)
        values: list[Weight] = []
        bad = {}
        for row, cell in enumerate(cells):
            try:
                values.append(self._value(cell))
            except GraphStoreError as error:
                bad[row] = str(error)
                values.append(0)
        kinds = {type(value) for row, value in enumerate(values) if row not in bad}
        if len(kinds) > 1:
            return objects(values), bad
        return np.array(values, np.float64 if float in kinds else np.int64), bad

    def _read_in_bulk(self, column: pa.Array) -> Array | None:
        kind = column.type
        try:
            if pa.types.is_integer(kind):
                return buffers.to_numpy(column.cast(pa.int64()))
            if pa.types.is_floating(kind):
                values = buffers.to_numpy(column.cast(pa.float64()))
                return values if np.isfinite(values).all() else None
            return self._from_text(column) if pa.types.is_string(kind) else None
        except pa.ArrowInvalid:
            return None

    def _from_text(self, column: pa.Array) -> Array | None:
        ends, data = buffers.raw_text(column)
        text = data[ends[0] : ends[-1]].tobytes()
        point, comma = b"." in text, b"," in text
        if not (point or comma or b"e" in text or b"E" in text):
            hexadecimal = b"x" in text or b"X" in text  # Arrow would read it.
            return None if hexadecimal else buffers.to_numpy(column.cast(pa.int64()))
        if (point and self._mark == ",") or (comma and self._mark != ","):
            return None
        if comma:
            column = pc.replace_substring(column, ",", ".")
        values = buffers.to_numpy(column.cast(pa.float64()))
        if not (abs(values) < _EXACT).all():
            return None
        self._mark = "." if point else self._mark
        return values

    def _suspect_thousands(self, cells: list[object]) -> None:
        marked = _cells_with_a_mark(cells)
        if marked and all("." in cell and _EITHER_WAY.fullmatch(cell) for cell in marked):
            self._table.note(
                f"the point in {quoted(marked[0])} is read as marking decimals; "
                "with `decimal=','` it parts thousands"
            )

    def _settle_mark(self, cells: list[object]) -> None:
        if self._mark:
            return
        marked = [cell.strip() for cell in _cells_with_a_mark(cells)]
        fits = [[mark for mark in ".," if _NUMBERS[mark].fullmatch(cell)] for cell in marked]
        votes = [marks[0] for marks in fits if len(marks) == 1]
        unclear = next((c for c in marked if "," in c and _EITHER_WAY.fullmatch(c)), None)
        if votes:
            self._mark = max(".,", key=votes.count)
        elif unclear and self._table.separator != "semicolon":
            raise LoadError(
                f"{self._label}: the comma in the weight {quoted(unclear)} may mark decimals or "
                "thousands; say which with `decimal=','` or `decimal='.'`"
            )
        elif any(fits):
            self._mark = "," if unclear else "."
        if self._mark == ",":
            self._table.note("weights are read with a decimal comma; `decimal='.'` overrides that")

    def _value(self, cell: object) -> Weight:
        if isinstance(cell, Decimal):
            return as_weight(int(cell) if cell.as_tuple().exponent == 0 else float(cell))
        if cell is None or (isinstance(cell, str) and cell.strip().upper() in _GAPS):
            raise InvalidValueError("the weight is missing")
        if not isinstance(cell, str):
            return as_weight(cell)
        mark, text = self._mark or ".", cell.strip().replace("\u2212", "-")
        match = len(text) < 1000 and _NUMBERS[mark].fullmatch(text)
        if not match:
            raise InvalidValueError(f"the weight {quoted(cell, 40)} is not a finite number")
        if grouping := match["grouping"]:
            self._table.note(f"in weights, {grouping!r} is read as parting thousands")
            text = text.replace(grouping, "")
        text = text.replace(mark, ".")
        return as_weight(int(text) if text.lstrip("+-").isdigit() else float(text))


def _cells_with_a_mark(cells: list[object]) -> list[str]:
    return [cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]


class CommonWeightType:
    """The one type for all of a load's weights.

    One decimal in text makes them all floats, unless that would round an integer. Numbers that
    came with types keep them.
    """

    def __init__(self) -> None:
        self._integers = self._floats = self._keep_apart = False

    def see(self, weights: Array, typed: bool) -> None:
        if not len(weights):
            return
        kind = weights.dtype.kind
        self._floats |= kind != "i"
        if kind != "f":
            whole = weights if kind == "i" else np.array([w for w in weights if type(w) is int])
            self._integers = True
            lossy = whole.max(initial=0) > _EXACT or whole.min(initial=0) < -_EXACT
            self._keep_apart |= typed or bool(lossy)

    def convert(self, weights: Array) -> Array:
        if not self._floats:
            return weights.astype(np.int64, copy=False)
        mixed = self._integers and self._keep_apart
        return weights.astype(object if mixed else np.float64, copy=False)
