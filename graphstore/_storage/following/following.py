"""Starting to follow a table, noticing that it was rebuilt, and stopping.

A graph keeps the signature of its table: the SQL of the table, its unique indexes and the graph's
triggers. Once that differs, the triggers may have missed changes, so the table is read again.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from graphstore._common.messages import count, logger, quoted
from graphstore._storage.connection.database import Database
from graphstore._storage.following import drift, triggers
from graphstore._storage.following.table import ROWID, Roles, TableShape, shape_of
from graphstore._storage.format.names import sql_name
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.editing import list_attributes
from graphstore._storage.graphs.registry import GraphInfo
from graphstore.errors import FollowError, QueryError, ReadOnlyError

# VACUUM may renumber rowids, and all that shows of it is a new version of the schema.
_SIGNATURE = """(
  SELECT ifnull(group_concat(sql), '') FROM sqlite_master
  WHERE tbl_name = g.followed_table COLLATE NOCASE
    AND (type = 'table' OR sql LIKE 'CREATE UNIQUE %' OR name GLOB '_gs_follow_' || g.id || '_*')
) || CASE WHEN f.by_rowid THEN (SELECT * FROM pragma_schema_version) ELSE '' END"""
_FOLLOWS = "_gs_follows f JOIN _gs_graphs g ON g.id = f.graph_id"
_ALTERED = f"SELECT g.name FROM {_FOLLOWS} WHERE f.signature <> {_SIGNATURE}"

# By each graph's token, a signature that proved harmless. A mere reader may be unable to store it.
_harmless: dict[int | None, str] = {}


def start(db: Database, info: GraphInfo, table: TableShape, roles: Roles) -> None:
    """Within the write that made the graph's rows those of the table."""
    _drop_triggers(db, info)
    for definition in triggers.definitions(info, table, roles):
        db.rows(f"CREATE TRIGGER main.{definition}")  # A temporary table may have the same name.
    db.rows(
        "UPDATE _gs_graphs SET followed_table = ?, weight_name = ?, key_name = ? WHERE id = ?",
        [table.name, roles.weight, _key_name(roles), info.id],
    )
    db.rows("DELETE FROM _gs_attributes WHERE graph_id = ?", [info.id])
    list_attributes(db, info.id, roles.attributes)
    follow = [info.id, roles.text, roles.key == [ROWID]]
    db.rows("REPLACE INTO _gs_follows VALUES (?, ?, ?, '')", follow)
    _sign(db, info, _signature(db, info))
    registry.restamp(db, info.id)


def stop(db: Database, info: GraphInfo) -> None:
    """Within a write. The graph keeps its rows."""
    if info.followed_table is not None:
        _drop_triggers(db, info)
        for table in ("_gs_follows", "_gs_left_out", "_gs_displaced"):
            db.rows(f"DELETE FROM {table} WHERE graph_id = ?", [info.id])
        db.rows("UPDATE _gs_graphs SET followed_table = NULL WHERE id = ?", [info.id])
        registry.restamp(db, info.id)


def unfollow(db: Database, info: GraphInfo) -> None:
    """As `stop`, once the graph has what it may have missed, if the table can still tell that."""
    if info.followed_table is None:
        raise FollowError(f"{info.title} follows no table")
    with suppress(FollowError):
        require_in_step(db, info)
    stop(db, info)


def require_in_step(db: Database, only: GraphInfo | None = None) -> None:
    """Make sure that this graph, or every graph, has missed nothing. Raises `FollowError`."""
    with db.turn() as channel:
        version = db.value("PRAGMA schema_version")
        if version == db.followed_at:
            return
        altered = [name for (name,) in db.rows(_ALTERED)]
        for name in altered:
            if only is None or name == only.name:
                _catch_up(db, registry.named(db, name))
        # After a rollback, another schema could have the same version.
        if not (altered or channel.connection.in_transaction):
            db.followed_at = version


def keep_in_step(db: Database) -> None:
    """For a call that is about no graph in particular, and so has no cause to fail for one."""
    for (name,) in db.rows(_ALTERED):
        with suppress(FollowError):
            require_in_step(db, registry.named(db, name))


def mention_left_out(db: Database, info: GraphInfo) -> None:
    query = "SELECT count(*) FROM _gs_left_out WHERE graph_id = ?"
    if info.followed_table is not None and (rows := db.value(query, [info.id])):
        logger.warning(
            "%s leaves out %s of the table %s that cannot be edges; gs_load_notes lists them",
            *(info.title, count(rows, "row"), quoted(info.followed_table)),
        )


