"""Stored results: finding, reading and deleting them. Their rows hold names, not node ids."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from graphstore._common.messages import quoted, suggestion
from graphstore._common.values import SqlValue, Weight
from graphstore._storage.bulk import indexes
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo, check_name
from graphstore._storage.graphs.scans import LOWEST, PAGE
from graphstore._storage.views.definition import Definition, restored
from graphstore.errors import AlreadyExistsError, GraphNotFoundError, ResultNotFoundError

DISTANCES = "gs_distances"
TREE_EDGES = "gs_tree_edges"
NODE_VALUES = "gs_node_values"
EDGE_VALUES = "gs_edge_values"
PATHS = "gs_paths"

COLUMNS = {
    DISTANCES: ("source", "target", "distance", "parent"),
    TREE_EDGES: ("source", "target", "weight"),
    NODE_VALUES: ("node", "value"),
    EDGE_VALUES: ("source", "target", "value"),
    PATHS: ("path", "step", "source", "target", "key", "weight", "distance"),
}


class ResultInfo(NamedTuple):
    """A row of `gs_results`, with the ids and tokens that `registry.GraphInfo` explains."""

    result: str
    graph: str
    kind: str
    algorithm: str
    engine: str
    parameters: str
    revision: int
    stale: int
    value: Weight | None
    row_count: int
    created_at: str
    seconds: float
    id: int
    token: int
    graph_id: int
    graph_token: int
    revision_token: int | None
    views: str


_VIEW_FIELDS = ResultInfo._fields[: ResultInfo._fields.index("id")]

_SELECT = f"""
SELECT {", ".join(f"v.{field}" for field in _VIEW_FIELDS)},
  r.id, r.token, g.id, g.token, r.revision_token, r.views
FROM _gs_results r JOIN gs_results v ON v.result = r.name JOIN _gs_graphs g ON g.id = r.graph_id"""


def everything(db: Database) -> list[ResultInfo]:
    return [ResultInfo(*row) for row in db.rows(f"{_SELECT} ORDER BY r.name")]


def find(db: Database, name: str) -> ResultInfo | None:
    check_name(name, "result")
    rows = db.rows(f"{_SELECT} WHERE r.name = ?", [name])
    return ResultInfo(*rows[0]) if rows else None


def named(db: Database, name: str) -> ResultInfo:
    info = find(db, name)
    if info is None:
        hint = suggestion(name, (result.result for result in everything(db)))
        raise ResultNotFoundError(f"there is no result {quoted(name)}{hint}")
    return info


def current(db: Database, info: ResultInfo) -> ResultInfo:
    """The present state of a result that was found earlier."""
    now = find(db, info.result)
    if now is None or now.token != info.token:
        raise ResultNotFoundError(
            f"result {quoted(info.result)} has been dropped, replaced or rolled back"
        )
    return now


def graph_of(db: Database, info: ResultInfo) -> GraphInfo:
    """The present state of the result's own graph, and never another of the same name."""
    graph = registry.find(db, info.graph)
    if graph is None or graph.token != info.graph_token:
        raise GraphNotFoundError(
            f"graph {quoted(info.graph)} of result {quoted(info.result)} has been dropped, "
            "or rolled back"
        )
    return graph


def view_of(info: ResultInfo) -> Definition | None:
    """The view of its graph that it was run on, if any."""
    fields = json.loads(info.parameters).get("view")
    return None if fields is None else restored(fields)


def refuse_taken(db: Database, name: str) -> None:
    if find(db, name):
        raise AlreadyExistsError(
            f"result {quoted(name)} exists already; `replace=True` overwrites it"
        )


def unused_name(db: Database, stem: str) -> str:
    name, number = stem, 1
    while find(db, name):
        number += 1
        name = f"{stem}_{number}"
    return name


