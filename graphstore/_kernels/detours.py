"""A hierarchy beside the graph as it is now, and how the two differ. `_detour.pyx` explains."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._kernels.arrays import Array, ArrayGraph, offsets_of
from graphstore._kernels.hierarchy import Hierarchy, keys_of
from graphstore._kernels.sorting import distinct, stable_order

_NODES_FOR_A_PAIR = 50  # A renewal takes about as long for so many as one detour does.


class GraphArrays(NamedTuple):
    first_out: Array
    heads: Array
    keys: Array
    first_in: Array
    tails: Array


class Buckets(NamedTuple):
    """For each rank, the places whose searches reach it, and the keys of their distances."""

    offsets: Array
    places: Array
    keys: Array

    @classmethod
    def of(cls, size: int, nodes: Array, places: Array, keys: Array) -> "Buckets":
        order = stable_order(nodes)
        return cls(offsets_of(np.bincount(nodes, minlength=size)), places[order], keys[order])


class Portals(NamedTuple):
    """The ends of the cheaper arcs. `tails` and `heads` are places in `ranks`."""

    ranks: Array
    tails: Array
    heads: Array
    keys: Array
    between: Array
    to_portals: Buckets
    from_portals: Buckets


class Differences(NamedTuple):
    """The places of the graph's cheaper arcs, the tails of all changed ones, and a count."""

    cheaper: Array
    changed: Array
    dearer: int


@dataclass(eq=False)
class RoutingIndex:
    """The hierarchy has the graph's nodes, and its type of weights.

    With `differences`, it was built for other edges than the graph has now.
    """

    graph: ArrayGraph
    hierarchy: Hierarchy
    differences: Differences | None = None
    kept_alive: object = None

    @classmethod
    def flat(cls, graph: ArrayGraph) -> "RoutingIndex":
        return cls(graph, Hierarchy.flat(graph))

    @property
    def changed_edges(self) -> int:
        arcs = len(self.differences.cheaper) + self.differences.dearer if self.differences else 0
        return arcs if self.graph.directed else (arcs + 1) // 2

    def for_many(self, pairs: int) -> "RoutingIndex":
        """Itself, unless it is outdated and it pays to renew it in memory."""
        is_worth_it = self.differences and pairs * _NODES_FOR_A_PAIR > self.graph.n
        return self.renewed if is_worth_it else self

    @cached_property
    def renewed(self) -> "RoutingIndex":
        return RoutingIndex(self.graph, self.hierarchy.renewed(self.graph, lambda done: None))

    def compare(self) -> None:
        found = Differences(*self.detourer().differences())
        self.differences = found if len(found.changed) else None

    def detourer(self) -> Any:
        """Working memory for one thread."""
        searcher = kernels.compiled("detour").Detourer(self.hierarchy, self._arrays)
        if self.differences is not None:
            searcher.allow_for(self.differences.changed, self._portals)
        return searcher

    @cached_property
    def _arrays(self) -> GraphArrays:
        out, into = self.graph.outward, self.graph.inward
        return GraphArrays(*out[:2], keys_of(out), *into[:2])

    @cached_property
    def _portals(self) -> Portals:
        assert self.differences is not None
        graph, arcs, searcher = self._arrays, self.differences.cheaper, self.hierarchy.searcher()
        tails = self.hierarchy.ranks[np.searchsorted(graph.first_out, arcs, "right") - 1]
        heads = self.hierarchy.ranks[graph.heads[arcs]]
        ranks = distinct(np.concatenate([tails, heads]))
        to_portals, from_portals = (
            Buckets.of(self.hierarchy.size, *searcher.search_spaces(ranks, towards))
            for towards in (True, False)
        )
        between = np.empty((len(ranks), len(ranks)), np.uint64)
        searcher.fill_keys(ranks, from_portals, between)
        tails, heads = (np.searchsorted(ranks, ends).astype(np.int32) for ends in (tails, heads))
        return Portals(ranks, tails, heads, graph.keys[arcs], between, to_portals, from_portals)
