"""Graphs as NetworkX, igraph and SciPy objects."""

from typing import Any

from graphstore._common.frames import Columns
from graphstore._common.messages import require
from graphstore._common.values import sorted_nodes
from graphstore._graphs.protocol import ReadableGraph


def to_networkx(graph: ReadableGraph) -> Any:
    networkx = require("networkx", "networkx", "to_networkx()")
    result = networkx.DiGraph() if graph.is_directed() else networkx.Graph()
    result.add_nodes_from(graph.iternodes())
    result.add_weighted_edges_from((e.source, e.target, e.weight) for e in graph.iteredges())
    return result


def to_igraph(nodes: Columns, edges: Columns, graph: ReadableGraph) -> Any:
    """An attribute `name` of the nodes becomes `name_`."""
    igraph = require("igraph", "igraph", "to_igraph()")
    (_, names), *of_nodes = ((name, _as_list(values)) for name, values in nodes)
    (_, sources), (_, targets), *of_edges = ((name, _as_list(values)) for name, values in edges)
    number = {node: place for place, node in enumerate(names)}.__getitem__
    pairs = list(zip(map(number, sources), map(number, targets), strict=True))
    attributes = {"name": names} | {n + "_" * (n == "name"): values for n, values in of_nodes}
    return igraph.Graph(
        len(names), pairs, graph.is_directed(), vertex_attrs=attributes, edge_attrs=dict(of_edges)
    )


def _as_list(values: Any) -> list[Any]:
    return values if isinstance(values, list) else list(values.tolist())


def to_scipy(graph: ReadableGraph) -> Any:
    position = {node: index for index, node in enumerate(sorted_nodes(graph.iternodes()))}
    edges = list(graph.iteredges())
    return sparse_array(
        len(position),
        [position[edge.source] for edge in edges],
        [position[edge.target] for edge in edges],
        [edge.weight for edge in edges],
        graph.is_directed(),
    )


def sparse_array(size: int, sources: Any, targets: Any, weights: Any, directed: bool) -> Any:
    """An adjacency matrix that keeps zero weights as stored entries."""
    import numpy as np

    sparse = require("scipy.sparse", "scipy", "to_scipy()")
    # SciPy's graph routines want 32-bit indices.
    rows, columns = np.asarray(sources, np.int32), np.asarray(targets, np.int32)
    values = np.asarray(weights)
    if values.dtype.kind == "i":
        values = values.astype(np.int64)
    if not directed:
        rows, columns = np.concatenate([rows, columns]), np.concatenate([columns, rows])
        values = np.concatenate([values, values])
    return sparse.csr_array((values, (rows, columns)), shape=(size, size))
