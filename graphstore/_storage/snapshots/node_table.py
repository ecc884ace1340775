"""A graph's nodes in sorted order. A node's place in it is its number in every kernel."""

import json
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from graphstore._common.messages import closest, no_such_node, quoted
from graphstore._common.values import (
    INT64_MAX,
    INT64_MIN,
    Node,
    NodeText,
    as_node,
    node_key,
    readings,
)
from graphstore._kernels.arrays import Array, objects
from graphstore._storage.format.names import encoded, from_json, is_plain_text, to_json
from graphstore.errors import InvalidValueError

_DICTIONARY_AFTER = 200  # Look-ups by bisection, before a dictionary of all names pays.


def name_array(nodes: Sequence[Node]) -> Array:
    """An int64 array where that holds the nodes, or else an array of objects."""
    if set(map(type, nodes)) <= {int} and (
        not nodes or (min(nodes) >= INT64_MIN and max(nodes) <= INT64_MAX)
    ):
        return np.array(nodes, np.int64)
    return objects(nodes)


def order_of(names: Array) -> Array:
    """What sorts a `name_array`. SQLite's order is not ours for tuples, nor in UTF-16."""
    if names.dtype != object:
        return np.argsort(names, kind="stable")
    keys = names.tolist() if {*map(type, names)} == {str} else [*map(node_key, names)]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


class NodeTable:
    def __init__(self, names: Array, owner: str = "the graph") -> None:
        self.names, self.owner = names, owner
        self.integers = names.dtype != object
        self._first = int(names[0]) if self.integers and len(names) else 0
        self._gapless = self.integers and (
            not len(names) or int(names[-1]) - self._first == len(names) - 1
        )
        self._lookups = 0

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def all_text(self) -> bool:
        if self.integers:
            return False
        names = self.names.tolist()
        return set(map(type, names)) == {str} and is_plain_text("".join(names))

    @cached_property
    def stored(self) -> Array:
        """The names as SQLite values."""
        if self.integers or self.all_text:
            return self.names
        return objects([encoded(name) for name in self.names])

    def nodes(self, numbers: Any) -> list[Node]:
        nodes: list[Node] = self.names[numbers].tolist()
        return nodes

    def node(self, number: Any) -> Node:
        return self.names.item(number)

    def number(self, node: Node) -> int:
        """A node's place. Raises `NodeNotFoundError`."""
        number = self.find(node)
        if number < 0:
            error = no_such_node(node, self.owner)
            if (meant := self.lookalike(node)) is not None:
                error.args = (f"{error}; did you mean {quoted(meant)}?",)
            raise error
        return number

    def lookalike(self, node: Node) -> Node | None:
        """What a missing node may stand for: 7 for "7", or, if it was typed, a similar name."""
        if type(node) in (int, str):
            twin = self.find(NodeText(node))
            return None if twin < 0 else self.node(twin)
        if not isinstance(node, NodeText) or self.integers:
            return None
        return closest(node, (name for name in self.names.tolist() if isinstance(name, str)), 0.8)

    def find(self, node: Node) -> int:
        """A node's place, or -1."""
        if self._gapless and type(node) is int:
            return node - self._first if 0 <= node - self._first < len(self.names) else -1
        for reading in readings(node):
            try:
                number = self._find_exactly(as_node(reading))
            except InvalidValueError:
                continue
            if number >= 0:
                return number
        return -1

    def numbers(self, nodes: Iterable[Node]) -> Array:
        """As `number`, for many nodes."""
        given: Any = nodes if hasattr(nodes, "__array__") else name_array(list(nodes))
        given = np.asarray(given)
        numbers = self.find_all(given)
        if (numbers < 0).any():
            self.number(given[numbers < 0][:1].tolist()[0])  # Raises.
        return numbers

    def find_all(self, nodes: Array) -> Array:
        """As `find`, for an array of nodes."""
        if not (self.integers and nodes.dtype.kind == "i" and nodes.ndim == 1 and len(self)):
            listed = nodes.tolist()
            if len(listed) > len(self) // 50 and set(map(type, listed)) <= {int, str}:
                return np.fromiter(map(self._places.get, listed, repeat(-1)), np.int32, len(listed))
            return np.fromiter(map(self.find, listed), np.int32, len(listed))
        nodes = nodes.astype(np.int64, copy=False)
        at = nodes - self._first if self._gapless else np.searchsorted(self.names, nodes)
        at = at.clip(0, len(self) - 1)
        return np.where(self.names[at] == nodes, at, -1).astype(np.int32)

    def _find_exactly(self, node: Node) -> int:
        self._lookups += 1
        if self._lookups > _DICTIONARY_AFTER + len(self) // 50:
            return self._places.get(node, -1)
        at = bisect_left(range(len(self)), node_key(node), key=lambda i: node_key(self.node(i)))
        return at if at < len(self) and self.node(at) == node else -1

    @cached_property
    def _places(self) -> dict[Node, int]:
        return dict(zip(self.names.tolist(), range(len(self)), strict=True))

    def packed(self) -> tuple[str, Array]:
        """The names' kind, and the names as numbers: gaps between integers, or bytes of JSON."""
        if self.integers:
            return "integers", np.diff(self.names, prepend=np.int64(0))
        names = self.names.tolist()
        text = json.dumps(names if self.all_text else to_json(names), separators=(",", ":"))
        return "text" if self.all_text else "mixed", np.frombuffer(text.encode(), np.uint8)

    @classmethod
    def unpacked(cls, kind: str, packed: Array, owner: str) -> "NodeTable":
        if kind == "integers":
            return cls(np.cumsum(packed), owner)
        names = json.loads(packed.tobytes())
        table = cls(objects(names if kind == "text" else from_json(names)), owner)
        table.all_text = kind == "text"
        return table
