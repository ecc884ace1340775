"""Contraction hierarchies: building one, and checking one that was stored."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._kernels.arrays import Array, ArrayGraph, Csr, is_sound, offsets_of
from graphstore._kernels.sorting import stable_order

# The steps that a build may take: this many for each node and arc, and this many more.
_BUDGET_EACH, _BUDGET_BASE = 600, 100_000_000
_FEW_ARCS = 16
_INFINITY = 0x7FF << 52  # As a key.


class Arcs(NamedTuple):
    """Rows of arcs to higher nodes. A shortcut's middle is the node it skips; an edge's is -1.

    In `halves`, searches note what they have learned of each shortcut.
    """

    offsets: Array
    ends: Array
    keys: Array
    middles: Array
    halves: Array

    @classmethod
    def of(cls, offsets: Array, ends: Array, keys: Array, middles: Array) -> "Arcs":
        return cls(offsets, ends, keys, middles, np.zeros(len(middles), np.uint64))


def keys_of(rows: Csr) -> Array:
    floats = rows.weights.dtype.kind == "f"
    return (rows.weights if floats else rows.weights.astype(np.int64)).view(np.uint64)


def can_route(graph: ArrayGraph) -> bool:
    """Whether searches from both ends are right: no weight is negative and no sum overflows."""
    limit = sys.float_info.max if graph.floats else 2**63
    return not graph.negative and graph.weight_range[1] * 4 * (graph.n + 1) < limit


def is_deep(nodes: int, contracted: int) -> bool:
    """Whether so few nodes are left that a query takes microseconds."""
    return nodes - contracted <= max(nodes // 100, 100)


@dataclass(eq=False)
class Hierarchy:
    """Nodes go by `ranks` here. Those below `core` were contracted; the rest keep all arcs.

    Once it is `renumbered`, it may have ranks that no node has.
    """

    floats: bool
    core: int
    ranks: Array
    up: Arcs
    down: Arcs

    @classmethod
    def flat(cls, graph: ArrayGraph) -> "Hierarchy":
        """The graph as it is, with nothing contracted."""

        def arcs(rows: Csr) -> Arcs:
            return Arcs.of(rows.offsets, rows.targets, keys_of(rows), np.empty(0, np.int32))

        up = arcs(graph.outward)
        down = arcs(graph.inward) if graph.directed else up
        return cls(graph.floats, 0, np.arange(graph.n, dtype=np.int32), up, down)

    @classmethod
    def build(
        cls, graph: ArrayGraph, report: Callable[[int], None], plan: tuple[Array, ...] = ()
    ) -> "Hierarchy":
        """Contract as much as pays, or follow a plan. `report` hears how many nodes are done."""
        rows = graph.outward
        symmetric = all(map(np.array_equal, rows, graph.inward))
        budget = _BUDGET_BASE + _BUDGET_EACH * (graph.n + len(rows.targets))
        work = kernels.compiled("contract").Contraction(
            rows.offsets, rows.targets, keys_of(rows), graph.floats, symmetric, budget
        )
        if plan:
            work.follow(*plan)
        while work.advance():
            report(work.contracted)
        # Any order by level is as valid as the order of removal, and keeps neighbours together.
        levels = np.where(work.ranks() < work.contracted, work.levels(), graph.n)
        by_level = stable_order(levels)
        ranks = np.empty(graph.n, np.int32)
        ranks[by_level] = np.arange(graph.n)

        def arcs(outgoing: bool) -> Arcs:
            offsets, ends, keys, middles = work.arcs(by_level, outgoing)
            return Arcs.of(
                offsets, ranks[ends], keys, np.where(middles < 0, middles, ranks[middles])
            )

        up = arcs(True)
        return cls(graph.floats, work.contracted, ranks, up, up if symmetric else arcs(False))

    def renewed(self, graph: ArrayGraph, report: Callable[[int], None]) -> "Hierarchy":
        """For a graph that has changed a little, in the same order.

        A node that had no place in that order, being new, goes first if it has few edges.
        """
        degrees = np.diff(graph.outward.offsets) + np.diff(graph.inward.offsets)
        has_no_arcs = np.diff(self.up.offsets)[self.ranks] == 0
        is_minor = (self.ranks >= self.core) & has_no_arcs & (degrees <= _FEW_ARCS)
        old = self.nodes[: self.core]
        order = np.concatenate([np.flatnonzero(is_minor).astype(np.int32), old[old >= 0]])
        return Hierarchy.build(graph, report, (order, *self._shortcuts_by_middle()))

    def _shortcuts_by_middle(self) -> tuple[Array, Array, Array]:
        """Offsets by the node that each shortcut skips, and their first and last nodes."""
        found = []
        for arcs in (self.up,) if self.down is self.up else (self.up, self.down):
            places = np.flatnonzero(arcs.middles >= 0)
            owners = np.repeat(self.nodes, np.diff(arcs.offsets))[places]
            ends = owners, self.nodes[arcs.ends[places]]
            found.append((self.nodes[arcs.middles[places]], *ends[:: 1 if arcs is self.up else -1]))
        middles, tails, heads = map(np.concatenate, zip(*found, strict=True))
        order = stable_order(middles)[np.count_nonzero(middles < 0) :]
        counts = np.bincount(middles[order], minlength=len(self.ranks))
        return offsets_of(counts), tails[order], heads[order]

    def renumbered(self, old_numbers: Array) -> "Hierarchy":
        """For other nodes, given the number that each had, or -1. New ones get no arcs."""
        is_new = old_numbers < 0
        ranks = np.append(self.ranks, np.int32(-1))[old_numbers]
        ranks[is_new] = self.size + np.arange(added := int(is_new.sum()))

        def padded(arcs: Arcs) -> Arcs:
            return arcs._replace(offsets=np.pad(arcs.offsets, (0, added), "edge"))

        return self._with(padded, ranks=ranks)

    def in_floats(self) -> "Hierarchy":
        def converted(arcs: Arcs) -> Arcs:
            return arcs._replace(keys=arcs.keys.astype(np.float64).view(np.uint64))

        return self._with(converted, floats=True)

    def _with(self, change: Callable[[Arcs], Arcs], **fields: Any) -> "Hierarchy":
        up = change(self.up)
        return replace(
            self, up=up, down=up if self.down is self.up else change(self.down), **fields
        )

    def searcher(self) -> Any:
        """Working memory for one thread."""
        return kernels.compiled("route").Searcher(self)

    @property
    def size(self) -> int:
        return len(self.up.offsets) - 1

    @cached_property
    def nodes(self) -> Array:
        """The node of each rank, or -1."""
        nodes = np.full(self.size, -1, np.int32)
        nodes[self.ranks] = np.arange(len(self.ranks))
        return nodes

    @property
    def is_deep(self) -> bool:
        return is_deep(self.size, self.core)

    @property
    def shortcuts(self) -> int:
        """How many arcs were added; one that works both ways counts once."""
        count = int((self.up.middles >= 0).sum())
        below_core = self.down.middles[: self.down.offsets[self.core]]
        return count if self.down is self.up else count + int((below_core >= 0).sum())

    def is_sound(self, n: int) -> bool:
        """Whether every search and every unpacking stays inside the arrays, and ends."""
        if not (0 <= self.core <= n and np.array_equal(np.sort(self.ranks), np.arange(n))):
            return False
        for arcs in (self.up,) if self.down is self.up else (self.up, self.down):
            if len(arcs.offsets) != n + 1 or not is_sound(*arcs):
                return False
            if arcs.keys.max(initial=0) >= (_INFINITY if self.floats else 2**61):
                return False
            owners = np.repeat(np.arange(n, dtype=np.int32), np.diff(arcs.offsets))
            floor = np.minimum(owners, self.core)
            if not ((arcs.ends >= floor) & (arcs.ends != owners) & (arcs.middles < floor)).all():
                return False
        return True
