"""What NetworkX's entry point leads to. It answers for every function that leaves its input alone.

A function with a kernel runs on that. Any other, and any call that a kernel declines, is NetworkX's
own, on an ordinary graph.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from networkx.utils.backends import _registered_algorithms

from graphstore import _kernels as kernels
from graphstore._graphs.base import GraphBase
from graphstore._networkx import measures, paths, structure
from graphstore._networkx.graphs import Converted, Declined, numbered

_WITH_KERNELS: dict[str, Callable[..., Any]] = {
    name: getattr(module, name)
    for module in (measures, paths, structure)
    for name in module.__all__
}


class _Backend:
    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _registered_algorithms:
            raise AttributeError(name)
        return partial(_call, name)

    @staticmethod
    def can_run(name: str, args: Any, kwargs: Any) -> bool | str:
        function = _registered_algorithms[name].__wrapped__
        if function._will_call_mutate_input(args, kwargs):  # noqa: SLF001
            return "it changes its graph; call it on what to_networkx() gives"
        return bool(function.graphs) and ("networkx" in function.backends or name in _WITH_KERNELS)

    @staticmethod
    def should_run(name: str, args: Any, kwargs: Any) -> bool:
        return name in _WITH_KERNELS and kernels.available()

    @staticmethod
    def convert_from_nx(graph: Any, **_: object) -> Converted:
        return Converted(graph)

    @staticmethod
    def convert_to_nx(given: Any, **_: object) -> Any:
        return _ordinary(given)


def _call(name: str, /, *args: Any, **kwargs: Any) -> Any:
    if name in _WITH_KERNELS and kernels.available() and (signature := _signature(name)):
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        graph, *others = bound.arguments.items()
        with suppress(Declined, kernels.OutOfRange, OverflowError):
            return _WITH_KERNELS[name](numbered(graph[1]), **dict(others))
    ordinary = {keyword: _ordinary(value) for keyword, value in kwargs.items()}
    return _registered_algorithms[name].orig_func(*map(_ordinary, args), **ordinary)


@cache
def _signature(name: str) -> inspect.Signature | None:
    """NetworkX's own, with its defaults; or None if this version of it has other parameters."""
    theirs = inspect.signature(_registered_algorithms[name].orig_func)
    try:
        inspect.signature(_WITH_KERNELS[name]).bind(None, **dict.fromkeys([*theirs.parameters][1:]))
    except TypeError:
        return None
    return theirs


def _ordinary(given: Any) -> Any:
    if isinstance(given, list) and any(isinstance(g, GraphBase | Converted) for g in given[:100]):
        return list(map(_ordinary, given))
    return given.to_networkx() if isinstance(given, GraphBase | Converted) else given


BACKEND = _Backend()
