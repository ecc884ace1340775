"""Storing and reading the contraction hierarchy of a graph or a named view."""

from dataclasses import dataclass

import numpy as np

from graphstore._kernels.arrays import offsets_of
from graphstore._kernels.hierarchy import Arcs, Hierarchy
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches
from graphstore._storage.snapshots.node_table import NodeTable

KIND = "routing"


@dataclass(eq=False)
class StoredIndex:
    """A hierarchy for the graph as it was at `revision`, when it had these `nodes`.

    `changes` counts the edges that have changed since the order of contraction was chosen. The
    first release stored no nodes, so its indexes serve only their own revision.
    """

    hierarchy: Hierarchy
    revision: int
    nodes: NodeTable | None
    changes: int = 0


def write(reader: Reader, index: StoredIndex) -> None:
    writer = caches.CacheWriter(reader.db, reader.found.id, reader.cache_kind(KIND))
    hierarchy = index.hierarchy
    assert index.nodes is not None
    writer.add_nodes(index.nodes)
    writer.add("ranks", hierarchy.ranks)
    symmetric = hierarchy.down is hierarchy.up
    for side, arcs in [("up", hierarchy.up), ("down", hierarchy.down)][: 2 - symmetric]:
        writer.add(f"{side} degrees", np.diff(arcs.offsets))
        writer.add(f"{side} ends", arcs.ends)
        writer.add(f"{side} keys", arcs.keys.view(np.int64))
        writer.add(f"{side} middles", arcs.middles)
    facts = {"core": hierarchy.core, "symmetric": symmetric, "floats": hierarchy.floats}
    writer.finish(index.revision, facts | {"changes": index.changes})
    registry.restamp(reader.db, reader.found.id)


def delete(reader: Reader) -> None:
    caches.delete(reader.db, reader.found.id, reader.cache_kind(KIND))
    registry.restamp(reader.db, reader.found.id)


def identity(reader: Reader) -> tuple[object, ...] | None:
    """What tells the stored index from any other, or None if there is none."""
    kind = reader.cache_kind(KIND)
    heading = caches.heading_of(reader.db, reader.found.id, kind)
    return None if heading is None else (reader.found.token, kind, *heading)


def read(reader: Reader, info: GraphInfo) -> StoredIndex | None:
    """Raises `caches.Damaged`. Call it within `db.reading()`, with the info of the snapshot."""
    owner = reader.db, info.id, reader.cache_kind(KIND)
    revision, facts, _ = caches.heading_of(*owner) or (None, "", None)
    cache = caches.read(*owner) if revision == info.revision or '"names"' in str(facts) else None
    if cache is None:
        return None
    nodes = cache.nodes(reader.title) if "names" in cache.facts else None

    def arcs(side: str) -> Arcs:
        return Arcs.of(
            offsets_of(cache.array(f"{side} degrees", np.int64)),
            cache.array(f"{side} ends", np.int32),
            cache.array(f"{side} keys", np.int64).view(np.uint64),
            cache.array(f"{side} middles", np.int32),
        )

    up = arcs("up")
    down = up if cache.facts.get("symmetric") else arcs("down")
    core, changes = cache.facts.get("core"), cache.facts.get("changes", 0)
    if not (isinstance(core, int) and isinstance(changes, int)):
        raise caches.Damaged
    floats = bool(cache.facts.get("floats", info.floats))
    hierarchy = Hierarchy(floats, core, cache.array("ranks", np.int32), up, down)
    size = info.nodes if nodes is None or cache.revision == info.revision else len(nodes)
    if not hierarchy.is_sound(size):
        raise caches.Damaged
    return StoredIndex(hierarchy, cache.revision, nodes, changes)
