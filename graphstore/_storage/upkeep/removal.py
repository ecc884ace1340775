"""Emptying and dropping graphs, inside a transaction, and giving their space back."""

from graphstore._storage.bulk import indexes
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.results import results

_ITS_NODES = "(SELECT id FROM _gs_nodes WHERE graph_id = ?)"


def clear(db: Database, info: GraphInfo, directed: bool) -> None:
    """Remove all that the graph holds, but keep its name, its views and its results."""
    owner = [info.id]
    with indexes.detached(db, indexes.EDGES_BY_TARGET, info.edges) as index:
        db.rows(f"DELETE FROM _gs_edges WHERE source IN {_ITS_NODES}", owner)
        if index:
            db.rows(f"DELETE FROM {index} WHERE target IN {_ITS_NODES}", owner)
    for table in ("_gs_edge_rows", "_gs_edge_data"):
        db.rows(f"DELETE FROM {table} WHERE source IN {_ITS_NODES}", owner)
    clear_load_notes(db, info)
    for table in ("_gs_nodes", "_gs_attributes", "_gs_changes"):
        db.rows(f"DELETE FROM {table} WHERE graph_id = ?", owner)
    for table in ("_gs_caches", "_gs_chunks"):  # A routing index may suit the next graph too.
        db.rows(f"DELETE FROM {table} WHERE graph_id = ? AND kind NOT GLOB 'routing*'", owner)
    db.rows(
        """UPDATE _gs_graphs SET directed = ?, node_count = 0, edge_count = 0, negative_count = 0,
             float_count = 0, merged_by = NULL, rule = NULL, weight_name = NULL, data = NULL,
             key_name = NULL, keeps_rows = 0, last_place = 0
           WHERE id = ?""",
        [directed, info.id],
    )


def clear_load_notes(db: Database, info: GraphInfo) -> None:
    files = "FROM _gs_load_files WHERE graph_id = ?"
    db.rows(f"DELETE FROM _gs_load_notes WHERE file_id IN (SELECT id {files})", [info.id])
    db.rows(f"DELETE {files}", [info.id])


def drop(db: Database, info: GraphInfo) -> int:
    """Remove the graph with its views and its results, and count those results."""
    stored = [result for result in results.everything(db) if result.graph_id == info.id]
    for result in stored:
        results.delete(db, result)
    following.stop(db, info)
    clear(db, info, info.directed)
    for table in ("_gs_caches", "_gs_chunks", "_gs_views"):
        db.rows(f"DELETE FROM {table} WHERE graph_id = ?", [info.id])
    db.rows("DELETE FROM _gs_graphs WHERE id = ?", [info.id])
    return len(stored)


def vacuum(db: Database) -> None:
    """Rewrite the file without its free pages. This one runs outside a transaction."""
    db.require_writable()
    with db.turn() as channel:
        channel.free_for_writing()
        db.rows("VACUUM")
        db.rows("PRAGMA wal_checkpoint(TRUNCATE)")
