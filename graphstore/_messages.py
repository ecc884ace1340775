"""Wording that several layers share: notes, suggestions, counts and the common errors."""

import importlib
import logging
import os
import re
from collections.abc import Callable, Iterable, Sequence
from types import ModuleType
from typing import TypeAlias

from graphstore._values import Node
from graphstore.errors import EdgeNotFoundError, MissingDependencyError, NodeNotFoundError

logger = logging.getLogger("graphstore")

_STEERING = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the name of a stage, the work done in it, and its total work if that is known."""


def no_progress(stage: str, done: int, total: int | None) -> None:
    """The `Progress` of a caller who does not watch."""


def shown(value: object, limit: int = 80) -> str:
    """Quote a user's value for a message: escaped, on one line and short."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def printable(text: str) -> str:
    """The text with escapes for whatever would steer a terminal, line ends included."""
    return text if text.isprintable() else _STEERING.sub(lambda m: ascii(m.group())[1:-1], text)


def shown_path(path: str | os.PathLike[str]) -> str:
    return shown(os.fspath(path), 300)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shown_cycle(cycle: Sequence[Node]) -> str:
    steps = [shown(node, 40) for node in cycle[:12]]
    if len(cycle) > 12:
        steps.append(f"... ({len(cycle):,} nodes in all)")
    return " -> ".join([*steps, steps[0]])


def suggestion(wrong: object, known: Iterable[str]) -> str:
    """End a "there is no such name" message with the nearest known name, or with a few of them."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(str(wrong).casefold(), by_folded, n=1)
    if close:
        return f"; did you mean {shown(by_folded[close[0]])}?"
    names = [shown(name, 30) for name in by_folded.values()]
    return f"; there are {', '.join(names[:8])}{', ...' * (len(names) > 8)}" if names else ""


def no_such_node(node: Node, graph: str | None = None) -> NodeNotFoundError:
    owner = "the graph" if graph is None else f"graph {shown(graph)}"
    return NodeNotFoundError(f"{owner} has no node {shown(node)}")


def no_such_edge(source: Node, target: Node) -> EdgeNotFoundError:
    return EdgeNotFoundError(f"the graph has no edge from {shown(source)} to {shown(target)}")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingDependencyError(
            f"{purpose} needs {module.partition('.')[0]}: pip install 'graphstore-sqlite[{extra}]'"
        ) from error
