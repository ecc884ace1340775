"""Wording that several layers share: notes, suggestions, counts and the common errors."""

import difflib
import importlib
import logging
import os
import re
from collections.abc import Callable, Iterable, Sequence
from types import ModuleType
from typing import TypeAlias

from graphstore._common.values import FilePath, Node
from graphstore.errors import EdgeNotFoundError, MissingDependencyError, NodeNotFoundError

logger = logging.getLogger("graphstore")

_MOST_COMPARED = 50_000
_STEERING = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the name of a stage, the work done in it, and its total work if that is known."""


def no_progress(stage: str, done: int, total: int | None) -> None:
    """The `Progress` of a caller who does not watch."""


def quoted(value: object, limit: int = 80) -> str:
    """Quote a user's value for a message: escaped, on one line and short."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def printable(text: str) -> str:
    """The text with escapes for whatever would steer a terminal, line ends included.

    :param text: Any text, such as a node's name.
    """
    return text if text.isprintable() else _STEERING.sub(lambda m: ascii(m.group())[1:-1], text)


def quoted_path(path: FilePath) -> str:
    return quoted(os.fspath(path), 300)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def cycle_text(cycle: Sequence[Node]) -> str:
    steps = [quoted(node, 40) for node in cycle[:12]]
    if len(cycle) > 12:
        steps.append(f"... ({len(cycle):,} nodes in all)")
    return " -> ".join([*steps, steps[0]])


def closest(wrong: object, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known name that is most like this one. Among very many, only its case may differ."""
    by_folded, folded = {name.casefold(): name for name in known}, str(wrong).casefold()
    if folded in by_folded or len(by_folded) > _MOST_COMPARED or len(folded) > 200:
        return by_folded.get(folded)
    close = difflib.get_close_matches(folded, by_folded, 1, likeness)
    return by_folded[close[0]] if close else None


def suggestion(wrong: object, known: Iterable[str]) -> str:
    """End a "there is no such name" message with the nearest known name, or with a few of them."""
    known = list(known)
    if (close := closest(wrong, known)) is not None:
        return f"; did you mean {quoted(close)}?"
    names = ", ".join(quoted(name, 30) for name in known[:8])
    return f"; there are {names}{', ...' * (len(known) > 8)}" if known else ""


def no_such_node(node: Node, owner: str = "the graph") -> NodeNotFoundError:
    error = NodeNotFoundError(f"{owner} has no node {quoted(node)}")
    error.node = node
    return error


def no_such_edge(source: Node, target: Node) -> EdgeNotFoundError:
    return EdgeNotFoundError(f"the graph has no edge from {quoted(source)} to {quoted(target)}")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingDependencyError(
            f"{purpose} needs {module.partition('.')[0]}: pip install 'graphstore-sqlite[{extra}]'"
        ) from error
