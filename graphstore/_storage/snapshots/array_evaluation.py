"""Working an expression out for a block of rows: in NumPy, where that gives what SQLite gives.

Any other part goes to SQLite, once for each distinct combination of the cells that it reads.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.sorting import run_starts, stable_order
from graphstore._storage.snapshots.cells import Cells, cells_of
from graphstore._storage.views.evaluation import Formula, RowFailure, is_numeric
from graphstore._storage.views.parser import Term

_EXACT = 2**53  # Floats hold every integer below this.


class _Numbers(NamedTuple):
    """Floats, with NaN for NULL, and which of them are integers. Either may be one for all rows."""

    values: Any
    whole: Any


class _NeedsSql(Exception):
    """A value is text or too large, or SQLite has to say whether a failure matters."""


def evaluate(formula: Formula, column: Callable[[str], Cells], size: int) -> Cells:
    """Its value for each of `size` rows. Raises `RowFailure`."""

    def numbers(term: Term) -> _Numbers:
        if term.op == "column":
            return _numbers_in(column(term.value))
        if term.op == "value":
            return _number(term.value)
        if operation := _OPERATIONS.get(term.op):
            with suppress(_NeedsSql):
                return _checked(operation(*map(numbers, term.operands)))
        if is_numeric(term) and term is not formula.term:
            with suppress(RowFailure):
                return _numbers_in(_by_sql(Formula(term), column, size))
        raise _NeedsSql

    try:
        with np.errstate(all="ignore"):
            values, whole = (np.broadcast_to(part, size) for part in numbers(formula.term))
    except _NeedsSql:
        return _by_sql(formula, column, size)
    is_integer = whole & ~np.isnan(values)
    if is_integer.all() or not is_integer.any():
        return Cells(values.astype(np.int64 if is_integer.all() else np.float64))
    codes, firsts = _distinct([values, is_integer], size)
    labels = Cells(values[firsts]).tolist()
    typed = [int(x) if i else x for x, i in zip(labels, is_integer[firsts].tolist(), strict=True)]
    return Cells(codes, objects(typed))


def _by_sql(formula: Formula, column: Callable[[str], Cells], size: int) -> Cells:
    columns = list(map(column, formula.columns))
    codes, firsts = _distinct([cells.values for cells in columns], size)
    rows = list(zip(*(cells.take(firsts).tolist() for cells in columns), strict=True)) or [()]
    try:
        found = formula.values(rows)
    except RowFailure as failure:
        raise RowFailure(firsts[failure.position], failure.why) from None
    if any(isinstance(value, bytes) for value in found):  # A node that is a tuple, say.
        return Cells(codes, objects(found))
    return cells_of(found).take(codes)


def _distinct(columns: list[Array], size: int) -> tuple[Array, Array]:
    """A number for each row that tells it from different rows, and a row that has each number."""
    keys = [c.copy().view(np.int64) if c.dtype.kind == "f" else c for c in columns]
    keys = keys or [np.zeros(size, np.int8)]
    order = stable_order(*keys)
    starts = run_starts(*(key[order] for key in keys))
    codes = np.empty(size, np.int64)
    codes[order] = np.cumsum(starts) - 1
    return codes, order[starts]


def _number(value: object) -> _Numbers:
    if isinstance(value, str):
        raise _NeedsSql
    return _checked(_Numbers(np.array(value, np.float64), np.bool_(isinstance(value, int))))


def _numbers_in(cells: Cells) -> _Numbers:
    values, labels = cells
    if labels is None:
        return _checked(_Numbers(values.astype(np.float64), np.bool_(values.dtype.kind != "f")))
    if any(isinstance(label, str | bytes) for label in labels):
        raise _NeedsSql
    whole = np.array([type(label) is int for label in labels], bool)
    return _checked(_Numbers(np.array(labels.tolist(), np.float64)[values], whole[values]))


def _checked(numbers: _Numbers) -> _Numbers:
    if (abs(numbers.values) >= np.where(numbers.whole, _EXACT, np.inf)).any():
        raise _NeedsSql
    return numbers


def _chosen(condition: Any, one: _Numbers, other: _Numbers) -> _Numbers:
    return _Numbers(*map(partial(np.where, condition), one, other))


def _truth(is_true: Any, is_null: Any) -> _Numbers:
    return _Numbers(np.where(is_null, np.nan, is_true), np.True_)


def _is_true(a: _Numbers) -> Any:
    return abs(a.values) > 0


def _either_null(a: _Numbers, b: _Numbers) -> Any:
    return np.isnan(a.values) | np.isnan(b.values)


def _arithmetic(compute: Any, a: _Numbers, b: _Numbers) -> _Numbers:
    return _Numbers(compute(a.values, b.values), a.whole & b.whole)


def _comparison(compare: Any, a: _Numbers, b: _Numbers) -> _Numbers:
    return _truth(compare(a.values, b.values), _either_null(a, b))


def _quotient(a: _Numbers, b: _Numbers) -> _Numbers:
    return _Numbers(np.where(b.values == 0, np.nan, a.values / b.values), np.False_)


def _remainder(a: _Numbers, b: _Numbers) -> _Numbers:
    if not np.all((a.whole & b.whole) | _either_null(a, b)):
        raise _NeedsSql
    return _arithmetic(np.fmod, a, b)


def _negation(a: _Numbers) -> _Numbers:
    return _truth(a.values == 0, np.isnan(a.values))


def _conjunction(*operands: _Numbers) -> _Numbers:
    is_false = reduce(np.logical_or, (a.values == 0 for a in operands))
    has_null = reduce(np.logical_or, (np.isnan(a.values) for a in operands))
    return _truth(~is_false, has_null & ~is_false)


def _membership(a: _Numbers, *items: _Numbers) -> _Numbers:
    if not items or any(np.ndim(item.values) or np.isnan(item.values) for item in items):
        raise _NeedsSql
    return _truth(np.isin(a.values, [item.values for item in items]), np.isnan(a.values))


def _case(*operands: _Numbers) -> _Numbers:
    result = operands[-1]
    for at in range(len(operands) - 3, -1, -2):
        result = _chosen(_is_true(operands[at]), operands[at + 1], result)
    return result


def _extreme(replaces: Any, *operands: _Numbers) -> _Numbers:
    def better(best: _Numbers, other: _Numbers) -> _Numbers:
        return _chosen(replaces(other.values, best.values) | np.isnan(other.values), other, best)

    return reduce(better, operands)


_OPERATIONS: dict[str, Callable[..., _Numbers]] = {
    "+": partial(_arithmetic, np.add),
    "-": partial(_arithmetic, np.subtract),
    "*": partial(_arithmetic, np.multiply),
    "/": _quotient,
    "%": _remainder,
    "negative": lambda a: _Numbers(-a.values, a.whole),
    "abs": lambda a: _Numbers(abs(a.values), a.whole),
    "sqrt": lambda a: _Numbers(np.sqrt(a.values), np.False_),
    "=": partial(_comparison, np.equal),
    "<>": partial(_comparison, np.not_equal),
    "<": partial(_comparison, np.less),
    "<=": partial(_comparison, np.less_equal),
    ">": partial(_comparison, np.greater),
    ">=": partial(_comparison, np.greater_equal),
    "is": lambda a, b: _truth(
        (a.values == b.values) | (np.isnan(a.values) & np.isnan(b.values)), False
    ),
    "in": _membership,
    "not": _negation,
    "and": _conjunction,
    "or": lambda *operands: _negation(_conjunction(*map(_negation, operands))),
    "case": _case,
    "coalesce": lambda *operands: reduce(lambda a, b: _chosen(np.isnan(a.values), b, a), operands),
    "min": partial(_extreme, np.less_equal),  # Of 1 and 1.0, SQLite's min takes the later one.
    "max": partial(_extreme, np.greater),
}
