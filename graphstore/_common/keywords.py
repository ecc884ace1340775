"""A helpful error for a mistyped keyword."""

from collections.abc import Callable, Collection, Iterable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from graphstore._common.messages import quoted, suggestion
from graphstore.errors import UnknownOptionError

P = ParamSpec("P")
R = TypeVar("R")


def refuse_unknown(call: str, given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise UnknownOptionError(
                f"{call} has no option {quoted(name)}{suggestion(name, known)}"
            )


def checks_keywords(method: Callable[P, R]) -> Callable[P, R]:
    """Python's own error would neither be a `GraphStoreError` nor name the nearest keyword."""
    known = list(signature(method).parameters)[1:]

    @wraps(method)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        refuse_unknown(method.__name__, keywords, known)
        return method(*arguments, **keywords)

    return checked