def faults(db: Database, info: GraphInfo) -> Iterator[str]:
    """Within a `db.reading()`."""
    try:
        table, roles = _as_it_is_now(db, info)
    except FollowError as error:
        yield str(error)
        return
    where, remedy = f"the table {quoted(table.name)}", "`store.check(repair=True)` mends that"
    if _table_with_triggers(db, info) != table.name:
        yield f"{where} has lost the triggers by which it is followed; {remedy}"
    if rows := drift.find(db, info, table.name, roles).size:
        yield f"it differs from {where} in {count(rows, 'row')}; {remedy}"


def read_again(db: Database, info: GraphInfo) -> None:
    """Within a write. Only rows that differ are changed, so results may well stay fresh."""
    table, roles = _as_it_is_now(db, info)
    drift.mend(db, info, drift.find(db, info, table.name, roles))
    start(db, info, table, roles)


def _signature(db: Database, info: GraphInfo) -> str:
    return str(db.value(f"SELECT {_SIGNATURE} FROM {_FOLLOWS} WHERE g.id = ?", [info.id]))


def _sign(db: Database, info: GraphInfo, signature: str) -> None:
    db.rows("UPDATE _gs_follows SET signature = ? WHERE graph_id = ?", [signature, info.id])


def _needs_no_change(db: Database, info: GraphInfo) -> bool:
    """Whether the triggers and the rows are still right, so that no reader need wait to write."""
    with db.reading():
        signature = _signature(db, info)
        if _harmless.get(info.token) != signature:
            table, roles = _as_it_is_now(db, info)
            wanted = {f"CREATE TRIGGER {sql}" for sql in triggers.definitions(info, table, roles)}
            if wanted != {trigger.sql for trigger in _triggers(db, info).values()}:
                return False
            if drift.find(db, info, table.name, roles).size:
                return False
            _harmless[info.token] = signature
    db.write_if_easy(partial(_sign, db, info, signature))
    return True


def _catch_up(db: Database, info: GraphInfo) -> None:
    if _needs_no_change(db, info):
        return
    try:
        with db.writing(is_upkeep=True):
            if (info.name,) in db.rows(_ALTERED):  # Or another writer was quicker.
                read_again(db, registry.current(db, info))
    except (ReadOnlyError, QueryError) as error:
        with db.reading():
            fault = next(faults(db, info), None)
        if fault is not None:
            why, remedy = f"is in use ({error})", "first use the graph in a call of its own"
            if isinstance(error, ReadOnlyError):
                why, remedy = "is read-only", "use the graph once with permission to write"
            raise FollowError(
                f"{info.title} cannot answer, since the table {quoted(info.followed_table)} was "
                f"rebuilt and {db.label} {why}; {remedy}"
            ) from None


def _as_it_is_now(db: Database, info: GraphInfo) -> tuple[TableShape, Roles]:
    text = db.value("SELECT columns FROM _gs_follows WHERE graph_id = ?", [info.id])
    roles, watched = Roles.restored(text), _table_with_triggers(db, info)
    try:
        table = shape_of(db, info.followed_table or "") or shape_of(db, watched or "")
        if table is None:
            raise FollowError("there is no such table any more")
        if watched == table.name:
            roles = roles.renamed(triggers.watched_by(_triggers(db, info)["update"].sql))
        return table, roles.fitted(table)
    except FollowError as error:
        raise FollowError(
            f"{info.title} follows the table {quoted(info.followed_table)}, but {error}. Load the "
            "graph again with `replace=True`, or keep it as it is with `store.unfollow()`"
        ) from None


class _Trigger(NamedTuple):
    table: str
    sql: str


def _triggers(db: Database, info: GraphInfo) -> dict[str, _Trigger]:
    """By the end of each one's name."""
    prefix = triggers.prefix_for(info.id)
    query = "SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger' AND name GLOB ?"
    found = db.rows(query, [f"{prefix}*"])
    return {name.removeprefix(prefix): _Trigger(table, sql) for name, table, sql in found}


def _table_with_triggers(db: Database, info: GraphInfo) -> str | None:
    """Triggers go with their table when it is renamed."""
    found = _triggers(db, info)
    return found["insert"].table if {"insert", "update", "delete"} <= found.keys() else None


def _drop_triggers(db: Database, info: GraphInfo) -> None:
    for suffix in _triggers(db, info):
        db.rows(f"DROP TRIGGER {sql_name(triggers.prefix_for(info.id) + suffix)}")


def _key_name(roles: Roles) -> str:
    return roles.key[0] if len(roles.key) == 1 and roles.key != [ROWID] else "key"
