"""Finding what is wrong with a store: SQLite's own integrity, then graphstore's invariants."""

from collections.abc import Iterator

import numpy as np

from graphstore._common.messages import Progress, count, quoted
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.results import results
from graphstore._storage.snapshots import caches, routing_index, snapshots
from graphstore.errors import DamagedStoreError

_OBJECTS = """SELECT type, name FROM sqlite_master
              WHERE substr(name, 1, 3) = 'gs_' OR substr(name, 1, 4) = '_gs_'"""

# Each table, one of its columns, and the table whose id that column holds.
_OWNERS = [
    ("_gs_nodes", "graph_id", "_gs_graphs"),
    ("_gs_edges", "source", "_gs_nodes"),
    ("_gs_changes", "graph_id", "_gs_graphs"),
    ("_gs_caches", "graph_id", "_gs_graphs"),
    ("_gs_chunks", "graph_id", "_gs_graphs"),
    ("_gs_load_files", "graph_id", "_gs_graphs"),
    ("_gs_load_notes", "file_id", "_gs_load_files"),
    ("_gs_results", "graph_id", "_gs_graphs"),
    ("_gs_sources", "result_id", "_gs_results"),
    ("_gs_distances", "source_id", "_gs_sources"),
    ("_gs_tree_edges", "result_id", "_gs_results"),
    ("_gs_node_values", "result_id", "_gs_results"),
    ("_gs_edge_values", "result_id", "_gs_results"),
]

_TALLY = """
SELECT count(*), total(weight < 0), total(typeof(weight) = 'real'),
  total(typeof(weight) NOT IN ('integer', 'real') OR weight IN (9e999, -9e999)),
  total(e.source = e.target),
  total(e.target NOT IN (SELECT id FROM _gs_nodes WHERE graph_id = :id))
FROM _gs_nodes n CROSS JOIN _gs_edges e ON e.source = n.id WHERE n.graph_id = :id"""


def problems(db: Database, progress: Progress) -> list[str]:
    """A sentence for each fault. Each stage runs only if those before it found none."""
    with db.reading():
        for name, stage in (("pages", _pages), ("tables", _tables), ("contents", _contents)):
            progress(f"Checking {name}", 0, None)
            try:
                found = list(stage(db))
            except DamagedStoreError as error:
                found = [str(error)]
            if found:
                return found
    return []


def rebuild_snapshots(db: Database) -> None:
    with db.writing():
        for info in registry.everything(db):
            with db.reading():
                snapshots.write(db, snapshots.from_rows(db, info))
            registry.restamp(db, info.id)


def _pages(db: Database) -> Iterator[str]:
    yield from (f"SQLite: {row[0]}" for row in db.rows("PRAGMA integrity_check") if row[0] != "ok")


def _tables(db: Database) -> Iterator[str]:
    scratch = Database(None)
    for kind, name in sorted({*scratch.rows(_OBJECTS)} - {*db.rows(_OBJECTS)}):
        yield f"the {kind} {name} is missing"


def _contents(db: Database) -> Iterator[str]:
    for table, column, owner in _OWNERS:
        query = f"SELECT count(*) FROM {table} WHERE {column} NOT IN (SELECT id FROM {owner})"
        if orphans := db.value(query):
            yield f"{table} has {count(orphans, 'row')} with no owner in {owner}"
    if db.rows(
        """SELECT 1 FROM _gs_edge_data d WHERE NOT EXISTS
           (SELECT 1 FROM _gs_edges e WHERE e.source = d.source AND e.target = d.target) LIMIT 1"""
    ):
        yield "_gs_edge_data describes an edge that does not exist"
    for info in registry.everything(db):
        for problem in list(_rows(db, info)) or _caches(db, info):
            yield f"graph {quoted(info.name)}: {problem}"
    for result in results.everything(db):
        if (rows := results.count_rows(db, result)) != result.row_count:
            yield f"result {quoted(result.result)} has {rows:,} of its {result.row_count:,} rows"


def _rows(db: Database, info: GraphInfo) -> Iterator[str]:
    nodes = db.value("SELECT count(*) FROM _gs_nodes WHERE graph_id = ?", [info.id])
    edges, negative, floats, unusable, loops, loose = db.rows(_TALLY, {"id": info.id})[0]
    for what, found, expected in (
        ("nodes", nodes, info.nodes),
        ("edges", edges, info.edges),
        ("negative weights", negative, info.negative),
        ("float weights", floats, info.floats),
        ("weights that are not finite numbers", unusable, 0),
        ("loops", loops, 0),
        ("edges that leave the graph", loose, 0),
    ):
        if found != expected:
            yield f"it should have {expected:,} {what}, but has {int(found):,}"


def _caches(db: Database, info: GraphInfo) -> Iterator[str]:
    truth = snapshots.from_rows(db, info)
    edges = truth.arrays.edges
    if not info.directed and (edges.sources() > edges.targets).any():
        yield "an undirected edge is stored from its larger end"
    try:
        cached = snapshots.from_cache(db, info)
        if cached and not (
            np.array_equal(cached.nodes.names, truth.nodes.names)
            and all(map(np.array_equal, cached.arrays.edges, edges))
        ):
            yield "its snapshot differs from its rows; `store.check(repair=True)` rebuilds it"
    except caches.Damaged:
        yield "its snapshot is damaged; the next run, or `store.check(repair=True)`, rebuilds it"
    try:
        if caches.revision_of(db, info.id, routing_index.KIND) == info.revision:
            routing_index.read(db, info)
    except caches.Damaged:
        yield "its routing index is damaged; `store.index()` rebuilds it"
