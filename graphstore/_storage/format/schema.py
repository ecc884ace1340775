"""The current format, as SQLAlchemy tables and SQL views. docs/storage.md explains it.

Migrations upgrade a store to it, a new store is made from `script`, and a test holds the two equal.
The triggers are written once, beside their migration. Importing SQLAlchemy takes longer than most
commands, so only migrations import this module.
"""

import re
from typing import Any

from sqlalchemy import Column, Float, Index, Integer, LargeBinary, MetaData, Table, Text, text
from sqlalchemy.dialects import sqlite
from sqlalchemy.schema import CreateIndex, CreateTable
from sqlalchemy.types import UserDefinedType

from graphstore._storage.format.migrate import REVISIONS, VERSION_TABLE

metadata = MetaData()


class Untyped(UserDefinedType[Any]):
    """A column with no affinity: SQLite keeps '007' as text, 7 as an integer and 7.0 as a float."""

    cache_ok = True

    def get_col_spec(self, **_: Any) -> str:
        return ""


def _key(name: str, type_: Any = Integer) -> Column[Any]:
    return Column(name, type_, primary_key=True)


def _required(name: str, type_: Any = Integer) -> Column[Any]:
    return Column(name, type_, nullable=False)


def _zero_at_first(name: str) -> Column[Any]:
    return Column(name, Integer, server_default=text("0"), nullable=False)


def _clustered(name: str, *parts: Any) -> None:
    Table(name, metadata, *parts, sqlite_with_rowid=False)


_clustered("_gs_counters", _key("name", Text), _required("value"))
Table(
    "_gs_graphs",
    metadata,
    _key("id"),
    _required("name", Text),
    _required("directed"),
    _required("node_count"),
    _required("edge_count"),
    _required("negative_count"),
    _required("float_count"),
    _required("revision"),
    _required("stamp"),
    Column("merged_by", Text),
    Column("token", Integer),
    Column("revision_token", Integer),
    Column("rule", Text),
    Column("weight_name", Text),
    Column("data", Text),
    Column("key_name", Text),
    _zero_at_first("keeps_rows"),
    _zero_at_first("last_place"),
    Column("followed_table", Text),
    Index("_gs_graphs_by_name", "name", unique=True),
)
Table(
    "_gs_views",
    metadata,
    _key("id"),
    _required("name", Text),
    _required("graph_id"),
    _required("definition", Text),
    Index("_gs_views_by_name", "name", unique=True),
)
Table(
    "_gs_follows",
    metadata,
    _key("graph_id"),
    _required("columns", Text),
    _required("by_rowid"),
    _required("signature", Text),
)
Table(
    "_gs_left_out",
    metadata,
    _key("id"),
    _required("graph_id"),
    Column("key", Untyped),
    _required("reason", Text),
    Column("source", Untyped),
    Column("target", Untyped),
    Column("weight", Untyped),
    Index("_gs_left_out_by_key", "graph_id", "key"),
)
Table(
    "_gs_displaced",
    metadata,
    _key("id"),
    _required("graph_id"),
    Column("key", Untyped),
    Column("locator", Untyped),
)
_clustered("_gs_attributes", _key("graph_id"), _key("name", Text))
Table(
    "_gs_nodes",
    metadata,
    _key("id"),
    _required("graph_id"),
    _required("name", Untyped),
    Column("spelling", Untyped),
    Column("data", Text),
    Index("_gs_nodes_by_name", "graph_id", "name", unique=True),
)
_clustered(
    "_gs_edges",
    _key("source"),
    _key("target"),
    _required("weight", Untyped),
    Index("_gs_edges_by_target", "target", "source", "weight"),
)
_clustered(
    "_gs_edge_rows",
    _key("source"),
    _key("target"),
    _key("place"),
    _required("graph_id"),
    _required("flipped"),
    _required("revision"),
    Column("key", Untyped),
    _required("weight", Untyped),
    Column("data", Text),
    # With the graph first, SQLite would expect ten keys in it, and join them by brute force.
    # If it left NULL out, SQLite would scan it in place of the table, with a seek for each row.
    Index("_gs_edge_rows_by_key", "key", "graph_id"),
)
_clustered("_gs_edge_data", _key("source"), _key("target"), _required("data", Text))
Table(
    "_gs_changes",
    metadata,
    _key("id"),
    _required("graph_id"),
    _required("revision"),
    _required("source", Untyped),
    Column("target", Untyped),
    Index("_gs_changes_by_graph", "graph_id"),
)
_clustered(
    "_gs_caches",
    _key("graph_id"),
    _key("kind", Text),
    _required("revision"),
    _required("facts", Text),
    _required("checksum"),
)
Table(
    "_gs_chunks",
    metadata,
    _key("id"),
    _required("graph_id"),
    _required("kind", Text),
    _required("array", Text),
    _required("type", Text),
    _required("data", LargeBinary),
    Index("_gs_chunks_by_cache", "graph_id", "kind"),
)
Table(
    "_gs_load_files",
    metadata,
    _key("id"),
    _required("graph_id"),
    _required("name", Text),
    Index("_gs_load_files_by_graph", "graph_id"),
)
Table(
    "_gs_load_notes",
    metadata,
    _key("id"),
    _required("file_id"),
    _required("line"),
    _required("reason", Text),
    Column("source", Untyped),
    Column("target", Untyped),
    Column("weight", Untyped),
    Index("_gs_load_notes_by_file", "file_id"),
)
Table(
    "_gs_results",
    metadata,
    _key("id"),
    _required("name", Text),
    _required("graph_id"),
    _required("kind", Text),
    _required("algorithm", Text),
    _required("engine", Text),
    _required("parameters", Text),
    _required("revision"),
    Column("value", Untyped),
    _required("row_count"),
    _required("created_at", Text),
    _required("seconds", Float),
    _required("request", Text),
    Column("token", Integer),
    Column("revision_token", Integer),
    Column("views", Text),
    Index("_gs_results_by_name", "name", unique=True),
    Index("_gs_results_by_graph", "graph_id"),
)
Table(
    "_gs_sources",
    metadata,
    _key("id"),
    _required("result_id"),
    _required("source", Untyped),
    Index("_gs_sources_by_result", "result_id", "source", unique=True),
)
_clustered(
    "_gs_distances",
    _key("source_id"),
    _key("target", Untyped),
    _required("distance", Untyped),
    Column("parent", Untyped),
)
_clustered("_gs_node_values", _key("result_id"), _key("node", Untyped), _required("value", Untyped))
_clustered(
    "_gs_paths",
    _key("result_id"),
    _key("path"),
    _key("step"),
    _required("source", Untyped),
    _required("target", Untyped),
    Column("key", Untyped),
    _required("weight", Untyped),
    _required("distance", Untyped),
)
for _table, _value in (("_gs_tree_edges", "weight"), ("_gs_edge_values", "value")):
    _clustered(
        _table,
        _key("result_id"),
        _key("source", Untyped),
        _key("target", Untyped),
        _required(_value, Untyped),
        Index(f"{_table}_by_target", "result_id", "target", "source", _value),
    )

