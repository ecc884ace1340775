"""Where a graph's nodes lie, from their attributes. The file keeps that as a cache, with a tree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from graphstore._common.geography import DEGREES, EARTH_RADIUS, declared_system
from graphstore._graphs.attributes import all_from_json, from_json
from graphstore._kernels.arrays import Array
from graphstore._kernels.points import PointTree
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import registry, scans
from graphstore._storage.graphs.reader import GraphReader, Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches, patching, view_arrays
from graphstore._storage.snapshots.node_table import NodeTable, name_array, order_of
from graphstore._storage.views.reader import ViewReader
from graphstore.errors import UnsuitableGraphError

KIND = "places"

# In any case. The first pair that some node has is the graph's.
_IN_DEGREES = ["longitude latitude", "lon lat", "lng lat", "long lat", "stop_lon stop_lat"]
PAIRS = [tuple(pair.split()) for pair in (*_IN_DEGREES, "x y", "x_coord y_coord")]

_MOST_KEPT = 4
_kept: dict[tuple[object, ...], "Places"] = {}  # The latest that the process has read.


@dataclass(eq=False)
class Places:
    """`nodes` are those that have coordinates, and `points` holds x and y for each.

    `pair` is a place in `PAIRS`, and `declared` the system that the graph says its x and y are in.
    """

    nodes: NodeTable
    points: Array
    pair: int
    declared: str | None
    arranged: tuple[Array, Array] | None = None  # The labels and the axes of a stored tree.

    @cached_property
    def system(self) -> str | None:
        """`DEGREES` for longitudes and latitudes."""
        if self.pair >= len(_IN_DEGREES) and self.declared != DEGREES:
            return self.declared
        return DEGREES if (abs(self.points[:, 1]) <= 90).all() else None

    @property
    def fits_geometry(self) -> bool:
        """Whether the rows' geometries are in the same system. A projected graph may have both."""
        return self.declared in (None, self.system)

    @cached_property
    def tree(self) -> PointTree:
        if self.arranged is None:
            return PointTree.of(self.in_space(self.points))
        return PointTree(self.in_space(self.points.take(self.arranged[0], 0)), *self.arranged)

    @cached_property
    def extent(self) -> float:
        """The diagonal of a box around the nodes, as the tree measures."""
        return math.hypot(*map(np.ptp, self.tree.points.T))

    def in_space(self, points: Array) -> Array:
        """On the globe, the nearest point by a straight line is the nearest by a great circle."""
        if self.system != DEGREES:
            return points
        longitudes, latitudes = np.radians(points.T, order="C")
        across = np.cos(latitudes)
        axes = across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)
        return np.stack([EARTH_RADIUS * axis for axis in axes], axis=1)

    def of(self, nodes: Array) -> Array:
        """The points of an array of nodes, with NaN for one that has none."""
        numbers = self.nodes.find_all(nodes)
        points = np.full((len(nodes), 2), np.nan)
        points[numbers >= 0] = self.points[numbers[numbers >= 0]]
        return points

    def required(self, owner: str) -> "Places":
        if not len(self.nodes):
            raise UnsuitableGraphError(
                f"{owner} has no coordinates: no node has numbers for the attributes x and y, or "
                "lon and lat. A load with `nodes=` can add them"
            )
        return self


def read(reader: Reader, may_write: bool = True) -> Places:
    """Those of the nodes that the reader shows."""
    db, info = reader.db, reader.info()
    if known := _kept.get((info.token, info.revision_token, reader.cache_kind(KIND))):
        return known
    with db.reading():
        info = reader.info()
        try:
            places = from_cache(db, info)
        except caches.Damaged:
            places = None
        places = whole = places or from_rows(db, info)
    if may_write and whole.arranged is None and len(whole.nodes):
        db.write_if_easy(partial(_write_if_current, db, info, whole))
    if isinstance(reader, ViewReader) and (reader.avoid or reader.only is not None):
        shown = view_arrays.shown_nodes(reader, whole.nodes)
        nodes = NodeTable(whole.nodes.names[shown])
        places = Places(nodes, whole.points[shown], whole.pair, whole.declared)
    _kept[info.token, info.revision_token, reader.cache_kind(KIND)] = places
    for key in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(key, None)
    return places


