"""Finding what is wrong with a store: SQLite's own integrity, then graphstore's invariants."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np

from graphstore._common.messages import Progress, count, quoted
from graphstore._graphs.edge_rows import merged_weight
from graphstore._storage.bulk import node_ids, selects
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.graphs.rows import are_kept
from graphstore._storage.results import results
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.upkeep import cache_checks
from graphstore.errors import DamagedStoreError, FollowError

_OBJECTS = """SELECT type, name FROM sqlite_master
              WHERE substr(name, 1, 3) = 'gs_' OR substr(name, 1, 4) = '_gs_'"""

# Each table, one of its columns, and the table whose id that column holds.
_OWNERS = [
    ("_gs_nodes", "graph_id", "_gs_graphs"),
    ("_gs_views", "graph_id", "_gs_graphs"),
    ("_gs_attributes", "graph_id", "_gs_graphs"),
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
    ("_gs_paths", "result_id", "_gs_results"),
]

_EDGES = "_gs_nodes n CROSS JOIN _gs_edges e ON e.source = n.id WHERE n.graph_id = ?"
_TALLY = f"""
SELECT count(*), total(weight < 0), total(typeof(weight) = 'real'),
  total(typeof(weight) NOT IN ('integer', 'real') OR weight IN (9e999, -9e999)),
  total(e.source = e.target)
FROM {_EDGES}"""

_ROWS = """
SELECT e.source, e.target, e.weight, r.weight FROM _gs_nodes n
CROSS JOIN _gs_edges e ON e.source = n.id
CROSS JOIN _gs_edge_rows r ON r.source = e.source AND r.target = e.target
WHERE n.graph_id = ? ORDER BY n.name, e.target, r.place"""
_REPEATED_KEY = """
SELECT key FROM _gs_edge_rows WHERE key NOT NULL AND graph_id = ? GROUP BY key
HAVING count(*) > 2 OR (count(*) = 2 AND sum(source) <> sum(target)) LIMIT 1"""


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


def repair(db: Database) -> None:
    with db.writing():
        for info in registry.everything(db):
            if info.followed_table is not None:
                with suppress(FollowError):  # `problems` tells of it.
                    following.read_again(db, info)
        cache_checks.rebuild(db)


def _pages(db: Database) -> Iterator[str]:
    yield from (f"SQLite: {row[0]}" for row in db.rows("PRAGMA integrity_check") if row[0] != "ok")


def _tables(db: Database) -> Iterator[str]:
    scratch = Database(None)
    for kind, name in sorted({*scratch.rows(_OBJECTS)} - {*db.rows(_OBJECTS)}):
        yield f"the {kind} {name} is missing"


def _contents(db: Database) -> Iterator[str]:
    for table, column, owner in _OWNERS:
        query = f"""SELECT sum(n)
                    FROM (SELECT {column}, count(*) AS n FROM {table} GROUP BY 1 LIMIT -1)
                    WHERE {column} NOT IN (SELECT id FROM {owner})"""
        if orphans := db.value(query):
            yield f"{table} has {count(orphans, 'row')} with no owner in {owner}"
    for table in ("_gs_edge_rows", "_gs_edge_data"):
        if db.rows(
            f"""SELECT 1 FROM {table} d WHERE NOT EXISTS
                (SELECT 1 FROM _gs_edges e WHERE e.source = d.source AND e.target = d.target)
                LIMIT 1"""
        ):
            yield f"{table} describes an edge that does not exist"
    for info in registry.everything(db):
        for problem in [*_edges(db, info), *_rows(db, info)] or cache_checks.faults(db, info):
            yield f"{info.title}: {problem}"
        if info.followed_table is not None:
            yield from (f"{info.title}: {fault}" for fault in following.faults(db, info))
    for result in results.everything(db):
        if (rows := results.count_rows(db, result)) != result.row_count:
            yield f"result {quoted(result.result)} has {rows:,} of its {result.row_count:,} rows"


def _edges(db: Database, info: GraphInfo) -> Iterator[str]:
    own, targets = NodeTable(node_ids.of_graph(db, info.id)), f"SELECT e.target FROM {_EDGES}"
    blocks = selects.blocks(db, targets, [info.id], 1)
    loose = sum(np.count_nonzero(own.find_all(block) < 0) for (block,) in blocks)
    edges, negative, floats, unusable, loops = db.rows(_TALLY, [info.id])[0]
    for what, found, expected in (
        ("nodes", len(own), info.nodes),
        ("edges", edges, info.edges),
        ("negative weights", negative, info.negative),
        ("float weights", floats, info.floats),
        ("weights that are not finite numbers", unusable, 0),
        ("loops", loops, 0),
        ("edges that leave the graph", loose, 0),
    ):
        if found != expected:
            yield f"it should have {expected:,} {what}, but has {int(found):,}"


def _rows(db: Database, info: GraphInfo) -> Iterator[str]:
    """SQL adds floats one by one and Python all at once, so their sums may differ a little."""
    if not are_kept(db, info):
        return
    wrong, rows = 0, db.start(_ROWS, [info.id])
    for (*_, weight), of_edge in groupby(rows, lambda row: row[:3]):
        weights = [row[3] for row in of_edge]
        try:
            off = abs(merged_weight(weights, info.merge_rule) - weight)
        except (TypeError, OverflowError):
            off = math.inf
        is_sum = info.merge_rule == "sum" and isinstance(weight, float)
        wrong += off > (1e-9 * sum(map(abs, weights)) if is_sum and off < math.inf else 0)
    if wrong:
        yield f"the rows of {count(wrong, 'edge')} do not merge to the stored weight"
    if repeated := db.rows(_REPEATED_KEY, [info.id]):
        yield f"the key {quoted(repeated[0][0])} is repeated"
