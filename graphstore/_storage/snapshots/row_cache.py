"""A graph's rows as columns, so that a new view need not read every row's JSON.

The cache `rows` holds the ends, the order and the nodes. Each column has a cache of its own, so
that a view reads only those it names.
"""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphstore._common.values import Node
from graphstore._graphs.attributes import all_from_json
from graphstore._kernels.arrays import Array, objects
from graphstore._storage.bulk import selects
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import encoded, storable
from graphstore._storage.graphs import rows
from graphstore._storage.graphs.reader import GraphReader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches, patching, rebuild
from graphstore._storage.snapshots.cells import Cells, cells_by_name, cells_of
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.views.layers import DATA, STORED_WEIGHT

KIND = "rows"

_BLOCK = 250_000
_PATCHES_WORTH_SAVING = 2000
_BULKY = 48  # Bytes of text for each row, from which a column, such as a geometry, is left out.


class RowBlock(NamedTuple):
    """Rows between node numbers, with their ends as given. A column that is missing is NULL."""

    sources: Array
    targets: Array
    places: Array
    columns: dict[str, Cells]

    def take(self, rows: Array) -> "RowBlock":
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return RowBlock(self.sources[rows], self.targets[rows], self.places[rows], columns)


class RowTable(NamedTuple):
    """`bulky` names columns that the blocks may lack. An `unsaved` table has all the others."""

    nodes: NodeTable
    blocks: list[RowBlock]
    bulky: set[str]
    unsaved: bool = False


def block_of(
    ends: Sequence[Array],
    places: Array,
    keys: Array,
    weights: Array,
    attributes: Mapping[str, Cells],
) -> RowBlock:
    columns = {STORED_WEIGHT: cells_of(weights)}
    if keys.dtype != object or keys.tolist().count(None) < len(keys):
        columns["key"] = cells_of(keys)
    columns |= {DATA + storable(name): cells for name, cells in attributes.items()}
    return RowBlock(ends[0], ends[1], places, columns)


class RowCacheWriter:
    """Replaces a graph's cache of rows, within a transaction."""

    def __init__(self, db: Database, graph_id: int, bulky: Collection[str] = ()) -> None:
        caches.delete_family(db, graph_id, KIND)
        self._db, self._graph_id, self._bulky = db, graph_id, set(bulky)
        self._rows, self._blocks = caches.CacheWriter(db, graph_id, KIND), 0
        self._columns: dict[str, caches.CacheWriter] = {}

    def add(self, block: RowBlock) -> None:
        for name, values in zip(("sources", "targets", "places"), block[:3], strict=True):
            self._rows.add(f"{self._blocks} {name}", values)
        self._bulky |= _bulky_columns(block)
        for name in block.columns.keys() - self._bulky:
            if name not in self._columns:
                self._columns[name] = caches.CacheWriter(self._db, self._graph_id, f"{KIND} {name}")
            values, labels = block.columns[name]
            self._columns[name].add(f"{self._blocks} values", values)
            if labels is not None:
                text = json.dumps(labels.tolist(), separators=(",", ":")).encode()
                self._columns[name].add(f"{self._blocks} labels", np.frombuffer(text, np.uint8))
        self._blocks += 1

    def finish(self, info: GraphInfo, nodes: NodeTable) -> None:
        for name, writer in self._columns.items():
            if name in self._bulky:
                caches.delete(self._db, info.id, f"{KIND} {name}")
            else:
                writer.finish(info.revision, {})
        self._rows.add_nodes(nodes)
        stored = sorted(self._columns.keys() - self._bulky)
        facts = {"blocks": self._blocks, "columns": stored, "bulky": sorted(self._bulky)}
        self._rows.finish(info.revision, facts)
        caches.trim_log(self._db, info)


def write(db: Database, info: GraphInfo, table: RowTable) -> None:
    writer = RowCacheWriter(db, info.id, table.bulky)
    for block in table.blocks:
        writer.add(block)
    writer.finish(info, table.nodes)


def from_rows(db: Database, info: GraphInfo, wanted: Collection[str]) -> RowTable:
    """Every column, but for the bulky ones that are not wanted."""
    nodes, ids = rebuild.read_nodes(db, info)
    numbers_of, blocks, bulky = rebuild.numbering(db, ids), [], set()
    for sources, targets, places, flipped, keys, weights, data in selects.blocks(
        db, rows.ALL_BY_ID, [info.id], 7, _BLOCK
    ):
        found = np.array([numbers_of(sources), numbers_of(targets)])
        ends, attributes = np.where(flipped, found[::-1], found), all_from_json(data.tolist())
        blocks.append(
            block := block_of(list(ends), places, keys, weights, cells_by_name(attributes))
        )
        bulky |= _bulky_columns(block)
        for name in bulky.difference(wanted):
            block.columns.pop(name, None)
    return RowTable(nodes, blocks, bulky, unsaved=True)