def forget_all() -> None:
    _kept.clear()


def from_rows(db: Database, info: GraphInfo) -> Places:
    return _located(scans.nodes_with_data(db, info.id), info)


def from_cache(db: Database, info: GraphInfo) -> Places | None:
    """The stored places, with the nodes that were touched since. Raises `caches.Damaged`."""
    revision = caches.revision_of(db, info.id, KIND)
    changes = None if revision is None else patching.changes_since(db, info, revision)
    if changes is None:
        return None
    stored, (touched, _) = _stored(db, info), patching.nodes_and_pairs(changes)
    if not touched:
        return stored
    found = filter(None, map(GraphReader(db, info).find_node, touched))
    fresh = _located([(row.spelling, row.data) for row in found if row.data], info, stored.pair)
    added = fresh.nodes.names.tolist()
    nodes, numbers = patching.renumbered(stored.nodes, touched, added)
    if fresh.pair != stored.pair or not len(nodes):
        return None
    points = np.empty((len(nodes), 2))
    points[numbers[numbers >= 0]] = stored.points[numbers >= 0]
    points[nodes.numbers(added)] = fresh.points
    return Places(nodes, points, stored.pair, stored.declared)


def write(db: Database, info: GraphInfo, places: Places) -> None:
    writer = caches.CacheWriter(db, info.id, KIND)
    writer.add_nodes(places.nodes)
    writer.add("points", places.points.ravel())
    writer.add("labels", places.tree.labels)
    writer.add("axes", places.tree.axes)
    writer.finish(info.revision, {"pair": places.pair})


def _write_if_current(db: Database, info: GraphInfo, places: Places) -> None:
    if registry.has_revision(db, info.id, info.revision_token):
        write(db, info, places)


def _stored(db: Database, info: GraphInfo) -> Places:
    cache = caches.read(db, info.id, KIND)
    if cache is None or cache.facts.get("pair") not in range(len(PAIRS)):
        raise caches.Damaged
    nodes, points = cache.nodes(info.title), cache.array("points", np.float64)
    labels, axes = cache.array("labels", np.int32), cache.array("axes", np.uint8)
    if len(points) != 2 * len(nodes) or not np.isfinite(points).all():
        raise caches.Damaged
    declared = declared_system(from_json(info.data))
    places = Places(nodes, points.reshape(-1, 2), cache.facts["pair"], declared, (labels, axes))
    if not PointTree.is_sound(len(nodes), 2 + (places.system == DEGREES), labels, axes):
        raise caches.Damaged
    return places


def _located(rows: Sequence[Any], info: GraphInfo, last: int = len(PAIRS) - 1) -> Places:
    """From each node's stored form and data, by the first pair that any has, up to the `last`."""
    attributes = all_from_json(row[1] for row in rows)
    spellings = sorted(set().union(*attributes))
    for pair in range(last + 1):
        points = np.stack([_column(attributes, spellings, name) for name in PAIRS[pair]], axis=1)
        if len(located := np.flatnonzero(np.isfinite(points).all(axis=1))):
            break
    names = name_array([decoded(rows[row][0]) for row in located.tolist()])
    order = order_of(names)
    nodes, declared = NodeTable(names[order], info.title), declared_system(from_json(info.data))
    return Places(nodes, points[located[order]], pair, declared)


def _column(attributes: list[dict[str, Any]], spellings: list[str], name: str) -> Array:
    column = np.full(len(attributes), np.nan)
    for spelling in (known for known in spellings if known.casefold() == name):
        numbers = np.array([_number(values.get(spelling)) for values in attributes])
        column = np.where(np.isnan(column), numbers, column)
    return column


def _number(value: Any) -> float:
    try:
        return math.nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
