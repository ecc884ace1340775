"""A graph in a few numbers."""

from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._graphs.attributes import from_json
from graphstore._kernels import neighbourhoods, structure
from graphstore._kernels.arrays import Array
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import rows
from graphstore._storage.snapshots import snapshots
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.views.named import GraphRef


def of(db: Database, graph: GraphRef) -> dict[str, Any]:
    with graph.reading(db) as reader:
        snapshot = snapshots.read(reader)
        of_edges = sorted(rows.attribute_names(db, snapshot.info))
        of_nodes = sorted(set[str]().union(*(from_json(row[1]) for row in reader.scan_nodes())))
    snapshots.save_if_easy(snapshot)
    arrays, info = snapshot.arrays, snapshot.info
    degrees, pairs = neighbourhoods.degrees(arrays), info.nodes * (info.nodes - 1)
    found = {"graph": reader.name, "directed": arrays.directed, "nodes": info.nodes}
    found |= {"edges": info.edges, "density": info.edges * (2 - arrays.directed) / max(pairs, 1)}
    found |= {"lone_nodes": int(np.count_nonzero(degrees == 0))} | _spread("degree", degrees)
    found |= _spread("weight", arrays.edges.weights) | {"negative_weights": info.negative}
    for name, is_strong in (("component", False), ("strong_component", True))[
        : 1 + arrays.directed
    ]:
        sizes = np.bincount(_components(snapshot, is_strong))
        found |= {
            f"{name}s": int(np.count_nonzero(sizes)),
            f"largest_{name}": int(sizes.max(initial=0)),
        }
    return found | {"node_attributes": of_nodes, "edge_attributes": of_edges}


def _spread(name: str, values: Array) -> dict[str, Any]:
    figures: list[Any] = [None] * 4
    if len(values):
        reals = values.astype(np.float64)
        least, most = values.item(values.argmin()), values.item(values.argmax())
        figures = [least, float(np.median(reals)), float((reals / len(reals)).sum()), most]
    return {
        f"{kind}_{name}": v
        for kind, v in zip(("min", "median", "mean", "max"), figures, strict=True)
    }


def _components(snapshot: Snapshot, is_strong: bool) -> Array:
    if snapshot.suits_kernels:
        return (structure.strong_components if is_strong else structure.components)(snapshot.arrays)
    kind = algorithms.StronglyConnectedComponents if is_strong else algorithms.ConnectedComponents
    instance = kind(snapshots.as_graph(snapshot.nodes, snapshot.arrays))
    instance.run()
    return snapshot.nodes.numbers(instance.component.values())
