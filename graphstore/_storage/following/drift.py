"""Finding where a graph differs from the table that it follows, and mending that."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from graphstore._graphs.attributes import from_json
from graphstore._storage.connection.database import Database
from graphstore._storage.following.table import Roles
from graphstore._storage.following.triggers import RowSql, row_sql
from graphstore._storage.format.names import sql_name
from graphstore._storage.graphs.registry import GraphInfo

_KEPT = """
SELECT r.place, CASE WHEN r.flipped THEN t.name ELSE s.name END,
  CASE WHEN r.flipped THEN s.name ELSE t.name END, r.weight, r.data
FROM _gs_edge_rows r CROSS JOIN _gs_nodes s ON s.id = r.source
CROSS JOIN _gs_nodes t ON t.id = r.target WHERE r.key = ? AND r.graph_id = ?"""
_KEYS = """SELECT r.key FROM _gs_nodes n CROSS JOIN _gs_edge_rows r ON r.source = n.id
           WHERE n.graph_id = ?"""
_LEFT_OUT = "SELECT key, reason, source, target, weight FROM _gs_left_out WHERE graph_id = ?"


class Drift(NamedTuple):
    """`changed` holds the arguments of `_gs_take_row`, and `gone` the keys to forget.

    `left_out` lists every row that cannot be an edge, and `misnoted` counts wrong notes of those.
    """

    changed: list[tuple[Any, ...]]
    gone: set[Any]
    left_out: list[tuple[Any, ...]]
    misnoted: int

    @property
    def size(self) -> int:
        return len(self.changed) + len(self.gone) + self.misnoted


def selected(table: str, row: RowSql) -> str:
    """A query with the columns of a `RowSql`. `row` must speak of the table as `t`."""
    columns = ", ".join(f"{sql} AS {name}" for name, sql in row._asdict().items())
    return f"SELECT {columns} FROM main.{sql_name(table)} t"


def find(db: Database, info: GraphInfo, table: str, roles: Roles) -> Drift:
    """Within a `db.reading()` or a `db.writing()`."""
    gone = {key for (key,) in db.start(_KEYS, [info.id])}
    changed, left_out = [], []
    for row in _rows(db, info, table, roles):
        if row.problem is not None:
            left_out.append((row.key, row.problem, row.source, row.target, row.weight))
            continue
        gone.discard(row.key)
        place, *kept = next(iter(db.rows(_KEPT, [row.key, info.id])), [None])
        if not (kept and _is_same(row, *kept)):
            changed.append((info.id, place, *row))
    noted, wanted = Counter(db.rows(_LEFT_OUT, [info.id])), Counter(left_out)
    return Drift(changed, gone, left_out, max((noted - wanted).total(), (wanted - noted).total()))


def mend(db: Database, info: GraphInfo, drift: Drift) -> None:
    for key in drift.gone:
        db.rows("INSERT INTO _gs_forget_row VALUES (?, ?, NULL, NULL)", [info.id, key])
    for arguments in drift.changed:
        db.rows("INSERT INTO _gs_take_row VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", arguments)
    note_left_out(db, info, drift.left_out)


def note_left_out(db: Database, info: GraphInfo, rows: list[tuple[Any, ...]]) -> None:
    db.rows("DELETE FROM _gs_left_out WHERE graph_id = ?", [info.id])
    for row in rows:
        db.rows("INSERT INTO _gs_left_out VALUES (NULL, ?, ?, ?, ?, ?, ?)", [info.id, *row])


def _rows(db: Database, info: GraphInfo, table: str, roles: Roles) -> Iterator[Any]:
    query = selected(table, row_sql(roles, "t", info.directed, info.merge_rule))
    return map(RowSql._make, db.start(query))


def _is_same(row: Any, source: object, target: object, weight: object, data: str | None) -> bool:
    if (row.source, row.target, repr(row.weight)) != (source, target, repr(weight)):
        return False
    return bool(row.data == data or from_json(row.data) == from_json(data))
