"""Storing and reading the contraction hierarchy of a graph or a named view."""

import numpy as np

from graphstore._common.messages import logger
from graphstore._kernels.arrays import offsets_of
from graphstore._kernels.hierarchy import Arcs, Hierarchy
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches

KIND = "routing"


def write(reader: Reader, info: GraphInfo, hierarchy: Hierarchy) -> None:
    writer = caches.CacheWriter(reader.db, info.id, reader.cache_kind(KIND))
    writer.add("ranks", hierarchy.ranks)
    symmetric = hierarchy.down is hierarchy.up
    for side, arcs in [("up", hierarchy.up), ("down", hierarchy.down)][: 2 - symmetric]:
        writer.add(f"{side} degrees", np.diff(arcs.offsets))
        writer.add(f"{side} ends", arcs.ends)
        writer.add(f"{side} keys", arcs.keys.view(np.int64))
        writer.add(f"{side} middles", arcs.middles)
    writer.finish(info.revision, {"core": hierarchy.core, "symmetric": symmetric})
    registry.restamp(reader.db, info.id)


def delete(reader: Reader) -> None:
    caches.delete(reader.db, reader.found.id, reader.cache_kind(KIND))
    registry.restamp(reader.db, reader.found.id)


def revision_of(reader: Reader) -> int | None:
    return caches.revision_of(reader.db, reader.found.id, reader.cache_kind(KIND))


def read(reader: Reader, info: GraphInfo) -> Hierarchy | None:
    """The index, if it is current. Raises `caches.Damaged`. Call it within `db.reading()`.

    `info` is that of the reader's snapshot.
    """
    revision, kind = revision_of(reader), reader.cache_kind(KIND)
    if revision is not None and revision != info.revision:
        logger.warning(
            "%s has changed, so its routing index is ignored; `store.index()` renews it",
            reader.title,
        )
    cache = caches.read(reader.db, info.id, kind) if revision == info.revision else None
    if cache is None:
        return None

    def arcs(side: str) -> Arcs:
        return Arcs(
            offsets_of(cache.array(f"{side} degrees", np.int64)),
            cache.array(f"{side} ends", np.int32),
            cache.array(f"{side} keys", np.int64).view(np.uint64),
            cache.array(f"{side} middles", np.int32),
        )

    up = arcs("up")
    down = up if cache.facts.get("symmetric") else arcs("down")
    core, ranks = cache.facts.get("core"), cache.array("ranks", np.int32)
    if not isinstance(core, int):
        raise caches.Damaged
    hierarchy = Hierarchy(bool(info.floats), core, ranks, up, down)
    if not hierarchy.is_sound(info.nodes):
        raise caches.Damaged
    return hierarchy
