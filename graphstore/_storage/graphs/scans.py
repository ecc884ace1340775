"""Reading a whole graph a page at a time, so that no lock is held between pages."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo

PAGE = 2000
LOWEST = float("-inf")  # No SQLite value but NULL sorts below it.

_NODES = """
SELECT coalesce(spelling, name), data, name FROM _gs_nodes
WHERE graph_id = ? AND name {} ? ORDER BY name LIMIT {}"""

_EDGES = """
SELECT coalesce(s.spelling, s.name), coalesce(t.spelling, t.name), e.weight, {}, s.name, e.target
FROM _gs_nodes s
CROSS JOIN _gs_edges e ON e.source = s.id CROSS JOIN _gs_nodes t ON t.id = e.target
WHERE s.graph_id = ? AND {} ORDER BY s.name, e.target LIMIT {}"""

EDGE_DATA = """coalesce(
  (SELECT data FROM _gs_edge_data d WHERE d.source = e.source AND d.target = e.target),
  (SELECT data FROM _gs_edge_rows r WHERE r.source = e.source AND r.target = e.target)
)"""
"""The attributes that the edge `e` shows: the summary of its rows, or else those of its one row."""


def node_pages(db: Database, info: GraphInfo, size: int) -> Iterator[list[Any]]:
    """Lists of rows, each with a node's stored form, its data and the name that it is found by."""
    rows = _page(db, info, _NODES.format(">=", size), LOWEST)
    while rows:
        yield rows
        rows = _page(db, info, _NODES.format(">", size), rows[-1][-1]) if len(rows) == size else []


def scan_nodes(db: Database, info: GraphInfo) -> Iterator[Any]:
    return chain.from_iterable(node_pages(db, info, PAGE))


def scan_edges(db: Database, info: GraphInfo, with_data: bool = False) -> Iterator[Any]:
    """Rows that start with an edge's stored ends, its weight and, if asked for, its data."""

    def page(condition: str, *after: Any) -> list[Any]:
        query = _EDGES.format(EDGE_DATA if with_data else "NULL", condition, PAGE)
        return _page(db, info, query, *after)

    rows = page("s.name >= ?", LOWEST)
    yield from rows
    while len(rows) >= PAGE:
        source, target = rows[-1][-2:]
        rows = page("s.name = ? AND e.target > ?", source, target)
        if len(rows) < PAGE:
            rows += page("s.name > ?", source)
        yield from rows


def _page(db: Database, info: GraphInfo, query: str, *after: Any) -> list[Any]:
    """Between two pages, the graph may have gone and left its id to another."""
    with db.reading():
        return db.rows(query, (registry.current(db, info).id, *after))


def name_type(db: Database, graph_id: int) -> str | None:
    """SQLite's type for the graph's node names, if its first and its last agree on one."""
    end = "typeof((SELECT {}(name) FROM _gs_nodes WHERE graph_id = :id))"
    first, last = db.rows(f"SELECT {end.format('min')}, {end.format('max')}", {"id": graph_id})[0]
    return first if first == last else None


def nodes_with_data(db: Database, graph_id: int) -> list[Any]:
    """The stored form and the data of each."""
    query = (
        "SELECT coalesce(spelling, name), data FROM _gs_nodes WHERE graph_id = ? AND data NOT NULL"
    )
    return db.rows(query, [graph_id])


def name_types(db: Database, graph_id: int) -> set[str]:
    """Every type that the graph's node names have."""
    query = "SELECT DISTINCT typeof(name) FROM _gs_nodes WHERE graph_id = ?"
    return {row[0] for row in db.rows(query, [graph_id])}


def has_node_data(db: Database, info: GraphInfo) -> bool:
    query = "SELECT 1 FROM _gs_nodes WHERE graph_id = ? AND data NOT NULL LIMIT 1"
    return bool(db.rows(query, [info.id]))


def lone_nodes(db: Database, graph_id: int) -> tuple[int, Any]:
    """How many nodes have no edge, and the first of them."""
    query = """SELECT count(*), min(name) FROM _gs_nodes n WHERE graph_id = ?
               AND NOT EXISTS (SELECT 1 FROM _gs_edges WHERE source = n.id)
               AND NOT EXISTS (SELECT 1 FROM _gs_edges WHERE target = n.id)"""
    number, first = db.rows(query, [graph_id])[0]
    return number, first


def skipped_loops(db: Database, graph: str) -> tuple[int, Any]:
    """How many loops the graph's loads left out, and the node of one."""
    query = "SELECT count(*), min(source) FROM gs_load_notes WHERE graph = ? AND reason = 'loop'"
    number, node = db.rows(query, [graph])[0]
    return number, node
