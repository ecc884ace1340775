"""NetworkX's trees, components and orders, on the kernels."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.values import Node
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._kernels.sorting import runs, stable_order
from graphstore._networkx.graphs import Declined, Numbered, Stored

__all__ = [
    "articulation_points", "connected_components", "has_bridges", "is_bipartite", "is_connected",
    "is_directed_acyclic_graph", "is_strongly_connected", "is_weakly_connected",
    "lexicographical_topological_sort", "maximum_spanning_edges", "maximum_spanning_tree",
    "minimum_spanning_edges", "minimum_spanning_tree", "node_connected_component",
    "number_connected_components", "number_strongly_connected_components",
    "number_weakly_connected_components", "strongly_connected_components", "topological_sort",
    "weakly_connected_components",
]  # fmt: skip


def _forest(graph: Numbered, algorithm: str, weight: Any, data: bool, sign: int) -> Iterator[Any]:
    """Kruskal's algorithm, with ties in NetworkX's order of the edges."""
    if algorithm != "kruskal" or graph.arrays().directed:
        raise Declined
    sources, targets, weights = graph.edge_list(weight)
    keys = weights if sign > 0 else -weights if weights.dtype.kind == "f" else ~weights
    order = stable_order(keys)
    taken = order[
        kernels.compiled("kruskal").Forest(len(graph.names)).grow(sources, targets, order)[order]
    ]
    pairs = zip(graph.nodes(sources[taken]), graph.nodes(targets[taken]), strict=True)
    return ((*ends, graph.edge_data(*ends)) for ends in pairs) if data else pairs


def _as_tree(graph: Numbered, edges: Iterator[Any]) -> Any:
    tree = graph.without_edges()
    tree.add_edges_from(edges)
    return tree


def minimum_spanning_edges(
    graph: Numbered, algorithm: str, weight: Any, data: bool, **_: bool
) -> Any:
    return _forest(graph, algorithm, weight, data, 1)


def maximum_spanning_edges(
    graph: Numbered, algorithm: str, weight: Any, data: bool, **_: bool
) -> Any:
    return _forest(graph, algorithm, weight, data, -1)


def minimum_spanning_tree(graph: Numbered, weight: Any, algorithm: str, ignore_nan: bool) -> Any:
    return _as_tree(graph, _forest(graph, algorithm, weight, True, 1))


def maximum_spanning_tree(graph: Numbered, weight: Any, algorithm: str, ignore_nan: bool) -> Any:
    return _as_tree(graph, _forest(graph, algorithm, weight, True, -1))


def groups(graph: Numbered, labels: Array) -> Iterator[set[Node]]:
    order = stable_order(labels)
    nodes = graph.nodes(order)
    return (set(nodes[run]) for run in runs(labels[order]))


def _count(labels: Array) -> int:
    return int(np.count_nonzero(labels == np.arange(len(labels))))


def connected_components(graph: Numbered) -> Iterator[set[Node]]:
    return groups(graph, structure.components(graph.arrays()))


def number_connected_components(graph: Numbered) -> int:
    return _count(structure.components(graph.arrays()))


def is_connected(graph: Numbered) -> bool:
    return number_connected_components(graph) == 1


def node_connected_component(graph: Numbered, n: Node) -> set[Node]:
    if graph.find(n) < 0:
        raise Declined
    labels = structure.components(graph.arrays())
    return set(graph.nodes(labels == labels[graph.find(n)]))


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def strongly_connected_components(graph: Numbered) -> Iterator[set[Node]]:
    return groups(graph, structure.strong_components_backwards(graph.arrays()))


def number_strongly_connected_components(graph: Numbered) -> int:
    return _count(structure.strong_components(graph.arrays()))


def is_strongly_connected(graph: Numbered) -> bool:
    return number_strongly_connected_components(graph) == 1


def is_directed_acyclic_graph(graph: Numbered) -> bool:
    arrays = graph.arrays()
    return arrays.directed and not graph.has_loops and not len(structure.cycle(arrays).sources)


def topological_sort(graph: Numbered) -> Iterator[Node]:
    """On a graph in memory, NetworkX's own takes less time than numbering the nodes would."""
    if not (isinstance(graph, Stored) and graph.arrays().directed):
        raise Declined

    def nodes() -> Iterator[Node]:
        try:
            yield from graph.nodes(structure.topological_order(graph.arrays()))
        except kernels.CycleFound:
            raise nx.NetworkXUnfeasible("Graph contains a cycle") from None

    return nodes()


def lexicographical_topological_sort(graph: Numbered, key: Any) -> Iterator[Node]:
    if key is not None:
        raise Declined
    return topological_sort(graph)


def articulation_points(graph: Numbered) -> Iterator[Node]:
    return iter(graph.nodes(structure.articulation_points(graph.arrays())))


def has_bridges(graph: Numbered, root: Node) -> bool:
    if root is not None:
        raise Declined
    return bool(len(structure.bridges(graph.arrays()).sources))


def is_bipartite(graph: Numbered) -> bool:
    try:
        structure.sides(graph.simple())
    except kernels.OddCycleFound:
        return False
    return True