def distance_row(
    db: Database, info: ResultInfo, source: SqlValue, target: SqlValue
) -> tuple[Weight, SqlValue] | None:
    """The distance and the parent that are stored for a pair, or None."""
    select = "SELECT distance, parent FROM gs_distances"
    rows = db.rows(
        f"{select} WHERE result = ? AND source = ? AND target = ?", [info.result, source, target]
    )
    return rows[0] if rows else None


def count_rows(db: Database, info: ResultInfo) -> int:
    query = "SELECT count(*) FROM {} WHERE result = ?"
    return sum(db.value(query.format(view), [info.result]) for view in COLUMNS)


def column_types(db: Database, info: ResultInfo, view: str) -> list[set[str]]:
    """SQLite's names for the types that occur in each column."""
    types = ", ".join(f"typeof({column})" for column in COLUMNS[view])
    rows = db.rows(f"SELECT DISTINCT {types} FROM {view} WHERE result = ?", [info.result])
    return [{row[place] for row in rows} - {"null"} for place in range(len(COLUMNS[view]))]


def tree_ends(db: Database, info: ResultInfo) -> Iterator[SqlValue]:
    """Each node that is an end of an edge in a spanning forest."""
    select = "SELECT {} FROM _gs_tree_edges WHERE result_id = :id"
    query = f"{select.format('source')} UNION {select.format('target')}"
    return (row[0] for row in db.start(query, {"id": info.id}))


def request_of(db: Database, info: ResultInfo) -> str:
    return str(db.value("SELECT request FROM _gs_results WHERE id = ?", [info.id]))


def delete(db: Database, info: ResultInfo) -> None:
    owner = [info.id]
    sources = "SELECT id FROM _gs_sources WHERE result_id = ?"
    db.rows(f"DELETE FROM _gs_distances WHERE source_id IN ({sources})", owner)
    for table in ("_gs_sources", "_gs_node_values", "_gs_paths"):
        db.rows(f"DELETE FROM {table} WHERE result_id = ?", owner)
    for table in ("_gs_tree_edges", "_gs_edge_values"):
        if db.rows(f"SELECT 1 FROM {table} WHERE result_id = ? LIMIT 1", owner):
            with indexes.detached(db, f"{table}_by_target", info.row_count) as index:
                for name in filter(None, (table, index)):
                    db.rows(f"DELETE FROM {name} WHERE result_id = ?", owner)
    db.rows("DELETE FROM _gs_results WHERE id = ?", owner)


def query_for(view: str, condition: str = "1") -> str:
    """For the rows in one view, in order, of the result whose id is its first parameter."""
    columns = ", ".join(COLUMNS[view])
    keys = ", ".join(COLUMNS[view][: 1 if view == NODE_VALUES else 2])
    table = f"_{view}"
    if view == DISTANCES:
        table = "_gs_sources s CROSS JOIN _gs_distances d ON d.source_id = s.id"
    return f"SELECT {columns} FROM {table} WHERE result_id = ? AND {condition} ORDER BY {keys}"


def pages(db: Database, info: ResultInfo, view: str) -> Iterator[list[tuple[SqlValue, ...]]]:
    """A result's rows in one view, as stored and in order, with no lock held between pages."""

    def page(condition: str, *values: SqlValue) -> list[tuple[SqlValue, ...]]:
        return db.rows(f"{query_for(view, condition)} LIMIT {PAGE}", [info.id, *values])

    first, second = COLUMNS[view][:2]
    rows: list[tuple[SqlValue, ...]] | None = None
    while rows is None or len(rows) >= PAGE:
        with db.reading():
            current(db, info)
            if rows is None:
                rows = page(f"{first} >= ?", LOWEST)
            else:
                last = rows[-1]
                onward = f"{first} = ? AND {second} > ?"
                rows = [] if view == NODE_VALUES else page(onward, *last[:2])
                if len(rows) < PAGE:
                    rows += page(f"{first} > ?", last[0])
        if rows:
            yield rows
