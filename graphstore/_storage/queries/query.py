"""Running a user's own SQL: read-only unless asked, and writing graphs only through their views."""

import re
import sqlite3
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, cast

from graphstore._common.messages import logger, quoted, suggestion
from graphstore._storage.connection.channel import Channel, Parameters
from graphstore._storage.connection.database import Database
from graphstore._storage.connection.failures import code_of
from graphstore._storage.connection.own_channel import OwnChannel
from graphstore._storage.connection.row_stream import RowStream
from graphstore._storage.graphs import registry
from graphstore._storage.queries import join_advice
from graphstore._storage.queries.guard import NEEDS_WRITE, Guard, judge_by_words
from graphstore._storage.results import results
from graphstore.errors import QueryError, ReadOnlyError

_COMMENTS = r"(?:\s|--[^\n]*|/\*.*?\*/)*+"
_EMPTY = re.compile(_COMMENTS + ";?", re.DOTALL)
_OUTSIDE_TRANSACTIONS = re.compile(_COMMENTS + r"(?:vacuum|pragma|attach|detach)\b", re.I | re.S)

_CHANGES_ROWS = re.compile(_COMMENTS + r"(?:insert|update|delete|replace)\b", re.I | re.S)
_EDITS_A_VIEW = re.compile(_COMMENTS + r"(?:update|delete\s+from)\s+gs_", re.I | re.S)
_OUR_VIEW = re.compile(r"\bgs_\w+\b(?!\s*\()", re.IGNORECASE)
_MOST_APPROVED = 100

# The guard and the functions record their own failures. One with no record is a Ctrl-C that
# arrived as they were entered, and that the driver swallowed.
_CALLBACK_FAILED = re.compile("not authorized to use function|user-defined function raised")


def statements(script: str) -> list[str]:
    found, start = [], 0
    for semicolon in re.finditer(";", script):
        if sqlite3.complete_statement(script[start : semicolon.end()]):
            found.append(script[start : semicolon.end()])
            start = semicolon.end()
    return [part for part in (*found, script[start:]) if not _EMPTY.fullmatch(part)]


def names_a_view(script: str) -> bool:
    return bool(_OUR_VIEW.search(script))


def needs_first_connection(db: Database, script: str, write: bool) -> bool:
    """Temporary tables and attached databases belong to one connection."""
    return db.has_temporary_tables or (write and (";" in script or not _CHANGES_ROWS.match(script)))


@contextmanager
def run(db: Database, script: str, parameters: Parameters, write: bool) -> Iterator[sqlite3.Cursor]:
    """Yield a cursor over the last statement's rows. Several statements are one transaction."""
    try:
        parts = statements(script)
    except ValueError as error:
        raise QueryError(f"the query is not SQL text: {error}") from None
    if not parts or (len(parts) > 1 and not write):
        raise QueryError(
            "give one SQL statement; with `write=True`, several run as one transaction"
        )
    parameters = _without_numpy(parameters)
    first = needs_first_connection(db, script, write)
    if db.is_borrowed and not write:  # The block may hand the connection back to its pool.
        with db.turn() as channel:
            cursor = _finished(db, channel, parts[0], parameters, write, guarded=True)
        with closing(cursor):
            yield cursor
        return
    with db.turn(first=first) as channel:
        if not write and isinstance(channel, OwnChannel):
            join_advice.give(db, parts[0], parameters)
            start = partial(_started, db, channel, parts[0], parameters, Guard(False, True), False)
            with channel.streaming(start) as cursor:
                yield cursor
            return
        db.require_writable()
        channel.free_for_writing()
        db.require_file()  # Or the write would create it.
        # VACUUM runs statements of its own, on its copy of every table, so it gets no guard.
        alone = len(parts) == 1 and _OUTSIDE_TRANSACTIONS.match(parts[0])
        finished = partial(_finished, db, channel, parameters=parameters, guarded=not alone)
        with nullcontext() if alone else db.writing(needs_store=False):
            for part in parts[:-1]:
                finished(part, write=True).close()
            with closing(finished(parts[-1], write=True)) as cursor:
                db.has_temporary_tables = first and _has_temporary_tables(db)
                yield cursor


def _has_temporary_tables(db: Database) -> bool:
    attached = {row[1] for row in db.rows("PRAGMA database_list")} - {"main", "temp"}
    return bool(attached or db.rows("SELECT 1 FROM sqlite_temp_master LIMIT 1"))