# Without statistics SQLite expects ten nodes in a graph, and might try every pair of them.
# These hints give the best plans with and without ANALYZE; test_query_plans.py checks them.
_EDGES = """
FROM _gs_graphs g
JOIN _gs_nodes s ON likelihood(s.graph_id = g.id, 0.1)
JOIN _gs_edges e ON e.source = s.id
JOIN _gs_nodes t ON t.id = e.target AND likelihood(t.graph_id = g.id, 0.3)"""
_KEPT_ROWS = """
FROM _gs_graphs g
JOIN _gs_edge_rows r ON likelihood(+r.graph_id = +g.id, 0.9)
JOIN _gs_nodes s ON s.id = r.source AND likelihood(s.graph_id = +g.id, 0.1)
JOIN _gs_nodes t ON t.id = r.target AND likelihood(t.graph_id = +g.id, 0.3)
JOIN _gs_edges e ON e.source = r.source AND e.target = r.target"""

VIEWS = {
    "gs_graphs": """
SELECT name AS graph, directed, node_count AS nodes, edge_count AS edges, revision
FROM _gs_graphs""",
    "gs_nodes": """
SELECT g.name AS graph, n.name AS node, n.data AS data
FROM _gs_graphs g JOIN _gs_nodes n ON n.graph_id = g.id""",
    "gs_edges": f"""
SELECT g.name AS graph, s.name AS source, t.name AS target, e.weight AS weight, coalesce(
  (SELECT data FROM _gs_edge_data d WHERE d.source = e.source AND d.target = e.target),
  (SELECT data FROM _gs_edge_rows r WHERE r.source = e.source AND r.target = e.target)
) AS data {_EDGES}""",
    # The casts give each column one affinity, without which SQLite would copy the whole view.
    "gs_edge_rows": f"""
SELECT g.name AS graph, s.name AS source, t.name AS target, r.key AS key, r.weight AS weight,
  r.data AS data {_KEPT_ROWS}
WHERE NOT r.flipped
UNION ALL
SELECT g.name, t.name, s.name, r.key, r.weight, r.data {_KEPT_ROWS}
WHERE r.flipped AND NOT g.directed
UNION ALL
SELECT g.name, s.name, t.name, CAST(NULL AS BLOB), e.weight, CAST(NULL AS TEXT) {_EDGES}
WHERE NOT EXISTS (
  SELECT 1 FROM _gs_edge_rows r WHERE r.source = e.source AND r.target = e.target
)""",
    "gs_views": """
SELECT v.name AS view, g.name AS graph, v.definition AS definition
FROM _gs_views v JOIN _gs_graphs g ON g.id = v.graph_id""",
    "gs_arcs": f"""
SELECT g.name AS graph, s.name AS source, t.name AS target, e.weight AS weight {_EDGES}
UNION ALL
SELECT g.name, t.name, s.name, e.weight {_EDGES}
WHERE NOT g.directed""",
    "gs_results": """
SELECT r.name AS result, g.name AS graph, r.kind AS kind, r.algorithm AS algorithm,
  r.engine AS engine, r.parameters AS parameters, r.revision AS revision,
  r.revision <> g.revision AS stale, r.value AS value, r.row_count AS row_count,
  r.created_at AS created_at, r.seconds AS seconds
FROM _gs_results r JOIN _gs_graphs g ON g.id = r.graph_id""",
    "gs_distances": """
SELECT r.name AS result, s.source AS source, d.target AS target, d.distance AS distance,
  d.parent AS parent
FROM _gs_results r
JOIN _gs_sources s ON s.result_id = r.id
JOIN _gs_distances d ON d.source_id = s.id""",
    "gs_tree_edges": """
SELECT r.name AS result, e.source AS source, e.target AS target, e.weight AS weight
FROM _gs_results r JOIN _gs_tree_edges e ON e.result_id = r.id""",
    "gs_node_values": """
SELECT r.name AS result, n.node AS node, n.value AS value
FROM _gs_results r JOIN _gs_node_values n ON n.result_id = r.id""",
    "gs_edge_values": """
SELECT r.name AS result, e.source AS source, e.target AS target, e.value AS value
FROM _gs_results r JOIN _gs_edge_values e ON e.result_id = r.id""",
    "gs_paths": """
SELECT r.name AS result, p.path AS path, p.step AS step, p.source AS source, p.target AS target,
  p.key AS key, p.weight AS weight, p.distance AS distance
FROM _gs_results r JOIN _gs_paths p ON p.result_id = r.id""",
    "gs_load_notes": """
SELECT g.name AS graph, f.name AS file, n.line AS line, n.reason AS reason, n.source AS source,
  n.target AS target, n.weight AS weight
FROM _gs_graphs g
JOIN _gs_load_files f ON f.graph_id = g.id
JOIN _gs_load_notes n ON n.file_id = f.id
UNION ALL
SELECT g.name, g.followed_table, n.key, n.reason, n.source, n.target, n.weight
FROM _gs_graphs g JOIN _gs_left_out n ON n.graph_id = g.id""",
}


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """Keeps Alembic's comparisons away from another application's tables."""
    return kind != "table" or (name or "").startswith("_gs_")


def script() -> str:
    """The text of `migrations/current.sql`."""
    statements: list[object] = []
    for table in metadata.tables.values():
        indexes = sorted(table.indexes, key=lambda index: str(index.name))
        parts: list[Any] = [CreateTable(table), *map(CreateIndex, indexes)]
        statements += [part.compile(dialect=sqlite.dialect()) for part in parts]
    statements += [f"CREATE VIEW {name} AS{select}" for name, select in VIEWS.items()]
    statements.append(f"CREATE TABLE {VERSION_TABLE} (version_num VARCHAR(32) NOT NULL)")
    statements.append(f"INSERT INTO {VERSION_TABLE} VALUES ('{REVISIONS[-1]}')")
    text = "".join(f"{str(statement).strip()};\n\n" for statement in statements)
    tidy = re.sub(r" +\n", "\n", text.replace("\t", "  ").replace('"', "")).rstrip()
    heading = "-- The tables and views of a new store. `make docs` writes this from schema.py."
    return f"{heading}\n\n{tidy}\n"
