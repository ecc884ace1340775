"""What a run was asked for: matched with the graph's nodes, shown, and kept for a refresh."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from graphstore._common.messages import logger, quoted
from graphstore._common.values import Node, NodeOrHeader
from graphstore._kernels.arrays import Array
from graphstore._kernels.sorting import distinct
from graphstore._problems.framework.options import Option
from graphstore._storage.format.names import from_json, storable, to_json
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.views.definition import Definition

T = TypeVar("T")

_MOST_LISTED = 100  # `parameters` gives only the length of a longer list.


class NodeNumbers(NamedTuple):
    """A request's nodes by number, sorted and distinct. `pairs` has two columns."""

    sources: Array | None
    targets: Array | None
    target: int | None
    pairs: Array | None


@dataclass(frozen=True)
class Request:
    """`name` is a problem's or an algorithm's, and `options` holds those that were given.

    The option `pairs` is a list of sources and a list of as many targets.
    """

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    engine: str = "auto"
    force: bool = False

    def __getitem__(self, option: Option[T]) -> T | None:
        return self.options.get(option.name)

    @property
    def settings(self) -> dict[str, Any]:
        """The options that name no nodes."""
        return {k: value for k, value in self.options.items() if k not in NodeNumbers._fields}

    def numbers(self, nodes: NodeTable) -> NodeNumbers:
        sources, targets, target, pairs = map(self.options.get, NodeNumbers._fields)
        sources, targets = (
            None if given is None else distinct(nodes.numbers(*_below_header(nodes, given)))
            for given in (sources, targets)
        )
        if pairs is not None:
            starts, ends = map(nodes.numbers, _below_header(nodes, *pairs))
            keys = distinct(starts.astype(np.int64) << 32 | ends)
            pairs = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1).astype(np.int32)
        return NodeNumbers(
            sources, targets, None if target is None else nodes.number(target), pairs
        )

    def resolved(self, nodes: NodeTable, numbers: NodeNumbers) -> Self:
        """The same request, with each node named as the graph names it."""
        named = {
            name: nodes.node(found) if isinstance(found, int) else nodes.nodes(found.T)
            for name, found in numbers._asdict().items()
            if found is not None
        }
        return replace(self, options=named | self.settings)

    def parameters(self, view: Definition | None) -> str:
        """What `gs_results.parameters` shows of a resolved request, and of the view it ran on."""
        shown: dict[str, Any] = {}
        for name, value in self.options.items():
            if name in ("sources", "targets") and len(value) > _MOST_LISTED:
                shown[f"{name[:-1]}_count"] = len(value)
            elif name == "sources" and len(value) == 1:
                shown["source"] = to_json(value[0])
            elif name != "pairs":
                shown[name] = to_json(value)
        if "pairs" in self.options:
            shown["pair_count"] = len(self.options["pairs"][0])
        if view is not None:
            shown["view"] = view.as_dict()
        return storable(json.dumps(shown, ensure_ascii=False))

    def stored(self) -> str:
        options = {name: to_json(value) for name, value in self.options.items()}
        whole = {"name": self.name, **options, "engine": self.engine, "force": self.force}
        return json.dumps(whole, separators=(",", ":"))

    @classmethod
    def restored(cls, stored: str) -> Self:
        options = {name: from_json(value) for name, value in json.loads(stored).items()}
        name, engine, force = map(options.pop, ("name", "engine", "force"))
        return cls(name, options, engine, force)


def _below_header(nodes: NodeTable, *columns: Sequence[Node]) -> tuple[Sequence[Node], ...]:
    """A file's columns without their first row, if none of its cells is a node or is like one."""
    first = [column[0] for column in columns if len(column)]
    if not first or not all(
        isinstance(cell, NodeOrHeader) and nodes.find(cell) < 0 and nodes.lookalike(cell) is None
        for cell in first
    ):
        return columns
    logger.warning("took %s for a header, as it names no node", ", ".join(map(quoted, first)))
    return tuple(column[1:] for column in columns)
