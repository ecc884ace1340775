"""Textbook graph algorithms: construct one on a graph, call `run`, read its attributes.

Each class asks only for `ReadableGraph`, so it runs alike on `Graph` and `SQLiteGraph`. None
changes its input or recurses. V and E are the numbers of nodes and edges.

:param graph: A `Graph`, an `SQLiteGraph`, a view, or any other `ReadableGraph`.
:param source: The node to start from.
:param sources: Several nodes to start from.
:param target: The node to reach.
:param cutoff: The greatest distance to search.
:param maximum: Find the heaviest forest, and not the lightest.
:param heuristic: A function of two nodes that estimates the distance between them.
:param samples: How many sources to estimate from.
:param seed: The same seed gives the same answer.
:param direction: `in`, `out` or `both`.
:param k: How many paths to find.
:param resolution: More than 1 gives smaller communities.
:raises NodeNotFoundError: The graph lacks a given node.
:raises NegativeWeightError: The algorithm needs weights of zero or more.
:raises UnsuitableGraphError: It is not defined on this graph, as a spanning tree is not on a
    directed one.
"""

from graphstore.algorithms._a_star import AStar
from graphstore.algorithms._bellman_ford import BellmanFord
from graphstore.algorithms._betweenness import Betweenness
from graphstore.algorithms._bipartite import Bipartite
from graphstore.algorithms._boruvka import BoruvkaMST
from graphstore.algorithms._cheapest_flow import MinCostFlow
from graphstore.algorithms._closure import TransitiveClosure
from graphstore.algorithms._components import ConnectedComponents, StronglyConnectedComponents
from graphstore.algorithms._cycles import CycleDetection
from graphstore.algorithms._dag import DAGShortestPath, TopologicalSort
from graphstore.algorithms._degrees import CoreNumbers, Degree
from graphstore.algorithms._dijkstra import Dijkstra, DijkstraMatrix
from graphstore.algorithms._flow import Dinic, EdmondsKarp, FordFulkerson
from graphstore.algorithms._floyd_warshall import FloydWarshall, FloydWarshallPaths
from graphstore.algorithms._johnson import Johnson
from graphstore.algorithms._k_paths import KShortestPaths
from graphstore.algorithms._kruskal import KruskalMST
from graphstore.algorithms._leiden import Leiden
from graphstore.algorithms._longest_path import LongestPath
from graphstore.algorithms._matching import AugmentingPathMatching, HopcroftKarp
from graphstore.algorithms._matrix_products import FasterAllPairs, SlowAllPairs
from graphstore.algorithms._pagerank import PageRank
from graphstore.algorithms._prim import PrimMatrixMST, PrimMST, PrimTrivialMST
from graphstore.algorithms._traversal import BFS, DFS
from graphstore.algorithms._triangles import Clustering, Triangles
from graphstore.algorithms._weak_points import ArticulationPoints, Bridges

__all__ = [
    "BFS",
    "DFS",
    "AStar",
    "ArticulationPoints",
    "AugmentingPathMatching",
    "BellmanFord",
    "Betweenness",
    "Bipartite",
    "BoruvkaMST",
    "Bridges",
    "Clustering",
    "ConnectedComponents",
    "CoreNumbers",
    "CycleDetection",
    "DAGShortestPath",
    "Degree",
    "Dijkstra",
    "DijkstraMatrix",
    "Dinic",
    "EdmondsKarp",
    "FasterAllPairs",
    "FloydWarshall",
    "FloydWarshallPaths",
    "FordFulkerson",
    "HopcroftKarp",
    "Johnson",
    "KShortestPaths",
    "KruskalMST",
    "Leiden",
    "LongestPath",
    "MinCostFlow",
    "PageRank",
    "PrimMST",
    "PrimMatrixMST",
    "PrimTrivialMST",
    "SlowAllPairs",
    "StronglyConnectedComponents",
    "TopologicalSort",
    "TransitiveClosure",
    "Triangles",
]
