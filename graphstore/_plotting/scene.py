"""What a picture shows: which nodes and edges, what they are called, and where they lie."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphstore._common.messages import count, logger, printable, require
from graphstore._common.values import Node
from graphstore._kernels.arrays import Array
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import scans
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore.errors import TooLargeError

MAX_LAID_OUT = 4000  # Nodes that have no coordinates.
MAX_EDGES = 300_000

_COORDINATES = [
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("x", "y"),
]


@dataclass
class Scene:
    """Nodes go by their place in `nodes`. A node with no position has NaN for one."""

    nodes: list[Node]
    labels: list[str]
    positions: Array
    edges: Array
    directed: bool
    aspect: float = 1.0

    def __post_init__(self) -> None:
        self.place = {node: place for place, node in enumerate(self.nodes)}


def neighbourhood(snapshot: Snapshot, centres: Array, hops: int) -> Array:
    """A mask of the nodes within this many edges of the centres, direction ignored."""
    near = np.zeros(len(snapshot.nodes), bool)
    near[centres] = True
    tails, heads = snapshot.arrays.edges.sources(), snapshot.arrays.edges.targets
    for _ in range(hops):
        leaving = near[tails] != near[heads]
        if not leaving.any():
            break
        near[tails[leaving]] = near[heads[leaving]] = True
    return near


def scene_of(db: Database, snapshot: Snapshot, kept: Array) -> Scene:
    """The part of the graph on the `kept` nodes. Call it within the snapshot's `db.reading()`."""
    edges, names = snapshot.arrays.edges, snapshot.nodes
    pairs = np.stack([edges.sources(), edges.targets], axis=1)
    pairs = (np.cumsum(kept) - 1)[pairs[kept[pairs].all(axis=1)]]
    nodes = names.nodes(kept)
    too_large = TooLargeError(
        f"{count(len(nodes), 'node')} and {count(len(pairs), 'edge')} of "
        f"{snapshot.reader.title} are too many to draw (the limits: {MAX_EDGES:,} edges, and "
        f"{MAX_LAID_OUT:,} nodes with no coordinates)\n"
        "`around=` with a small `hops=` draws a neighbourhood, and `histogram=True` a chart"
    )
    if max(len(nodes), len(pairs)) > MAX_EDGES:
        raise too_large
    texts = scans.node_data(db, snapshot.info.id, names.stored[kept].tolist())
    data = [{k.casefold(): v for k, v in json.loads(text or "{}").items()} for text in texts]
    titles = (d.get("name", d.get("label", node)) for node, d in zip(nodes, data, strict=True))
    labels = [printable(str(title))[:40] for title in titles]
    positions, aspect = _stored_positions(data)
    if positions is None:
        if len(nodes) > MAX_LAID_OUT:
            raise too_large
        positions = _laid_out(len(nodes), pairs)
    return Scene(nodes, labels, positions, pairs, snapshot.arrays.directed, aspect)


def _stored_positions(data: list[dict[str, Any]]) -> tuple[Array | None, float]:
    """The positions, and how much taller a degree of latitude is than one of longitude."""
    for keys in _COORDINATES:
        positions = np.array([[_number(fields.get(key)) for key in keys] for fields in data])
        missing = np.isnan(positions.reshape(-1, 2)).any(axis=1)
        if missing.sum() < len(data) / 2:
            if missing.any():
                logger.warning("left out %s with no coordinates", count(int(missing.sum()), "node"))
            latitude = np.nanmean(positions[:, 1])
            # OSMnx calls degrees x and y too; a town in degrees spans less than one.
            degrees = abs(latitude) < 85 and (
                keys[0] != "x" or np.ptp(positions[~missing], 0).max() < 0.5
            )
            return positions, 1 / math.cos(math.radians(latitude)) if degrees else 1.0
    return None, 1.0


def _number(value: Any) -> float:
    try:
        return float(value) if math.isfinite(float(value)) else math.nan
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _laid_out(size: int, pairs: Array) -> Array:
    """Each component is laid out by itself, and they are shelved from the largest down."""
    networkx = require("networkx", "plot", "laying out a graph")
    require("scipy", "plot", "laying out a graph")
    graph = networkx.empty_graph(size)
    graph.add_edges_from(pairs.tolist())
    positions, x, y, shelf = np.zeros((size, 2)), 0.0, 0.0, 0.0
    for members in sorted(networkx.connected_components(graph), key=len, reverse=True):
        part, side = graph.subgraph(sorted(members)), math.sqrt(len(members))
        if len(part) <= 400:
            layout = networkx.kamada_kawai_layout(part)
        else:
            start = networkx.spectral_layout(part)
            layout = networkx.spring_layout(part, pos=start, iterations=30, seed=0)
        if x + side > 1.6 * math.sqrt(size):
            x, y, shelf = 0.0, y - shelf, 0.0
        centre = np.array([x + side / 2, y - side / 2])
        positions[list(layout)] = centre + np.array(list(layout.values())) * 0.45 * side
        x, shelf = x + side, max(shelf, side)
    return positions
