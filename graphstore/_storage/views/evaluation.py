"""Working an expression out for some rows, in an empty database that holds nothing to read."""

import atexit
import json
import sqlite3
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

from graphstore._common.messages import quoted
from graphstore._common.values import INT64_MAX, INT64_MIN, SqlValue
from graphstore._storage.format.names import storable
from graphstore._storage.views.functions import FUNCTIONS
from graphstore._storage.views.parser import Term
from graphstore.errors import ExpressionError

_ROWS_PER_STATEMENT = 200
_LONGEST = 1_000_000  # Characters of SQL.

_ARITHMETIC = {"+", "-", "*", "/", "%", "&", "|", "<<", ">>"}
_LOGIC = {"and", "or", "not"}


class RowFailure(Exception):
    """The expression has no value for the row at `position`."""

    def __init__(self, position: int, why: str) -> None:
        self.position, self.why = position, why


def as_cell(value: object) -> SqlValue:
    """An attribute as an expression sees it: true is 1, and a list or an object is JSON text."""
    if value is None or isinstance(value, float):
        return value
    if isinstance(value, int):
        return int(value) if INT64_MIN <= value <= INT64_MAX else float(str(value))
    if not isinstance(value, str):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return storable(value)


def is_numeric(term: Term) -> bool:
    """Whether its value is a number or NULL, whatever the row."""
    if term.op in FUNCTIONS:
        return FUNCTIONS[term.op].gives == "number"
    if term.op in ("value", "cast"):
        return term.value != "text" if term.op == "cast" else not isinstance(term.value, str)
    return term.op not in ("column", "case", "collate", "||")


class Formula:
    """A term as SQL. Its constants are bound, as SQLite reads the text of a float inexactly."""

    def __init__(self, term: Term) -> None:
        self.term = term
        self.columns: list[str] = []
        self._constants: list[SqlValue] = []
        self._sql = self._value(term)

    def values(self, rows: Sequence[Sequence[SqlValue]]) -> list[Any]:
        """Its value for each row of cells for `columns`. Raises `RowFailure`."""
        found: list[Any] = []
        for start in range(0, len(rows), _ROWS_PER_STATEMENT):
            batch = rows[start : start + _ROWS_PER_STATEMENT]
            try:
                found += self._run(batch, start)
            except RowFailure:
                found += [self._run([row], at)[0] for at, row in enumerate(batch, start)]
        return found

    def try_out(self) -> None:
        """Raise what SQLite holds against it for any row."""
        try:
            self._run([[None] * len(self.columns)], 0, "EXPLAIN")
        except RowFailure as failure:
            raise ExpressionError(failure.why) from None

    def _run(
        self, rows: Sequence[Sequence[SqlValue]], position: int, prefix: str = ""
    ) -> list[Any]:
        marks = f"({','.join('?' * len(self.columns)) or 'NULL'})"
        query = f"{prefix} SELECT {self._sql} FROM (VALUES {','.join([marks] * len(rows))})"
        cells = [cell for row in rows for cell in row]
        return _calculator().run(query, self._constants + cells, position)

    def _value(self, term: Term) -> str:
        sql = self._unchecked(term)
        if len(sql) > _LONGEST:
            raise ExpressionError("it is too long")
        return sql

    def _unchecked(self, term: Term) -> str:
        op, operands = term.op, term.operands
        if op == "value":
            self._constants.append(term.value)
            return "?"
        if op == "column":
            self.columns += [term.value] * (term.value not in self.columns)
            return f"column{self.columns.index(term.value) + 1}"
        if op in _LOGIC:  # Only a condition stops at the operand that settles it.
            return f"CASE WHEN {self._truth(term)} THEN 1 WHEN NOT {self._truth(term)} THEN 0 END"
        if op == "case":
            pairs = zip(operands[::2], operands[1::2], strict=False)
            whens = " ".join(f"WHEN {self._truth(a)} THEN {self._value(b)}" for a, b in pairs)
            return f"CASE {whens} ELSE {self._value(operands[-1])} END"
        of_numbers = op in (*_ARITHMETIC, "negative", "~") or (
            op in FUNCTIONS and FUNCTIONS[op].of_numbers
        )
        first, *others = [*map(self._number if of_numbers else self._value, operands)] or [""]
        match op:
            case "/":
                return f"(CAST({first} AS REAL) / {others[0]})"
            case "negative" | "~":
                return f"({'~' if op == '~' else '-'} {first})"
            case "cast":  # The plus keeps the type from changing what this is compared with.
                return f"(+CAST({first} AS {term.value}))"
            case "collate":
                return f"({first} COLLATE {term.value})"
            case "in":
                return f"({first} IN ({','.join(others)}))"
        if op in FUNCTIONS:
            return f"{op}({','.join([first, *others])})"
        return f"({first} {op} {others[0]})"

    def _number(self, term: Term) -> str:
        return self._value(term) if is_numeric(term) else f"number({self._value(term)})"

    def _truth(self, term: Term) -> str:
        if term.op == "not":
            return f"(NOT {self._truth(term.operands[0])})"
        if term.op in _LOGIC:
            return f"({f' {term.op} '.join(map(self._truth, term.operands))})"
        return self._number(term)


class _Calculator:
    def __init__(self) -> None:
        self._lock, self._texts = threading.Lock(), list[object]()
        self._connection = sqlite3.connect(":memory:", check_same_thread=False)
        self._connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 100 * _LONGEST)
        self._connection.create_function("number", 1, self._number)
        for name, function in FUNCTIONS.items():
            if function.in_python:
                for count in function.arguments:
                    self._connection.create_function(name, count, function.in_python)
        atexit.register(self._connection.close)

    def run(self, query: str, values: Sequence[SqlValue], position: int) -> list[Any]:
        with self._lock:
            self._texts.clear()
            try:
                found = [row[0] for row in self._connection.execute(query, values)]
            except sqlite3.Error as error:
                if "user-defined function raised" in str(error):  # Ours raise nothing else.
                    raise KeyboardInterrupt from None
                raise RowFailure(position, f"SQLite says: {error}") from None
            if self._texts:
                raise RowFailure(position, f"the text {quoted(self._texts[0], 40)} is no number")
        return found

    def _number(self, value: SqlValue) -> SqlValue:
        """SQLite would count text as 0."""
        if isinstance(value, str | bytes):
            self._texts.append(value)
            return None
        return value


_calculator = cache(_Calculator)
