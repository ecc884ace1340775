"""The list of graphs: names, counts and revisions."""

from collections.abc import Collection
from typing import Any, NamedTuple, Self

from graphstore._common.messages import quoted, suggestion
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import is_plain_text
from graphstore.errors import (
    AlreadyExistsError,
    FollowError,
    GraphNotFoundError,
    InvalidTypeError,
    UsageError,
)

MAX_NAME_LENGTH = 1000

# A cache that is at most this many changes behind is patched rather than rebuilt.
MAX_LOGGED_CHANGES = 10_000


class GraphInfo(NamedTuple):
    """A row of `_gs_graphs`. The fields with defaults are those that the first format lacks.

    After a rollback, SQLite hands the same ids and revisions out again. So whatever is kept in
    memory goes by random numbers: `token` is drawn when the graph is created, `revision_token`
    with each revision, and `stamp` whenever a router must look again.
    """

    id: int
    name: str
    directed: bool
    nodes: int
    edges: int
    negative: int
    floats: int
    revision: int
    stamp: int
    merged_by: str | None
    token: int | None = None
    revision_token: int | None = None
    rule: str | None = None
    weight_name: str | None = None
    data: str | None = None
    key_name: str | None = None
    keeps_rows: bool = False
    last_place: int = 0
    followed_table: str | None = None

    @classmethod
    def of(cls, row: tuple[Any, ...]) -> Self:
        return cls(*row[: len(cls._fields)])

    @property
    def title(self) -> str:
        return f"graph {quoted(self.name)}"

    @property
    def merge_rule(self) -> str:
        """How its rows merge. A graph that was never loaded has no `rule` yet."""
        return self.rule or "min"

    @property
    def lost_rows(self) -> bool:
        """Whether it merged rows without keeping them."""
        return self.merged_by is not None and not self.keeps_rows

    @property
    def sql_id(self) -> str:
        """SQL for this graph's id. It is NULL once the graph is gone, whoever has the id then."""
        if self.token is None:
            return str(self.id)
        return f"(SELECT id FROM _gs_graphs WHERE id = {self.id} AND token = {self.token})"


class Origin(NamedTuple):
    """What a graph remembers of its loads.

    `rule` merges its rows, `weight_name` and `key_name` are the columns that gave the weights and
    the keys, and `data` is JSON of the attributes of the graph as a whole. With `keeps_rows`, a
    row is kept even if it has neither a key nor an attribute.
    """

    rule: str | None
    weight_name: str | None
    data: str | None
    key_name: str | None
    keeps_rows: bool

    @classmethod
    def of(cls, info: GraphInfo) -> Self:
        return cls(*(getattr(info, field) for field in cls._fields))


class Change(NamedTuple):
    """What to add to a graph's counts."""

    nodes: int = 0
    edges: int = 0
    negative: int = 0
    floats: int = 0


_SELECT = "SELECT * FROM _gs_graphs"
_LOG = f"""
INSERT INTO _gs_changes (graph_id, revision, source, target)
SELECT g.id, g.revision, ?, ? FROM _gs_graphs g WHERE g.id = ? AND EXISTS (
  SELECT 1 FROM _gs_caches c WHERE c.graph_id = g.id
    AND +c.kind IN ('snapshot', 'rows') AND g.revision - c.revision <= {MAX_LOGGED_CHANGES}
)"""


def check_name(name: str, what: str) -> None:
    if not isinstance(name, str):
        raise InvalidTypeError(f"the name of a {what} is text, not {type(name).__name__}")
    if not (0 < len(name) <= MAX_NAME_LENGTH and is_plain_text(name) and "\0" not in name):
        raise UsageError(
            f"the name of a {what} is 1 to {MAX_NAME_LENGTH:,} characters of Unicode text, "
            f"not {quoted(name)}"
        )


def everything(db: Database) -> list[GraphInfo]:
    return [GraphInfo.of(row) for row in db.rows(f"{_SELECT} ORDER BY name")]


def find(db: Database, name: str) -> GraphInfo | None:
    check_name(name, "graph")
    rows = db.rows(f"{_SELECT} WHERE name = ?", [name])
    return GraphInfo.of(rows[0]) if rows else None


def named(db: Database, name: str) -> GraphInfo:
    info = find(db, name)
    if info is None:
        hint = suggestion(name, (graph.name for graph in everything(db)))
        raise GraphNotFoundError(f"there is no graph {quoted(name)}{hint}")
    return info