def from_cache(
    graph: GraphReader, info: GraphInfo, wanted: Collection[str] | None
) -> RowTable | None:
    """The stored rows, patched if they are a little behind. Raises `caches.Damaged`.

    With no `wanted` columns named, the table has all that are stored.
    """
    revision = caches.revision_of(graph.db, info.id, KIND)
    changes = None if revision is None else patching.changes_since(graph.db, info, revision)
    cache = None if changes is None else caches.read(graph.db, info.id, KIND)
    if cache is None or changes is None:
        return None
    unsaved = len(changes) > _PATCHES_WORTH_SAVING
    try:
        bulky, stored = set(cache.facts["bulky"]), cache.facts["columns"]
        if wanted and bulky.intersection(wanted):
            return from_rows(graph.db, info, wanted)._replace(unsaved=False)
        names = [name for name in stored if unsaved or wanted is None or name in wanted]
        columns = {name: caches.read(graph.db, info.id, f"{KIND} {name}") for name in names}
        blocks = [_stored_block(cache, columns, at) for at in range(cache.facts["blocks"])]
    except (KeyError, TypeError, ValueError):
        raise caches.Damaged from None
    table = RowTable(cache.nodes(info.title), blocks, bulky, unsaved)
    return _patched(graph, info, table, changes) if changes else table


def _stored_block(
    cache: caches.Cache, columns: Mapping[str, caches.Cache | None], at: int
) -> RowBlock:
    ends = (cache.array(f"{at} {end}", np.int32) for end in ("sources", "targets"))
    block = RowBlock(next(ends), next(ends), cache.array(f"{at} places", np.int64), {})
    for name, column in columns.items():
        if column is None or column.revision != cache.revision:
            raise caches.Damaged
        values, labels = (column.arrays.get(f"{at} {part}") for part in ("values", "labels"))
        if labels is not None and values is not None:
            block.columns[name] = Cells(values, objects(json.loads(labels.tobytes())))
        elif values is not None:
            block.columns[name] = Cells(values.astype(np.result_type(values, np.int64), copy=False))
    return block


def _patched(graph: GraphReader, info: GraphInfo, table: RowTable, changes: list[Any]) -> RowTable:
    """Whatever was touched is taken out of the blocks, and read into one more."""
    touched_nodes, pairs = patching.nodes_and_pairs(changes)
    nodes, numbers = table.nodes, np.arange(len(table.nodes), dtype=np.int32)
    present = patching.still_there(graph, touched_nodes)
    if touched_nodes:
        nodes, numbers = patching.renumbered(nodes, touched_nodes, present)
    touched = _pair_numbers(*patching.known_pairs(table.nodes, pairs), info.directed)

    def untouched(block: RowBlock) -> RowBlock:
        is_touched = np.isin(_pair_numbers(*block[:2], info.directed), touched)
        block = block._replace(sources=numbers[block.sources], targets=numbers[block.targets])
        return block.take(~is_touched & (block.sources >= 0) & (block.targets >= 0))

    blocks = list(map(untouched, table.blocks))
    fresh = {row for pair in pairs for row in graph.edge_rows(pair)}
    if fresh := fresh.union(_rows_at(graph.db, info, present)):
        sources, targets, keys, weights, data, places = zip(*fresh, strict=True)
        ends = [nodes.numbers(sources), nodes.numbers(targets)]
        attributes = cells_by_name(all_from_json(data))
        blocks.append(block_of(ends, np.array(places), objects(keys), objects(weights), attributes))
    return table._replace(nodes=nodes, blocks=[block for block in blocks if len(block.places)])


def _rows_at(db: Database, info: GraphInfo, nodes: list[Node]) -> Iterator[rows.NamedRow]:
    for name in map(encoded, nodes):
        for outward in (True, False):
            yield from (row for _, row in rows.at_nodes(db, info, name, name, outward))


def _pair_numbers(sources: Array, targets: Array, directed: bool) -> Array:
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    return np.asarray(sources.astype(np.int64) << 32 | targets)


def _bulky_columns(block: RowBlock) -> set[str]:
    room = _BULKY * max(len(block.places), 1000)
    return {
        name
        for name, (_, labels) in block.columns.items()
        if labels is not None and sum(len(x) for x in labels if isinstance(x, str)) > room
    }