def _finished(
    db: Database, channel: Channel, sql: str, parameters: Parameters, write: bool, guarded: bool
) -> RowStream:
    """Run a statement to its end, and keep its rows."""
    join_advice.give(db, sql, parameters)
    changes = channel.connection.total_changes
    if not guarded:
        cursor = _started(db, channel, sql, parameters, None, write)
    elif isinstance(channel, OwnChannel):
        cursor = _started_once_approved(db, channel, sql, parameters)
    else:
        judge_by_words(sql, write, lambda: write or _would_write(db, sql, parameters))
        cursor = _started(db, channel, sql, parameters, None, write)
    cursor.set_aside()
    if cursor.failure is not None:
        with closing(cursor):
            raise cursor.failure
    if _EDITS_A_VIEW.match(sql) and channel.connection.total_changes == changes:
        logger.warning(
            "the statement changed nothing. It must name a graph and not a view of one, give "
            "nodes and keys with their types, and in gs_edges, an undirected edge from the node "
            "that sorts first"
        )
    return cursor


def _would_write(db: Database, sql: str, parameters: Parameters) -> bool:
    with suppress(QueryError):  # If the statement is at fault, running it will say so.
        program = db.rows(f"EXPLAIN {sql}", parameters)
        return any(step[1] == "Transaction" and step[3] for step in program)
    return False


def _started_once_approved(
    db: Database, channel: OwnChannel, sql: str, parameters: Parameters
) -> RowStream:
    """A guard makes SQLite compile each statement anew, which our triggers make slow."""
    judged, approved = (sql, db.value("PRAGMA schema_version")), channel.approved
    guard = None if judged in approved else Guard(True, db.version() is not None)
    cursor = _started(db, channel, sql, parameters, guard, write=True)
    if not _CHANGES_ROWS.match(sql) or len(approved) == _MOST_APPROVED:
        approved.clear()  # It may have made a temporary trigger.
    else:
        approved.add(judged)
    return cursor


def _started(
    db: Database,
    channel: Channel,
    sql: str,
    parameters: Parameters,
    guard: Guard | None,
    write: bool,
) -> RowStream:
    """The guard judges the statement as it is compiled, and not what the caller does later."""

    @contextmanager
    def checked() -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, ReadOnlyError, OverflowError, UnicodeError) as error:
            raise (guard and guard.refusal) or _explained(db, channel, error, write) from None
        channel.refuse_torn_read()

    with (
        checked(),
        channel.authorizing(guard) if isinstance(channel, OwnChannel) else nullcontext(),
    ):
        return cast(RowStream, channel.start(sql, parameters, partial(RowStream, checked=checked)))


def _without_numpy(parameters: Parameters) -> Parameters:
    """The driver would bind a NumPy scalar as a BLOB, which matches nothing."""
    scalar: Any = getattr(sys.modules.get("numpy"), "generic", ())

    def plain(value: Any) -> Any:
        return value.item() if isinstance(value, scalar) else value

    if isinstance(parameters, Mapping):
        return {name: plain(value) for name, value in parameters.items()}
    return [plain(value) for value in (() if parameters is None else parameters)]


def _other_tables(db: Database, name: str) -> str:
    query = r"""SELECT name FROM sqlite_master
                WHERE type IN ('table', 'view') AND name NOT LIKE '\_gs\_%' ESCAPE '\'"""
    tables = [row[0] for row in db.rows(query)]
    has_store = db.version() is not None
    if has_store and registry.find(db, name):
        return f"; that graph's edges are in gs_edges WHERE graph = {quoted(name)}"
    if has_store and results.find(db, name):
        return f"; a result's rows are in a view such as gs_distances WHERE result = {quoted(name)}"
    return suggestion(name, tables)


def _explained(db: Database, channel: Channel, error: Exception, write: bool) -> BaseException:
    if not write and (type(error) is ReadOnlyError or code_of(error) == sqlite3.SQLITE_READONLY):
        return ReadOnlyError(NEEDS_WRITE)
    if isinstance(error, sqlite3.Error):
        cause = channel.translated(error)
        if missing := re.fullmatch("no such table: (.*)", str(cause)):
            cause.args = (f"{cause}{_other_tables(db, missing[1])}",)
        swallowed = code_of(cause) == sqlite3.SQLITE_AUTH or _CALLBACK_FAILED.match(str(cause))
        return KeyboardInterrupt() if swallowed and not db.is_borrowed else cause
    return error if isinstance(error, ReadOnlyError) else QueryError(str(error))
