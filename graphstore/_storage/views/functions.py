"""The functions that an expression may call. Each depends on nothing but its arguments."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Function(NamedTuple):
    """`arguments` holds how many it can take. `gives` is `number`, `text`, or `argument`.

    With `of_numbers`, text is an error. `in_python` stands in for one that some SQLite lacks.
    """

    arguments: range
    gives: str
    of_numbers: bool = False
    in_python: Callable[..., Any] | None = None


def _taking(least: int, most: int | None = None) -> range:
    return range(least, (most or least) + 1)


def _math(compute: Callable[..., Any], least: int = 1, most: int | None = None) -> Function:
    def in_python(*values: float | None) -> Any:
        """As in SQL, what is not defined is NULL."""
        try:
            return None if None in values else compute(*values)
        except (ValueError, ZeroDivisionError):
            return None
        except OverflowError:
            return math.inf

    return Function(_taking(least, most), "number", True, in_python)


def _rounding(to_whole: Callable[[float], int]) -> Function:
    return _math(lambda value: type(value)(to_whole(value)))


def _log(one: float, other: float | None = None) -> float:
    return math.log10(one) if other is None else math.log(other) / math.log(one)


_OF_ONE = "acos asin atan cos degrees exp log10 log2 radians sin sqrt tan"

FUNCTIONS = {
    "coalesce": Function(_taking(2, 100), "argument"),
    "ifnull": Function(_taking(2), "argument"),
    "iif": Function(_taking(3), "argument"),
    "nullif": Function(_taking(2), "argument"),
    "min": Function(_taking(2, 100), "argument"),
    "max": Function(_taking(2, 100), "argument"),
    "abs": Function(_taking(1), "number", of_numbers=True),
    "round": Function(_taking(1, 2), "number", of_numbers=True),
    "ceil": _rounding(math.ceil),
    "ceiling": _rounding(math.ceil),
    "floor": _rounding(math.floor),
    "trunc": _rounding(math.trunc),
    "sign": _math(lambda value: (value > 0) - (value < 0)),
    "mod": _math(math.fmod, 2),
    "pow": _math(math.pow, 2),
    "power": _math(math.pow, 2),
    "ln": _math(math.log),
    "log": _math(_log, 1, 2),
    "pi": _math(lambda: math.pi, 0),
    "atan2": _math(math.atan2, 2),
    **{name: _math(getattr(math, name)) for name in _OF_ONE.split()},
    "length": Function(_taking(1), "number"),
    "instr": Function(_taking(2), "number"),
    "like": Function(_taking(2, 3), "number"),
    "glob": Function(_taking(2), "number"),
    "lower": Function(_taking(1), "text"),
    "upper": Function(_taking(1), "text"),
    "trim": Function(_taking(1, 2), "text"),
    "ltrim": Function(_taking(1, 2), "text"),
    "rtrim": Function(_taking(1, 2), "text"),
    "substr": Function(_taking(2, 3), "text"),
    "replace": Function(_taking(3), "text"),
    "typeof": Function(_taking(1), "text"),
    "json_extract": Function(_taking(2), "argument"),
    "json_array_length": Function(_taking(1, 2), "number"),
}
