"""The arguments of a run: checked, matched with the graph's nodes, and kept for `refresh`."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np

from graphstore._common.messages import logger, quoted
from graphstore._common.values import Node, NodeOrHeader, Weight, as_weight
from graphstore._kernels.arrays import Array
from graphstore._kernels.sorting import run_starts
from graphstore._problems import catalogue
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import from_json, to_json
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.errors import GraphStoreError, UsageError

ENGINES = ("auto", "reference", "compiled")

_MOST_LISTED = 100  # `parameters` gives only the length of a longer list.
_FLAGS = {"sources": "`source=`", "pairs": "`pairs=` or `pairs_query=`"}


class Numbers(NamedTuple):
    """A request's nodes by number, sorted and distinct. `pairs` has two columns."""

    sources: Array | None
    target: int | None
    targets: Array | None
    pairs: Array | None


@dataclass(frozen=True)
class Request:
    """`name` is a problem's or an algorithm's. `pairs` is a list of sources and one of targets."""

    name: str
    sources: Any = None
    target: Node | None = None
    targets: Any = None
    pairs: Any = None
    pairs_query: str | None = None
    cutoff: Weight | None = None
    engine: str = "auto"
    force: bool = False

    @property
    def problem(self) -> catalogue.Problem:
        return catalogue.problem_of(self.name)

    def checked(self) -> Self:
        problem = self.problem
        given = {name: getattr(self, name) for name in ("sources", "target", "targets", "cutoff")}
        given["pairs"] = self.pairs_query if self.pairs is None else self.pairs
        for name, value in given.items():
            flag = _FLAGS.get(name, f"`{name}=`")
            if value is None and name in problem.needs:
                raise UsageError(f"{self.name} needs {flag}")
            if value is not None and name not in (*problem.needs, *problem.takes):
                raise UsageError(f"{self.name} does not take {flag}")
        for one, other in (("target", "targets"), ("pairs", "pairs_query")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise UsageError(f"give `{one}=` or `{other}=`, not both")
        if self.engine not in ENGINES:
            raise UsageError(f"`engine=` is auto, reference or compiled, not {quoted(self.engine)}")
        if self.cutoff is None or self.cutoff == np.inf:
            return replace(self, cutoff=None)
        try:
            return replace(self, cutoff=as_weight(self.cutoff))
        except GraphStoreError:
            raise UsageError(f"`cutoff=` is a number, not {quoted(self.cutoff)}") from None

    def with_lists_read(self, db: Database) -> Self:
        """Files, queries and data frames give way to the nodes in them."""
        if self.pairs_query is not None:
            from graphstore._loading.inputs import Query

            return replace(self, pairs=_columns(db, Query(self.pairs_query), 2))
        if self.pairs is not None:
            return replace(self, pairs=_columns(db, self.pairs, 2))
        lists = {name: getattr(self, name) for name in ("sources", "targets")}
        read: Any = {k: _columns(db, v, 1)[0] for k, v in lists.items() if v is not None}
        for name, nodes in read.items():
            if not len(nodes):
                raise UsageError(f"the list of {name} is empty")
        return replace(self, **read)

    def numbers(self, nodes: NodeTable) -> Numbers:
        sources, targets = (
            None if given is None else _distinct(nodes.numbers(*_below_header(nodes, given)))
            for given in (self.sources, self.targets)
        )
        target, pairs = None if self.target is None else nodes.number(self.target), None
        if self.pairs is not None:
            starts, ends = map(nodes.numbers, _below_header(nodes, *self.pairs))
            keys = _distinct(starts.astype(np.int64) << 32 | ends)
            pairs = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1).astype(np.int32)
        return Numbers(sources, target, targets, pairs)

    def resolved(self, nodes: NodeTable, numbers: Numbers) -> Self:
        """The same request, with each node named as the graph names it."""
        sources, target, targets, pairs = numbers
        return replace(
            self,
            sources=None if sources is None else nodes.nodes(sources),
            target=None if target is None else nodes.node(target),
            targets=None if targets is None else nodes.nodes(targets),
            pairs=None if pairs is None else nodes.nodes(pairs.T),
        )

    def parameters(self) -> str:
        """What `gs_results.parameters` shows of a resolved request."""
        quoted: dict[str, Any] = {}
        for name, nodes in (("sources", self.sources), ("targets", self.targets)):
            if nodes is not None and len(nodes) > _MOST_LISTED:
                quoted[f"{name[:-1]}_count"] = len(nodes)
            elif name == "sources" and nodes is not None and len(nodes) == 1:
                quoted["source"] = nodes[0]
            else:
                quoted[name] = nodes
        quoted |= {"target": self.target, "cutoff": self.cutoff, "pairs_query": self.pairs_query}
        quoted["pair_count"] = self.pairs and len(self.pairs[0])
        text = _json(quoted, ensure_ascii=False)
        return text.encode(errors="backslashreplace").decode()

    def stored(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return _json(values, separators=(",", ":"))

    @classmethod
    def restored(cls, stored: str) -> Self:
        values = {name: from_json(value) for name, value in json.loads(stored).items()}
        return cls(**values)


def _below_header(nodes: NodeTable, *columns: Any) -> tuple[Any, ...]:
    """A file's columns without their first row, if none of its cells is a node or is like one."""
    first = [column[0] for column in columns if len(column)]
    if not first or not all(
        isinstance(cell, NodeOrHeader) and nodes.find(cell) < 0 and nodes.lookalike(cell) is None
        for cell in first
    ):
        return columns
    logger.warning("took %s for a header, as it names no node", ", ".join(map(quoted, first)))
    return tuple(column[1:] for column in columns)


def _distinct(values: Array) -> Array:
    """`np.unique` is slower, and its first call imports masked arrays."""
    values = np.sort(values)
    distinct: Array = values[run_starts(values)]
    return distinct


def _json(values: dict[str, Any], **options: Any) -> str:
    return json.dumps({k: to_json(v) for k, v in values.items() if v is not None}, **options)


def _columns(db: Database, given: Any, width: int) -> list[Any]:
    is_table = isinstance(given, str | os.PathLike) or any(
        hasattr(given, mark) for mark in ("columns", "read")
    )
    if is_table or not isinstance(given, Iterable):
        from graphstore._loading import node_lists

        return node_lists.read(db, given, pairs=width == 2)
    if width == 1:
        return [np.asarray(given) if hasattr(given, "__array__") else list(given)]
    rows = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if not all(isinstance(row, tuple | list) and len(row) == 2 for row in rows):
        raise UsageError("each of the pairs is a (source, target)")
    return [[row[end] for row in rows] for end in (0, 1)]
