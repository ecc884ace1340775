"""Every name that can be run: its class, its kernel and the kind of its result.

Classes, solvers and certificates are named and not imported, so that listing them is quick.
"""

import importlib
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from graphstore._common.messages import quoted, suggestion
from graphstore._storage.results.results import DISTANCES, EDGE_VALUES, NODE_VALUES, TREE_EDGES
from graphstore.errors import AlgorithmNotFoundError


class Problem(NamedTuple):
    """`solver` and `certificate` are "module.name" in this package. `value` names its headline."""

    name: str
    summary: str
    views: tuple[str, ...]
    solver: str
    certificate: str
    value: str | None = None
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()


class Algorithm(NamedTuple):
    """`steps(V, E)` estimates the work of a class that is quadratic or worse."""

    name: str
    problem: str
    class_name: str
    cost: str
    has_kernel: bool = False
    steps: Callable[[int, int], float] | None = None

    @property
    def textbook_class(self) -> Any:
        return getattr(importlib.import_module("graphstore.algorithms"), self.class_name)


_LIMITS = ("target", "targets", "cutoff")

# fmt: off
PROBLEMS = {problem.name: problem for problem in (
    Problem("mst", "minimum spanning forest", (TREE_EDGES,),
            "edge_sets.Forest", "certify_edges.forest", "weight"),
    Problem("sssp", "shortest paths from each source", (DISTANCES,),
            "distances.SingleSource",
            "framework.path_checker.trees", "distance", ("sources",), _LIMITS),
    Problem("apsp", "shortest paths between all pairs", (DISTANCES,),
            "distances.AllPairs", "framework.path_checker.trees", takes=("targets", "cutoff")),
    Problem("pairs", "shortest paths between given pairs", (DISTANCES,),
            "distances.Pairs", "framework.path_checker.pairs", None, ("pairs",), ("cutoff",)),
    Problem("nearest", "each node's nearest source", (DISTANCES,),
            "distances.Nearest", "framework.path_checker.nearest", None, ("sources",), _LIMITS[1:]),
    Problem("bfs", "breadth-first tree", (DISTANCES,),
            "distances.Breadth", "framework.path_checker.hops", "depth", ("sources",), _LIMITS),
    Problem("dfs", "depth-first tree", (DISTANCES,),
            "distances.Depth", "framework.path_checker.depth_first", None, ("sources",)),
    Problem("components", "connected components, direction ignored", (NODE_VALUES,),
            "labels.Components", "certify_labels.components", "components"),
    Problem("scc", "strongly connected components", (NODE_VALUES,),
            "labels.StrongComponents", "certify_labels.strong_components", "components"),
    Problem("toposort", "topological order", (NODE_VALUES,),
            "labels.Order", "certify_labels.order"),
    Problem("bipartite", "two sides that every edge joins", (NODE_VALUES,),
            "labels.Sides", "certify_labels.sides"),
    Problem("cycle", "one cycle, if there is any", (EDGE_VALUES,),
            "edge_sets.Cycle", "certify_edges.cycle", "length"),
    Problem("closure", "all pairs that a path joins", (EDGE_VALUES,),
            "edge_sets.Closure", "certify_edges.closure", "pairs"),
    Problem("matching", "maximum bipartite matching", (EDGE_VALUES,),
            "edge_sets.Matching", "certify_edges.matching", "pairs"),
    Problem("maxflow", "maximum flow and minimum cut", (EDGE_VALUES, NODE_VALUES),
            "edge_sets.Flow", "certify_edges.flow", "flow", ("sources", "target")),
)}

# A problem's name runs the first of its algorithms, unless its solver chooses.
ALGORITHMS = {algorithm.name: algorithm for algorithm in (
    Algorithm("kruskal", "mst", "KruskalMST", "E log E", True),
    Algorithm("boruvka", "mst", "BoruvkaMST", "E log V"),
    Algorithm("prim", "mst", "PrimMST", "E log V"),
    Algorithm("prim-matrix", "mst", "PrimMatrixMST", "V^2", steps=lambda v, e: v * v),
    Algorithm("prim-trivial", "mst", "PrimTrivialMST", "V E", steps=lambda v, e: 2 * v * e),
    Algorithm("dijkstra", "sssp", "Dijkstra", "(V + E) log V", True),
    Algorithm("dijkstra-matrix", "sssp", "DijkstraMatrix", "V^2", steps=lambda v, e: v * v),
    Algorithm("bellman-ford", "sssp", "BellmanFord", "V E", True),
    Algorithm("dag-shortest-path", "sssp", "DAGShortestPath", "V + E", True),
    Algorithm("johnson", "apsp", "Johnson", "V (V + E) log V", True, lambda v, e: v * (v + e)),
    Algorithm("floyd-warshall", "apsp", "FloydWarshallPaths", "V^3", True, lambda v, e: v**3),
    Algorithm("slow-all-pairs", "apsp", "SlowAllPairs", "V^4", steps=lambda v, e: v**4),
    Algorithm("faster-all-pairs", "apsp", "FasterAllPairs", "V^3 log V",
              steps=lambda v, e: v**3 * math.log2(v + 1)),
    Algorithm("bfs", "bfs", "BFS", "V + E", True),
    Algorithm("dfs", "dfs", "DFS", "V + E"),
    Algorithm("components", "components", "ConnectedComponents", "V + E", True),
    Algorithm("scc", "scc", "StronglyConnectedComponents", "V + E", True),
    Algorithm("toposort", "toposort", "TopologicalSort", "E + V log V", True),
    Algorithm("bipartite", "bipartite", "Bipartite", "V + E"),
    Algorithm("cycle", "cycle", "CycleDetection", "V + E"),
    Algorithm("closure", "closure", "TransitiveClosure", "V (V + E)",
              steps=lambda v, e: v * (v + e)),
    Algorithm("hopcroft-karp", "matching", "HopcroftKarp", "E sqrt V", True),
    Algorithm("augmenting-path", "matching", "AugmentingPathMatching", "V E"),
    Algorithm("dinic", "maxflow", "Dinic", "V^2 E", True),
    Algorithm("edmonds-karp", "maxflow", "EdmondsKarp", "V E^2"),
    Algorithm("ford-fulkerson", "maxflow", "FordFulkerson", "E F"),
)}
# fmt: on

NAMES = list(dict.fromkeys([*PROBLEMS, *ALGORITHMS]))


def problem_of(name: str) -> Problem:
    if name not in NAMES:
        raise AlgorithmNotFoundError(
            f"there is no algorithm {quoted(name)}{suggestion(name, NAMES)}\n"
            "`graphstore.catalogue()` lists them"
        )
    return PROBLEMS[name] if name in PROBLEMS else PROBLEMS[ALGORITHMS[name].problem]


def algorithms_of(problem: Problem) -> list[Algorithm]:
    return [algorithm for algorithm in ALGORITHMS.values() if algorithm.problem == problem.name]


def imported(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"{__package__}.{module}"), name)
