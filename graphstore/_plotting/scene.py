"""What a picture shows: which nodes and edges, what they are called, and where they lie."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphstore._common.geography import DEGREES
from graphstore._common.messages import count, logger, printable
from graphstore._common.values import Node
from graphstore._graphs.attributes import from_json
from graphstore._kernels.arrays import Array
from graphstore._plotting import layout
from graphstore._storage.snapshots import places
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore.errors import TooLargeError

MAX_LAID_OUT = 4000  # Nodes that have no coordinates.
MAX_EDGES = 1_000_000
MOST_WITH_DOTS = 3000  # Among more nodes, dots would hide the streets.


@dataclass
class Scene:
    """Nodes go by their place in `nodes`. A node with no position has NaN for one.

    The edges that are not `is_main` are so many that they can be only a haze behind the others.
    `frame` holds the corners of the picture, if that cuts through the edges.
    """

    nodes: list[Node]
    label: Callable[[int], str]
    positions: Array
    edges: Array
    is_main: Array
    directed: bool
    aspect: float = 1.0
    frame: Array | None = None

    def __post_init__(self) -> None:
        self.place = {node: place for place, node in enumerate(self.nodes)}

    @property
    def is_crowded(self) -> bool:
        return len(self.nodes) > MOST_WITH_DOTS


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


def scene_of(snapshot: Snapshot, kept: Array, focus: Array) -> Scene:
    """The part of the graph on the `kept` nodes. Call it within the snapshot's `db.reading()`.

    Of a large map, it is only the part around the nodes of `focus`, if there are any.
    """
    reader, edges, names = snapshot.reader, snapshot.arrays.edges, snapshot.nodes
    located, frame = places.read(reader), None
    positions = located.of(names.names)
    has_place = ~np.isnan(positions[:, 0])
    is_map = has_place[kept].sum() > kept.sum() / 2
    aspect = _aspect(positions[kept & has_place], located.system) if is_map else 1.0
    if is_map and kept.sum() > MOST_WITH_DOTS and has_place[focus].sum() > 1:
        frame = _frame_around(positions[focus[has_place[focus]]], aspect)
        inside = ((positions >= frame[0]) & (positions <= frame[1])).all(axis=1)
        kept = kept & neighbourhood(snapshot, np.flatnonzero(inside), 1)
    pairs = np.stack([edges.sources(), edges.targets], axis=1)
    pairs = (np.cumsum(kept) - 1)[pairs[kept[pairs].all(axis=1)]]
    size = int(kept.sum())
    if len(pairs) > MAX_EDGES or size > (MAX_EDGES if is_map else MAX_LAID_OUT):
        raise TooLargeError(
            f"{count(size, 'node')} and {count(len(pairs), 'edge')} of {reader.title} are too many "
            f"to draw (the limits: {MAX_EDGES:,} edges, and {MAX_LAID_OUT:,} nodes with no "
            "coordinates)\n"
            "`around=` with a small `hops=` draws a neighbourhood, and `histogram=True` a chart"
        )
    if is_map and (missing := int((kept & ~has_place).sum())):
        logger.warning("left out %s with no coordinates", count(missing, "node"))
    nodes = names.nodes(kept)

    def label(place: int) -> str:
        data = {k.casefold(): v for k, v in from_json(reader.node(nodes[place]).data).items()}
        return printable(str(data.get("name", data.get("label", nodes[place]))))[:40]

    is_main = np.ones(len(pairs), bool) if is_map else layout.main_edges(size, pairs)
    positions = positions[kept] if is_map else layout.positions(size, pairs[is_main])
    return Scene(nodes, label, positions, pairs, is_main, snapshot.arrays.directed, aspect, frame)


def _aspect(points: Array, system: str | None) -> float:
    """How much taller a degree of latitude is than one of longitude.

    A file may call its degrees x and y without saying so; a town in degrees spans less than one.
    """
    latitude = points[:, 1].mean()
    in_degrees = system == DEGREES or (system is None and np.ptp(points, 0).max() < 0.5)
    return 1 / math.cos(math.radians(latitude)) if in_degrees and abs(latitude) < 85 else 1.0


def _frame_around(points: Array, aspect: float) -> Array:
    """With a margin, and neither a strip nor a tower."""
    low, high = points.min(axis=0), points.max(axis=0)
    width, height = (high - low) * (1, aspect) * 1.2 + 1e-9
    half = np.array([max(width, height), max(height, width / 2) / aspect]) / 2
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])