def current(db: Database, info: GraphInfo) -> GraphInfo:
    """The present state of a graph that was found earlier."""
    rows = db.rows(f"{_SELECT} WHERE id = {info.sql_id}")
    if not rows:
        raise GraphNotFoundError(f"graph {quoted(info.name)} has been dropped, or rolled back")
    return GraphInfo.of(rows[0])


def has_revision(db: Database, graph_id: int, revision_token: int | None) -> bool:
    """Whether the graph is exactly as it was when it had this token."""
    query = "SELECT 1 FROM _gs_graphs WHERE id = ? AND revision_token = ?"
    return bool(db.rows(query, [graph_id, revision_token]))


def stamp_of(db: Database, name: str) -> int | None:
    stamp: int | None = db.value("SELECT stamp FROM _gs_graphs WHERE name = ?", (name,))
    return stamp


def name_taken(name: str) -> AlreadyExistsError:
    return AlreadyExistsError(
        f"graph {quoted(name)} exists already; `replace=True` overwrites it, "
        "and `append=True` adds to it"
    )


def refuse_followed(info: GraphInfo) -> None:
    if info.followed_table is not None:
        raise FollowError(
            f"{info.title} follows the table {quoted(info.followed_table)}; change its edges "
            "there, or end that with `store.unfollow()`"
        )


def refuse_view(db: Database, name: str) -> None:
    """Graphs and views share one namespace, and only a graph can be filled."""
    for (graph,) in db.rows("SELECT graph FROM gs_views WHERE view = ?", [name]):
        raise AlreadyExistsError(
            f"{quoted(name)} is a view of graph {quoted(graph)}; a view cannot be changed, "
            "so change that graph, or drop the view to free its name"
        )


def next_id(db: Database, counter: str) -> int:
    """An id above all that were ever committed, so that new rows go at the end of each table."""
    db.rows("INSERT OR IGNORE INTO _gs_counters VALUES (?, 0)", [counter])
    db.rows("UPDATE _gs_counters SET value = value + 1 WHERE name = ?", [counter])
    return int(db.value("SELECT value FROM _gs_counters WHERE name = ?", [counter]))


def create(db: Database, name: str, directed: bool) -> GraphInfo:
    if find(db, name):
        raise name_taken(name)
    refuse_view(db, name)
    db.rows(
        """INSERT INTO _gs_graphs (id, name, directed, node_count, edge_count, negative_count,
             float_count, revision, stamp, token, revision_token)
           VALUES (?, ?, ?, 0, 0, 0, 0, 0, random(), random(), random())""",
        [next_id(db, "graph"), name, bool(directed)],
    )
    return named(db, name)


def set_origin(db: Database, graph_id: int, origin: Origin) -> None:
    columns = ", ".join(f"{field} = ?" for field in Origin._fields)
    db.rows(f"UPDATE _gs_graphs SET {columns} WHERE id = ?", [*origin, graph_id])


def set_last_place(db: Database, graph_id: int, place: int) -> None:
    db.rows("UPDATE _gs_graphs SET last_place = ? WHERE id = ?", [place, graph_id])


def note_merging(db: Database, graph_id: int, rule: str) -> None:
    """Remember that rows were merged by this rule. One that drops weights outranks a sum."""
    update = "UPDATE _gs_graphs SET merged_by = ? WHERE id = ? AND ifnull(merged_by, 'sum') = 'sum'"
    db.rows(update, [rule, graph_id])


def copy_info(db: Database, info: GraphInfo) -> None:
    """List another store's graph in a scratch database, so that results can refer to it."""
    db.rows(f"INSERT INTO _gs_graphs VALUES ({', '.join('?' * len(info))})", info)


def record(
    db: Database, graph_id: int, change: Change, touched: Collection[tuple[Any, Any]] = ()
) -> None:
    """Raise the revision. `touched` logs each edge by its ends, and each node as (name, None)."""
    db.rows(
        """UPDATE _gs_graphs SET node_count = node_count + ?, edge_count = edge_count + ?,
             negative_count = negative_count + ?, float_count = float_count + ?,
             revision = revision + 1, revision_token = random(), stamp = random()
           WHERE id = ?""",
        [*change, graph_id],
    )
    if len(touched) > MAX_LOGGED_CHANGES:
        return
    for source, target in touched:
        db.rows(_LOG, [source, target, graph_id])


def restamp(db: Database, graph_id: int) -> None:
    """Make every router look again at a graph that has not changed."""
    db.rows("UPDATE _gs_graphs SET stamp = random() WHERE id = ?", [graph_id])
