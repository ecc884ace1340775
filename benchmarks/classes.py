"""How each textbook class's time grows with V, on graphs whose E grows as V does.

The bound leaves out logarithms, which add about 0.15 to a fitted exponent, as caches do too.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, call
from graphstore import Graph, algorithms, generators

_WEIGHTS = {"weights": (1, 1000)}
_MARGIN = 0.4
_SHARES = (16, 8, 4, 2, 1)  # The largest size over each of the five.
_ROUNDS = 5


def backward_path(n: int) -> Graph:
    """A worst case: each pass over the edges gets one node farther."""
    graph = Graph(directed=True)
    for node in reversed(range(n - 1)):
        graph.add_node(node)
        graph.add_edge((node, node + 1))
    return graph


def band(n: int) -> Graph:
    """Four lanes from node 0 to node 1, with crossings. The flow is 4 at any length."""
    graph, last = Graph(directed=True), n - 4
    for node in range(2, n):
        graph.add_edge((node, node + 4 if node < last else 1))
        if node < 6:
            graph.add_edge((0, node))
        if node + 1 < n:
            graph.add_edge((node, node + 1))
    return graph


FAMILIES: dict[str, Callable[[int], Any]] = {
    "random": lambda n: generators.connected(n, 4 * n, **_WEIGHTS),
    "directed": lambda n: generators.connected(n, 4 * n, directed=True, **_WEIGHTS),
    "DAG": lambda n: generators.flow_network(n, 4 * n, **_WEIGHTS),
    "bipartite": lambda n: generators.bipartite(n // 2, n // 2, 2 * n),
    "path": generators.path,
    "band": band,
    "backward path": backward_path,
}

# The class, its graphs, the largest V, and the exponent of its bound.
CASES = [
    *((name, "random", 32_000, 1) for name in ("KruskalMST", "BoruvkaMST", "PrimMST", "Dijkstra")),
    *((name, "random", 32_000, 1) for name in ("BFS", "DFS", "ConnectedComponents")),
    ("StronglyConnectedComponents", "directed", 32_000, 1),
    *(
        (name, "DAG", 32_000, 1)
        for name in ("TopologicalSort", "DAGShortestPath", "CycleDetection")
    ),
    ("Bipartite", "bipartite", 32_000, 1),
    ("HopcroftKarp", "bipartite", 32_000, 1.5),
    ("AugmentingPathMatching", "bipartite", 8000, 2),
    ("PrimMatrixMST", "random", 2400, 2),
    ("DijkstraMatrix", "random", 6400, 2),
    ("PrimTrivialMST", "random", 480, 2),
    ("BellmanFord", "backward path", 1200, 2),
    ("Johnson", "random", 400, 2),
    ("TransitiveClosure", "random", 1600, 2),
    ("FordFulkerson", "band", 32_000, 1),
    ("EdmondsKarp", "random", 16_000, 3),
    ("Dinic", "random", 16_000, 3),
    *((name, "random", 240, 3) for name in ("FloydWarshall", "FloydWarshallPaths")),
    ("FasterAllPairs", "path", 160, 3),
    ("SlowAllPairs", "path", 80, 4),
]
_ARGUMENTS = dict.fromkeys(["Dijkstra", "DijkstraMatrix", "BellmanFord", "DAGShortestPath"], (0,))
_ARGUMENTS |= dict.fromkeys(["FordFulkerson", "EdmondsKarp", "Dinic"], (0, 1))


def figures(inputs: Inputs) -> Iterator[Figure]:
    """The sizes take turns, so a slow spell of the machine cannot tilt the line."""
    for name, family, largest, bound in CASES:
        sizes = [
            max(int(largest * inputs.scale**0.5) // share, 16 // share + 8) for share in _SHARES
        ]
        cls, arguments = getattr(algorithms, name), _ARGUMENTS.get(name, ())
        graphs = [FAMILIES[family](size) for size in sizes]
        rounds = [
            [call(partial(cls(graph).run, *arguments)).seconds for graph in graphs]
            for _ in range(_ROUNDS)
        ]
        fitted = np.polyfit(np.log(sizes), np.log(np.min(rounds, axis=0)), 1)[0]
        yield Figure(
            f"`{name}`: {family}", fitted, must=bound + _MARGIN, aim=bound, unit="exponent"
        )
