"""NetworkX's centralities, cores, triangles and communities, on the kernels."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.threads import cores, map_in_threads
from graphstore._common.values import Node
from graphstore._kernels import centrality, communities, neighbourhoods
from graphstore._kernels.arrays import Array
from graphstore._networkx.graphs import Declined, Numbered
from graphstore._networkx.structure import groups
from graphstore.algorithms._leiden import ROUNDS

__all__ = [
    "average_clustering", "betweenness_centrality", "clustering", "core_number",
    "leiden_communities", "pagerank", "triangles",
]  # fmt: skip


def pagerank(
    graph: Numbered,
    alpha: float,
    personalization: Mapping[Node, float] | None,
    max_iter: int,
    tol: float,
    nstart: Mapping[Node, float] | None,
    weight: Any,
    dangling: Mapping[Node, float] | None,
) -> dict[Node, float]:
    arrays = graph.simple(weight)
    even = np.full(arrays.n, 1 / arrays.n)

    def chances(given: Mapping[Node, float] | None, otherwise: Array) -> Array:
        values = otherwise if given is None else graph.spread(given)
        if not values.sum() > 0 or arrays.negative:
            raise Declined
        return np.asarray(values / values.sum())

    start, jumps = chances(nstart, even), chances(personalization, even)
    steps = centrality.rank_steps(arrays, alpha, start, jumps, chances(dangling, jumps), cores())
    for rank, change in islice(steps, max_iter):
        if change < arrays.n * tol:
            return graph.by_node(rank)
    raise nx.PowerIterationFailedConvergence(max_iter)


def betweenness_centrality(
    graph: Numbered, k: int | None, normalized: bool, weight: Any, endpoints: bool, seed: Any
) -> dict[Node, float]:
    arrays = graph.simple(weight)
    if k is not None or endpoints or (arrays.edges.weights <= 0).any():
        raise Declined
    work, n = centrality.Dependencies(arrays, in_binary=True), arrays.n
    _ = work.search
    sums = np.asarray(
        sum(map_in_threads(work.rows, work.batches(np.arange(n, dtype=np.int32)), cores()))
    )
    return graph.by_node(sums / (max((n - 1) * (n - 2), 1) if normalized else 2 - arrays.directed))


def core_number(graph: Numbered) -> dict[Node, int]:
    """To NetworkX, two opposite arcs are two neighbours."""
    return graph.by_node(kernels.compiled("neighbours").cores(*graph.simple().either_way[:2]))


def _of_nodes(graph: Numbered, values: Array, nodes: Any) -> Any:
    """For all nodes, for one, or for those of a collection that the graph has."""
    if nodes is None:
        return graph.by_node(values)
    if graph.find(nodes) >= 0:
        return values.item(graph.find(nodes))
    if not isinstance(nodes, Iterable):
        raise Declined
    return {node: values.item(at) for node in nodes if (at := graph.find(node)) >= 0}


def triangles(graph: Numbered, nodes: Any) -> Any:
    return _of_nodes(graph, neighbourhoods.triangles(graph.arrays(), cores()), nodes)


def clustering(graph: Numbered, nodes: Any, weight: Any) -> Any:
    """For a directed or a weighted graph, NetworkX has other definitions than ours."""
    if weight is not None or graph.arrays().directed:
        raise Declined
    return _of_nodes(graph, neighbourhoods.clustering(graph.arrays(), cores()), nodes)


def average_clustering(graph: Numbered, nodes: Any, weight: Any, count_zeros: bool) -> float:
    values = [v for v in clustering(graph, nodes, weight).values() if v or count_zeros]
    return float(sum(values) / len(values))


def leiden_communities(
    graph: Numbered, weight: Any, resolution: float, max_level: int | None, seed: Any
) -> list[set[Node]]:
    """NetworkX has this only for backends to fill in."""
    arrays = graph.simple(weight)
    if max_level is not None or arrays.negative:
        raise Declined
    return list(
        groups(graph, communities.leiden(arrays, resolution, seed.randrange(2**32), ROUNDS))
    )
