"""What may be a node or a weight, and how nodes of different types are ordered."""

import ast
import math
import numbers
import os
import re
import reprlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from graphstore.errors import InvalidTypeError, InvalidValueError, WeightOverflowError

Node: TypeAlias = Any
Weight: TypeAlias = int | float
Key: TypeAlias = int | str
EdgeLike: TypeAlias = object
"""An object with a `source`, a `target` and perhaps a `weight`; or a pair or triple of these."""
FilePath: TypeAlias = str | os.PathLike[str]
SqlValue: TypeAlias = int | float | str | bytes | None

INT64_MIN, INT64_MAX = -(2**63), 2**63 - 1
MAX_NAME_LENGTH = 65_536
MAX_NODE_DEPTH = 32
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,2000}")
_MAX_INTEGER_BITS = 8192  # Python refuses to print integers of more than 4,300 digits.


def as_node(value: object, _depth: int = 0) -> Node:
    """Return `value` as a plain int, float, str, bytes or tuple of these."""
    if type(value) is int and INT64_MIN <= value <= INT64_MAX:
        return value
    if isinstance(value, str | bytes):
        if len(value) > MAX_NAME_LENGTH:
            raise InvalidValueError(f"a node's name is limited to {MAX_NAME_LENGTH:,} characters")
        return str.__str__(value) if isinstance(value, str) else bytes(value)
    if isinstance(value, tuple):
        if _depth == MAX_NODE_DEPTH:
            raise InvalidValueError(f"a node may nest at most {MAX_NODE_DEPTH} tuples")
        return tuple(as_node(part, _depth + 1) for part in value)
    number = _as_number(value)
    if number is None:
        raise InvalidTypeError(
            f"a node is an int, str, float, bytes or a tuple of these, not {type(value).__name__}"
        )
    if number != number:
        raise InvalidValueError("NaN cannot be a node: it does not equal itself")
    if isinstance(number, int) and number.bit_length() > _MAX_INTEGER_BITS:
        raise InvalidValueError(f"an integer node is limited to {_MAX_INTEGER_BITS:,} bits")
    return number


class NodeText(str):
    """A node as someone typed it, which leaves its type open.

    Runs, routers and pictures take `NodeText("7")` for the node 7, or else for the node "7".
    """


class NodeOrHeader(NodeText):
    """The first cell of a list in a file. Only the graph can tell whether it is a node."""


def readings(node: Node) -> Iterator[Node]:
    """The nodes that may be meant, the likeliest first: for a `NodeText` 7, the integer."""
    if not isinstance(node, NodeText):
        yield node
        return
    text = str.__str__(node)
    if PLAIN_INTEGER.fullmatch(text):
        yield int(text)
    yield text
    if re.fullmatch(r"-?\d+\.\d+(e[-+]?\d+)?|\(.{0,500}\)|\[.{0,500}\]|b'.{0,500}'", text):
        with suppress(ValueError, SyntaxError, TypeError):
            value = ast.literal_eval(text)  # A tuple is printed as a JSON array.
            yield as_node(tuple(value) if isinstance(value, list) else value)


def as_weight(value: object) -> Weight:
    """Return `value` as a 64-bit int or a finite float."""
    number = value if type(value) is int or type(value) is float else _as_number(value)
    if number is None:
        raise InvalidTypeError(f"a weight is an int or a float, not {type(value).__name__}")
    if isinstance(number, float):
        if not math.isfinite(number):
            raise InvalidValueError(f"a weight must be finite, not {number}")
    elif not INT64_MIN <= number <= INT64_MAX:
        raise WeightOverflowError("an integer weight must fit in 64 bits; use a float")
    return number


def _as_number(value: object) -> Weight | None:
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.generic):
        value = value.item() if value.dtype.kind in "biuf" else None
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, float) else None


def edge_fields(edge: Any) -> tuple[Node, Node, Weight]:
    """The source, target and weight of an `EdgeLike`, unchecked."""
    try:
        return edge.source, edge.target, getattr(edge, "weight", 1)
    except AttributeError:
        if isinstance(edge, tuple | list) and len(edge) in (2, 3):
            return edge[0], edge[1], edge[2] if len(edge) == 3 else 1
    raise InvalidTypeError(
        "an edge is an Edge, (source, target) or (source, target, weight), "
        f"not {reprlib.repr(edge)}"
    )


def is_table(given: object) -> bool:
    """Whether it is a file or a data frame, say, and not a plain collection of nodes or edges."""
    return (
        isinstance(given, str | os.PathLike)
        or any(hasattr(given, mark) for mark in ("columns", "read"))
        or not isinstance(given, Iterable)
    )


def overflow_error() -> WeightOverflowError:
    return WeightOverflowError("a sum of weights overflows 64 bits; scale the weights down")


def checked_sum(value: Weight) -> Weight:
    """Return a sum of weights, unless it has left the 64-bit range."""
    fits = math.isfinite(value) if isinstance(value, float) else INT64_MIN <= value <= INT64_MAX
    if not fits:
        raise overflow_error()
    return value


def total(weights: Sequence[Weight]) -> Weight:
    """Add weights: integers exactly, floats with one rounding, so in any order."""
    result = sum(weights)
    try:
        return checked_sum(math.fsum(weights) if isinstance(result, float) else result)
    except OverflowError:
        raise overflow_error() from None


def node_key(node: Node) -> tuple[int, Any]:
    """A sort key for nodes of any types: numbers, then text, then bytes, then tuples."""
    if isinstance(node, int | float):
        return 0, node
    if isinstance(node, str):
        return 1, node
    if isinstance(node, tuple):
        return 3, tuple(map(node_key, node))
    return (2, node) if isinstance(node, bytes) else (0, node)


def precedes(first: Node, second: Node) -> bool:
    """Whether `first` sorts before `second`."""
    try:
        return bool(first < second)
    except TypeError:
        return node_key(first) < node_key(second)


def sorted_nodes(nodes: Iterable[Node]) -> list[Node]:
    """Sort nodes in the order of `node_key`, which is slower than their own where they have one."""
    listed = list(nodes)
    try:
        return sorted(listed)
    except TypeError:
        return sorted(listed, key=node_key)
