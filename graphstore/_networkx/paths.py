"""NetworkX's shortest paths, on the kernels. Each has the parameters of its namesake."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.values import Node, Weight
from graphstore._kernels import paths
from graphstore._kernels.arrays import ArrayGraph, Distances
from graphstore._kernels.hierarchy import can_route
from graphstore._kernels.sorting import distinct, stable_order
from graphstore._networkx.graphs import Declined, Numbered

__all__ = [
    "all_pairs_bellman_ford_path", "all_pairs_bellman_ford_path_length", "all_pairs_dijkstra",
    "all_pairs_dijkstra_path", "all_pairs_dijkstra_path_length", "all_pairs_shortest_path_length",
    "bellman_ford_path", "bellman_ford_path_length", "bidirectional_dijkstra", "dijkstra_path",
    "dijkstra_path_length", "has_path", "multi_source_dijkstra", "multi_source_dijkstra_path",
    "multi_source_dijkstra_path_length", "negative_edge_cycle", "shortest_path",
    "shortest_path_length", "single_source_bellman_ford", "single_source_bellman_ford_path",
    "single_source_bellman_ford_path_length", "single_source_dijkstra",
    "single_source_dijkstra_path", "single_source_dijkstra_path_length",
    "single_source_shortest_path_length",
]  # fmt: skip

_Lengths = dict[Node, Weight]
_Paths = dict[Node, list[Node]]


class _Search:
    """Dijkstra's, or if `signed` one that takes negative weights. `backwards` turns arcs round."""

    def __init__(
        self, graph: Numbered, weight: Any, signed: bool = False, backwards: bool = False
    ) -> None:
        self._graph, self._weight, arrays = graph, weight, graph.arrays(weight)
        self._arrays = ArrayGraph(True, arrays.inward) if backwards and arrays.directed else arrays
        if arrays.negative and not signed:
            raise Declined
        kernel = paths.BellmanFordKernel if arrays.negative else paths.DijkstraKernel
        self._kernel: paths.TreeSearch = kernel(self._arrays)

    def tree(self, sources: Iterable[Node], cutoff: Weight | None = None) -> Distances:
        """The nearest come first, as in NetworkX."""
        starts = distinct(np.array([*map(self._graph.number, sources)], np.int32))
        if not len(starts) or not (cutoff is None or 0 <= cutoff < np.inf):
            raise Declined
        try:
            tree = self._kernel.tree(starts, cutoff)
        except kernels.NegativeCycleFound:
            raise nx.NetworkXUnbounded("Negative cycle detected.") from None
        return tree.where(stable_order(tree.distances, tree.parents >= 0))

    def lengths(self, sources: Iterable[Node], cutoff: Weight | None = None) -> _Lengths:
        return self._lengths(self.tree(sources, cutoff))

    def paths(self, sources: Iterable[Node], cutoff: Weight | None = None) -> _Paths:
        return self._paths(self.tree(sources, cutoff))

    def both(self, sources: Iterable[Node], target: Node, cutoff: Weight | None = None) -> Any:
        """Two dictionaries, or with a target its distance and its path."""
        if target is None:
            return self._lengths(tree := self.tree(sources, cutoff)), self._paths(tree)
        sources, end = list(sources), self._graph.find(target)
        if len(sources) == 1 and end >= 0 and can_route(self._arrays) and cutoff is None:
            start = self._graph.number(sources[0])
            nodes, distances = self._graph.between(self._weight).path(start, end)
        else:
            tree = self.tree(sources, cutoff)
            nodes, distances = tree.where(np.argsort(tree.targets)).path_to(end)[1:3]
        if not len(nodes):
            raise nx.NetworkXNoPath(f"No path to {target}.")
        return distances.item(-1), self._graph.nodes(nodes)

    def from_each(self, answer: Callable[[list[Node]], Any]) -> Iterator[tuple[Node, Any]]:
        return ((node, answer([node])) for node in self._graph.names.tolist())

    def _lengths(self, tree: Distances) -> _Lengths:
        return dict(zip(self._graph.nodes(tree.targets), tree.distances.tolist(), strict=True))

    def _paths(self, tree: Distances) -> _Paths:
        numbers, nodes = tree.targets.tolist(), self._graph.nodes(tree.targets)
        parent = dict(zip(numbers, tree.parents.tolist(), strict=True))
        name, found = dict(zip(numbers, nodes, strict=True)), {-1: list[Node]()}
        for number in numbers:
            waiting = [number]
            while waiting[-1] not in found:  # With weights of 0 or less, a parent may be later.
                waiting.append(parent[waiting[-1]])
            for step in waiting[-2::-1]:
                found[step] = [*found[parent[step]], name[step]]
        return {node: found[number] for number, node in name.items()}


def _as_asked(target: Node) -> Node:
    """Where a target is required, None is no way to leave it out."""
    if target is None:
        raise Declined
    return target


