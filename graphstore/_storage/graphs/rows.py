"""Reading edge rows. An edge that has none in `_gs_edge_rows` is its own row."""

from collections.abc import Iterator
from typing import NamedTuple

from graphstore._common.values import Key, Node, SqlValue, Weight
from graphstore._graphs.attributes import from_json
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs.lookups import StoredEdge
from graphstore._storage.graphs.registry import GraphInfo
from graphstore.edges import EdgeRow


class StoredRow(NamedTuple):
    """A row of a known edge. `place` gives the order of a graph's rows, and `data` is JSON.

    `flipped` says that it was given from the larger end of an undirected edge.
    """

    place: int
    flipped: bool
    key: Key | None
    weight: Weight
    data: str | None


class NamedRow(NamedTuple):
    """A row with its ends as they were given."""

    source: Node
    target: Node
    key: Key | None
    weight: Weight
    data: str | None
    place: int

    def public(self) -> EdgeRow:
        return EdgeRow(*self[:4], from_json(self.data))

    def reversed(self) -> "NamedRow":
        return NamedRow(self.target, self.source, *self[2:])


COLUMNS = "ifnull(r.place, 0), ifnull(r.flipped, 0), r.key, ifnull(r.weight, e.weight), r.data"
"""The fields of a `StoredRow`, for a query that has the edge `e` and then `JOIN`."""
JOIN = "LEFT JOIN _gs_edge_rows r ON r.source = e.source AND r.target = e.target"
ALL_BY_ID = f"""SELECT e.source, e.target, {COLUMNS} FROM _gs_nodes n
                CROSS JOIN _gs_edges e ON e.source = n.id {JOIN} WHERE n.graph_id = ?"""
"""Each row of a graph, as its edge's node ids and a `StoredRow`."""

_OF_EDGE = """SELECT place, flipped, key, weight, data FROM _gs_edge_rows
              WHERE source = ? AND target = ? ORDER BY place"""
_AT_NODES = f"""
SELECT coalesce(s.spelling, s.name), coalesce(t.spelling, t.name), {COLUMNS}
FROM _gs_nodes {{near}} CROSS JOIN _gs_edges e ON e.{{end}} = {{near}}.id
CROSS JOIN _gs_nodes {{far}} ON {{far}}.id = e.{{other_end}} {JOIN}
WHERE {{near}}.graph_id = ? AND {{near}}.name BETWEEN ? AND ?"""
_FROM_NODES = _AT_NODES.format(near="s", end="source", far="t", other_end="target")
_TO_NODES = _AT_NODES.format(near="t", end="target", far="s", other_end="source")


def of_edge(db: Database, edge: StoredEdge) -> list[StoredRow]:
    kept = [StoredRow(*row) for row in db.rows(_OF_EDGE, edge[:2])]
    return kept or [StoredRow(0, False, None, edge.weight, None)]


def named(source_name: SqlValue, target_name: SqlValue, row: StoredRow) -> NamedRow:
    place, flipped, key, weight, data = row
    source, target = (target_name, source_name) if flipped else (source_name, target_name)
    return NamedRow(decoded(source), decoded(target), key, weight, data, place)


def at_nodes(
    db: Database, info: GraphInfo, first: SqlValue, last: SqlValue, outward: bool
) -> Iterator[tuple[SqlValue, NamedRow]]:
    """The rows of the edges that are stored from, or else to, a range of node names.

    Each comes after the stored form of its node in that range.
    """
    for row in db.rows(_FROM_NODES if outward else _TO_NODES, [info.id, first, last]):
        yield row[not outward], named(row[0], row[1], row[2:])


def are_kept(db: Database, info: GraphInfo, condition: str = "1") -> bool:
    """Whether the graph has a kept row, of which this SQL is true."""
    query = f"""SELECT 1 FROM _gs_nodes n CROSS JOIN _gs_edge_rows r ON r.source = n.id
                WHERE n.graph_id = ? AND {condition} LIMIT 1"""
    return bool(db.rows("SELECT 1 FROM _gs_edge_rows LIMIT 1") and db.rows(query, [info.id]))


def have_data(db: Database, info: GraphInfo) -> bool:
    return bool(attribute_names(db, info)) and are_kept(db, info, "r.data NOT NULL")


def attribute_names(db: Database, info: GraphInfo) -> list[str]:
    """Every name that one of the graph's rows has had since the graph was last replaced."""
    query = "SELECT name FROM _gs_attributes WHERE graph_id = ?"
    return [name for (name,) in db.rows(query, [info.id])]


def key_type(db: Database, info: GraphInfo) -> str | None:
    """SQLite's type for the graph's keys, if its first and its last agree on one."""
    end = """SELECT typeof(key) FROM _gs_edge_rows
             WHERE key NOT NULL AND graph_id = ? ORDER BY key {} LIMIT 1"""
    first, last = (db.value(end.format(order), [info.id]) for order in ("ASC", "DESC"))
    return first if first == last else None
