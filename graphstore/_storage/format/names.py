"""Nodes as SQLite values and as JSON.

64-bit integers, floats, text and most bytes are stored as themselves. Any other node is a BLOB of
JSON that starts with `[` or `{`; bytes that start so themselves are wrapped in it too.
"""

import json
from typing import Any

from graphstore._common.values import INT64_MAX, INT64_MIN, Node, as_node
from graphstore.errors import InvalidTypeError, InvalidValueError

_JSON_STARTS = (b"[", b"{")


def to_json(node: Node) -> Any:
    """A node, or a list of them, as what `json.dumps` takes."""
    if isinstance(node, tuple | list):
        return [to_json(part) for part in node]
    return {"bytes": node.hex()} if isinstance(node, bytes) else node


def from_json(value: Any) -> Node:
    if isinstance(value, list):
        return tuple(map(from_json, value))
    if isinstance(value, dict):
        return bytes.fromhex(value["bytes"]) if "bytes" in value else value["node"]
    return value


def is_plain_text(text: str) -> bool:
    """Whether it can be written as UTF-8, which half of a surrogate pair cannot."""
    try:
        return text.isascii() or bool(text.encode())
    except UnicodeEncodeError:
        return False


def storable(text: str) -> str:
    """The text, with an escape for each character that UTF-8 cannot hold."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def exact_value(node: Node) -> Any:
    """The SQLite value from which `decoded` returns this node, with its types."""
    kind = type(node)
    if (
        (kind is int and INT64_MIN <= node <= INT64_MAX)
        or (kind is str and is_plain_text(node))
        or kind is float
        or (kind is bytes and not node.startswith(_JSON_STARTS))
    ):
        return node
    wrapped = {"node": node} if kind in (int, str) else to_json(node)
    return json.dumps(wrapped, separators=(",", ":")).encode()


def encoded(node: Node) -> Any:
    """The SQLite value that stands for this node and for all that equal it, as 1.0 equals 1."""
    if type(node) is tuple or (type(node) is float and abs(node) > INT64_MAX):
        node = _with_whole_floats_as_ints(node)
    return exact_value(node)


def spelling(node: Node) -> Any:
    """What to store beside `encoded(node)` to get the node back exactly; mostly None."""
    if type(node) not in (tuple, float):
        return None
    exact = exact_value(node)
    return None if exact == encoded(node) else exact


def decoded(value: Any) -> Node:
    if type(value) is bytes and value.startswith(_JSON_STARTS):
        return from_json(json.loads(value))
    return value


def lookup_key(value: object) -> Any:
    """`encoded(value)`, or None, which matches nothing, for what cannot be a node."""
    try:
        return encoded(as_node(value))
    except (InvalidTypeError, InvalidValueError):
        if getattr(value, "__hash__", None) is None:
            raise
        return None


def sql_name(name: str) -> str:
    """The name of a table or a column, as SQL."""
    return '"' + name.replace('"', '""') + '"'


def _with_whole_floats_as_ints(node: Node) -> Node:
    if isinstance(node, tuple):
        return tuple(map(_with_whole_floats_as_ints, node))
    return int(node) if isinstance(node, float) and node.is_integer() else node
