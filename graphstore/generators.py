"""Graphs made to order, on the nodes 0, 1, 2, ...

Every generator takes these keywords:

- `weights`: the lowest and highest weight, drawn uniformly; two ints give ints. Default (1, 1).
- `seed`: the same seed gives the same graph. Default 0.
- `graph_class`: any class with the graph protocol. Default `Graph`.
- `directed`: default False, but `dag` and `flow_network` are always directed.

:param n: How many nodes the graph has.
:param m: How many edges it has.
:param options: The keywords above.
:raises UsageError: No such graph can be made.

>>> grid(2, 3)
<Graph: undirected, 6 nodes, 7 edges>
>>> random(50, 200, weights=(1, 9), seed=7) == random(50, 200, weights=(1, 9), seed=7)
True
"""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypedDict, Unpack

from graphstore._common.keywords import refuse_unknown
from graphstore._common.values import Weight
from graphstore._graphs import generated_edges
from graphstore.edges import Edge
from graphstore.graphs import Graph

__all__ = [
    "bipartite",
    "complete",
    "connected",
    "cycle",
    "dag",
    "flow_network",
    "grid",
    "path",
    "random",
    "tree",
]


class _Options(TypedDict, total=False):
    weights: tuple[Weight, Weight]
    seed: int
    graph_class: Callable[..., Any]
    directed: bool


def _build(
    kind: str, nodes: int, options: _Options, edges: int | None = None, split: int | None = None
) -> Any:
    refuse_unknown(kind, options, _Options.__optional_keys__)
    drawing = options.get("directed"), options.get("weights", (1, 1)), options.get("seed", 0)
    made = generated_edges.generate(kind, nodes, edges, split, *drawing)
    graph = options.get("graph_class", Graph)(n=nodes, directed=made.directed)
    with getattr(graph, "transaction", nullcontext)():
        for node in range(nodes):
            graph.add_node(node)
        columns = made.sources.tolist(), made.targets.tolist(), made.weights.tolist()
        for fields in zip(*columns, strict=True):
            graph.add_edge(Edge(*fields))
    return graph


def path(n: int, **options: Unpack[_Options]) -> Any:
    """0 - 1 - ... - (n - 1)."""
    return _build("path", n, options)


def cycle(n: int, **options: Unpack[_Options]) -> Any:
    """A path with an edge from its end back to 0."""
    return _build("cycle", n, options)


def complete(n: int, **options: Unpack[_Options]) -> Any:
    """An edge between every two nodes; both ways, if directed."""
    return _build("complete", n, options)


def grid(rows: int, columns: int, **options: Unpack[_Options]) -> Any:
    """A rectangle numbered row by row; neighbours are joined both ways, if directed.

    :param rows: Its height in nodes.
    :param columns: Its width in nodes.
    """
    return _build("grid", rows * columns, options, split=columns)


def tree(n: int, **options: Unpack[_Options]) -> Any:
    """A random tree, with edges that lead away from its root 0."""
    return _build("tree", n, options)


def random(n: int, m: int, **options: Unpack[_Options]) -> Any:
    """`m` edges, drawn uniformly."""
    return _build("random", n, options, m)


def connected(n: int, m: int, **options: Unpack[_Options]) -> Any:
    """A random tree and more random edges, `m` in all. Node 0 reaches every node."""
    return _build("connected", n, options, m)


def bipartite(left: int, right: int, m: int, **options: Unpack[_Options]) -> Any:
    """`m` random edges from the first `left` nodes to the other `right`.

    :param left: How many nodes one side has.
    :param right: How many the other has.
    """
    return _build("bipartite", left + right, options, m, left)


def dag(n: int, m: int, **options: Unpack[_Options]) -> Any:
    """`m` random edges, each from a smaller node to a larger."""
    return _build("dag", n, options, m)


def flow_network(n: int, m: int, **options: Unpack[_Options]) -> Any:
    """A DAG of `m` edges in which every node lies on a path from 0 to n - 1."""
    return _build("flow-network", n, options, m)
