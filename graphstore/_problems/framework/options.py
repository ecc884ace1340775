"""The keywords of `GraphStore.run` that bear on a result. A problem names those that it takes."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from graphstore._common.messages import quoted
from graphstore._common.values import Weight, as_weight
from graphstore.errors import UsageError

T = TypeVar("T")


@dataclass(frozen=True)
class Option(Generic[T]):
    """`convert` gives the value to use, or None for none, and raises for what is not `expected`.

    The value must be one that JSON holds. `keywords` is what a message tells the user to write.
    A `default` goes into the request, so that the class, the kernel and the certificate all get it.
    """

    name: str
    convert: Callable[[Any], T | None] = lambda value: value
    expected: str = ""
    keywords: str = ""
    default: T | None = None

    def __str__(self) -> str:
        return self.keywords or f"`{self.name}=`"

    def checked(self, value: object) -> T | None:
        try:
            return self.convert(value)
        except (TypeError, ValueError):
            raise UsageError(f"{self} is {self.expected}, not {quoted(value)}") from None


def _as_cutoff(value: object) -> Weight | None:
    return None if value == math.inf else as_weight(value)


# A solver finds the nodes that these four name, by number, in `job.numbers`.
SOURCES: Option[object] = Option("sources", keywords="`source=`")
TARGET: Option[object] = Option("target")
TARGETS: Option[object] = Option("targets")
PAIRS: Option[object] = Option("pairs", keywords="`pairs=` or `pairs_query=`")

PAIRS_QUERY: Option[str] = Option("pairs_query")
CUTOFF: Option[Weight] = Option("cutoff", _as_cutoff, "a number")


def as_count(value: object, least: int = 1) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError
    return int(value)


SEED: Option[int] = Option("seed", partial(as_count, least=0), "a whole number from 0", default=0)