def dijkstra_path(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    return _Search(graph, weight).both([source], _as_asked(target))[1]


def dijkstra_path_length(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    return _Search(graph, weight).both([source], _as_asked(target))[0]


def bidirectional_dijkstra(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    _require_ends(graph, source, target)
    return _Search(graph, weight).both([source], target)


def single_source_dijkstra(
    graph: Numbered, source: Node, target: Node, cutoff: Any, weight: Any
) -> Any:
    return _Search(graph, weight).both([source], target, cutoff)


def single_source_dijkstra_path(graph: Numbered, source: Node, cutoff: Any, weight: Any) -> Any:
    return _Search(graph, weight).paths([source], cutoff)


def single_source_dijkstra_path_length(
    graph: Numbered, source: Node, cutoff: Any, weight: Any
) -> Any:
    return _Search(graph, weight).lengths([source], cutoff)


def multi_source_dijkstra(
    graph: Numbered, sources: Any, target: Node, cutoff: Any, weight: Any
) -> Any:
    return _Search(graph, weight).both(sources, target, cutoff)


def multi_source_dijkstra_path(graph: Numbered, sources: Any, cutoff: Any, weight: Any) -> Any:
    return _Search(graph, weight).paths(sources, cutoff)


def multi_source_dijkstra_path_length(
    graph: Numbered, sources: Any, cutoff: Any, weight: Any
) -> Any:
    return _Search(graph, weight).lengths(sources, cutoff)


def _for_all_pairs(graph: Numbered, weight: Any, cutoff: Any) -> _Search:
    """A generator cannot decline once it has begun."""
    if not (cutoff is None or 0 <= cutoff < np.inf) or not can_route(graph.arrays(weight)):
        raise Declined
    return _Search(graph, weight)


def all_pairs_dijkstra(graph: Numbered, cutoff: Any, weight: Any) -> Any:
    search = _for_all_pairs(graph, weight, cutoff)
    return search.from_each(lambda start: search.both(start, None, cutoff))


def all_pairs_dijkstra_path(graph: Numbered, cutoff: Any, weight: Any) -> Any:
    search = _for_all_pairs(graph, weight, cutoff)
    return search.from_each(lambda start: search.paths(start, cutoff))


def all_pairs_dijkstra_path_length(graph: Numbered, cutoff: Any, weight: Any) -> Any:
    search = _for_all_pairs(graph, weight, cutoff)
    return search.from_each(lambda start: search.lengths(start, cutoff))


def _by_bellman_ford(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    if source == target and graph.number(source) >= 0:
        return 0, [source]
    return _Search(graph, weight, signed=True).both([source], target)


def single_source_bellman_ford(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    return _by_bellman_ford(graph, source, target, weight)


def bellman_ford_path(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    return _by_bellman_ford(graph, source, _as_asked(target), weight)[1]


def bellman_ford_path_length(graph: Numbered, source: Node, target: Node, weight: Any) -> Any:
    return _by_bellman_ford(graph, source, _as_asked(target), weight)[0]


def single_source_bellman_ford_path(graph: Numbered, source: Node, weight: Any) -> Any:
    return _Search(graph, weight, signed=True).paths([source])


def single_source_bellman_ford_path_length(graph: Numbered, source: Node, weight: Any) -> Any:
    return _Search(graph, weight, signed=True).lengths([source])


def all_pairs_bellman_ford_path(graph: Numbered, weight: Any) -> Any:
    return (search := _for_all_signed(graph, weight)).from_each(search.paths)


def all_pairs_bellman_ford_path_length(graph: Numbered, weight: Any) -> Any:
    return (search := _for_all_signed(graph, weight)).from_each(search.lengths)


def _for_all_signed(graph: Numbered, weight: Any) -> _Search:
    negative_edge_cycle(graph, weight, True)  # If a kernel is going to decline, it does so here.
    return _Search(graph, weight, signed=True)


def negative_edge_cycle(graph: Numbered, weight: Any, heuristic: bool) -> bool:
    try:
        if (arrays := graph.arrays(weight)).negative:
            paths.BellmanFordKernel(arrays).heights()
    except kernels.NegativeCycleFound:
        return True
    return False


def single_source_shortest_path_length(graph: Numbered, source: Node, cutoff: Any) -> Any:
    if cutoff is not None and not isinstance(cutoff, int):
        raise Declined
    return _Search(graph, None).lengths([source], cutoff)


def all_pairs_shortest_path_length(graph: Numbered, cutoff: Any) -> Any:
    if cutoff is not None and not isinstance(cutoff, int):
        raise Declined
    return all_pairs_dijkstra_path_length(graph, cutoff, None)


def has_path(graph: Numbered, source: Node, target: Node) -> bool:
    _require_ends(graph, source, target)
    return graph.between(None).distance(graph.number(source), graph.number(target)) is not None


def shortest_path(graph: Numbered, source: Node, target: Node, weight: Any, method: str) -> Any:
    return _generic(graph, source, target, weight, method, with_paths=True)


def shortest_path_length(
    graph: Numbered, source: Node, target: Node, weight: Any, method: str
) -> Any:
    return _generic(graph, source, target, weight, method, with_paths=False)


def _generic(
    graph: Numbered, source: Node, target: Node, weight: Any, method: str, with_paths: bool
) -> Any:
    if method not in ("dijkstra", "bellman-ford") or source is target is None:
        raise Declined
    signed = method == "bellman-ford" and weight is not None
    if source is not None and target is not None:
        if signed:
            return _by_bellman_ford(graph, source, target, weight)[with_paths]
        if with_paths or weight is None:
            _require_ends(graph, source, target)
        return _Search(graph, weight).both([source], target)[with_paths]
    search, start = (
        _Search(graph, weight, signed, source is None),
        [target if source is None else source],
    )
    if not with_paths:
        return search.lengths(start)
    found = search.paths(start)
    return {node: path[::-1] for node, path in found.items()} if source is None else found


def _require_ends(graph: Numbered, source: Node, target: Node) -> None:
    for role, node in (("Source", source), ("Target", target)):
        if graph.find(node) < 0:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
