"""The textbook classes behind the interface of the compiled searchers, `paths.TreeSearch`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore import algorithms
from graphstore._common.values import Node, Weight, overflow_error
from graphstore._kernels import paths
from graphstore._kernels.arrays import (
    NO_PARENT,
    Array,
    ArrayGraph,
    Csr,
    Distances,
    Path,
    objects,
    offsets_of,
    tree_rows,
)
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.snapshots.snapshots import as_graph
from graphstore.algorithms._bipartite import not_bipartite
from graphstore.algorithms._dag import not_acyclic
from graphstore.algorithms._weights import negative_cycle
from graphstore.errors import GraphStoreError
from graphstore.graphs import ReadableGraph


def tree_of(
    nodes: NodeTable,
    source: int,
    distance: Mapping[Node, Weight],
    parent: Mapping[Node, Node | None],
    floats: bool,
) -> Distances:
    """A class's dictionaries as rows. With `floats`, even a source's 0 is one."""
    reached = [node for node, length in distance.items() if length != np.inf]
    lengths = objects([distance[node] for node in reached])
    if floats and (widened := lengths.astype(np.float64)).tolist() == lengths.tolist():
        lengths = widened
    children = [place for place, node in enumerate(reached) if parent[node] is not None]
    parents = np.full(len(reached), NO_PARENT, np.int32)
    parents[children] = nodes.numbers([parent[reached[place]] for place in children])
    tree = tree_rows(source, nodes.numbers(reached), lengths, parents)
    return tree.where(np.argsort(tree.targets))


def tree_in(nodes: NodeTable, source: int, instance: Any, floats: bool) -> Distances:
    """The rows of a single-source class that has run."""
    if isinstance(instance, algorithms.BFS | algorithms.DFS):
        return tree_of(nodes, source, instance.depth, instance.parent, False)
    return tree_of(nodes, source, instance.distance, instance.parent, floats)


class ClassSearch:
    def __init__(
        self, textbook: type, graph: ReadableGraph, nodes: NodeTable, floats: bool
    ) -> None:
        self._textbook, self._graph, self._nodes, self._floats = textbook, graph, nodes, floats

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        instance, names = self._textbook(self._graph), self._nodes.nodes(sources)
        limits = []
        if hasattr(instance, "cutoff"):  # It can stop early.
            single = wanted is not None and len(wanted) == 1
            limits = [self._nodes.nodes(wanted)[0] if single else None, cutoff]
        if len(names) == 1:
            instance.run(*names, *limits)
        else:
            instance.run_from_many(names, *limits)
        return tree_in(self._nodes, sources[0], instance, self._floats)


class AnySearch:
    """Right for any weights: by a kernel where one can answer, and otherwise by a class."""

    def __init__(
        self, nodes: NodeTable, arrays: ArrayGraph, floats: bool, by_hops: bool = False
    ) -> None:
        self._nodes, self._arrays, self._floats = nodes, arrays, floats
        self._compiled = kernels.available() and arrays.edges.weights.dtype != object
        self._ways: tuple[Callable[[ArrayGraph], paths.TreeSearch], type]
        if by_hops:
            self._ways = paths.BreadthFirstKernel, algorithms.BFS
        elif arrays.negative:
            self._ways = paths.BellmanFordKernel, algorithms.BellmanFord
        else:
            self._ways = paths.DijkstraKernel, algorithms.Dijkstra

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        if self._compiled:
            try:
                return self._kernel.tree(sources, cutoff, wanted)
            except kernels.OutOfRange:
                self._compiled = False
        return self._class.tree(sources, cutoff, wanted)

    def detour(
        self, source: int, target: int, closed: Array, barred: Array, limit: Weight | None = None
    ) -> Path:
        """As `FromBothEnds.detour`, by searching a copy of the arrays that lacks those arcs."""
        arcs = self._arrays.outward
        tails, heads = arcs.sources(), arcs.targets
        kept = ~(np.isin(heads, closed) | np.isin(tails, closed))
        kept &= (tails != source) | ~np.isin(heads, barred)
        offsets = offsets_of(np.bincount(tails[kept], minlength=arcs.n))
        rest = ArrayGraph(True, Csr(offsets, heads[kept], arcs.weights[kept]))
        start, end = np.array([[source], [target]], np.int32)
        path = AnySearch(self._nodes, rest, self._floats).tree(start, None, end).path_to(target)
        return Path(*path.where(np.full(len(path.targets), source not in closed))[1:3])

    @cached_property
    def _kernel(self) -> paths.TreeSearch:
        return self._ways[0](self._arrays)

    @cached_property
    def _class(self) -> ClassSearch:
        graph = as_graph(self._nodes, self._arrays)
        return ClassSearch(self._ways[1], graph, self._nodes, self._floats)


@contextmanager
def translating_kernel_errors(nodes: NodeTable) -> Iterator[None]:
    """Raise what stops a kernel as the error that the class would raise."""
    try:
        yield
    except kernels.CycleFound as found:
        errors = {kernels.NegativeCycleFound: negative_cycle, kernels.OddCycleFound: not_bipartite}
        raise errors.get(type(found), not_acyclic)(nodes.nodes(found.args[0])) from None
    except OverflowError as error:
        raise error if isinstance(error, GraphStoreError) else overflow_error() from None
