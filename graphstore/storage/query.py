"""Running a user's own SQL: read-only unless asked, and never changing graphstore's tables."""

import re
import sqlite3
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from typing import Any

from graphstore._messages import shown, suggestion
from graphstore.errors import QueryError, ReadOnlyError
from graphstore.storage import registry, results
from graphstore.storage.database import Database, Parameters
from graphstore.storage.failures import code_of

_PRAGMAS_THAT_DESCRIBE = re.compile(
    r"(foreign_key|integrity|quick)_check|(foreign_key|index|table)_list|(index|table)_x?info"
)
_PRAGMAS_THAT_ACT = ("incremental_vacuum", "optimize", "shrink_memory", "wal_checkpoint")
_HARMLESS = (
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_PRAGMA,
    sqlite3.SQLITE_ANALYZE,
    sqlite3.SQLITE_REINDEX,
)
_COMMENTS = r"(?:\s|--[^\n]*|/\*.*?\*/)*+"
_EMPTY = re.compile(_COMMENTS + ";?", re.DOTALL)
_OUTSIDE_TRANSACTIONS = re.compile(_COMMENTS + r"(?:vacuum|pragma|attach|detach)\b", re.I | re.S)

# The guard and the functions record their own failures. One with no record is a Ctrl-C that
# arrived as they were entered, and that the driver swallowed.
_CALLBACK_FAILED = re.compile("not authorized to use function|user-defined function raised")

_NEEDS_WRITE = "this statement could change something, and `sql` is read-only without --write"


class _Guard:
    """An SQLite authorizer that remembers why it refused."""

    def __init__(self, write: bool) -> None:
        self._write = write
        self.refusal: Exception | None = None

    def __call__(
        self, action: int, one: str | None, two: str | None, where: str | None, _: object
    ) -> int:
        self.refusal = self.refusal or self._objection(action, one or "", two or "", where)
        return sqlite3.SQLITE_DENY if self.refusal else sqlite3.SQLITE_OK

    def _objection(self, action: int, one: str, two: str, where: str | None) -> Exception | None:
        if not self._write:
            # `PRAGMA query_only` stops every write but these.
            name = one.lower()
            acts = name in _PRAGMAS_THAT_ACT or (two and not _PRAGMAS_THAT_DESCRIBE.fullmatch(name))
            escapes = action in (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_DETACH)
            if escapes or (action == sqlite3.SQLITE_PRAGMA and acts):
                return ReadOnlyError(_NEEDS_WRITE)
        if action in (sqlite3.SQLITE_TRANSACTION, sqlite3.SQLITE_SAVEPOINT):
            return QueryError("leave out BEGIN and COMMIT: each call is one transaction by itself")
        if action not in _HARMLESS and where in ("main", "temp", None):
            for name in (one,) if action == sqlite3.SQLITE_UPDATE else (one, two):
                if name.lower().startswith(("gs_", "_gs_")) and action != sqlite3.SQLITE_ATTACH:
                    return ReadOnlyError(f"{name} is graphstore's own, and read-only in SQL")
        return None


def statements(script: str) -> list[str]:
    found, start = [], 0
    for semicolon in re.finditer(";", script):
        if sqlite3.complete_statement(script[start : semicolon.end()]):
            found.append(script[start : semicolon.end()])
            start = semicolon.end()
    return [part for part in (*found, script[start:]) if not _EMPTY.fullmatch(part)]


@contextmanager
def run(db: Database, script: str, parameters: Parameters, write: bool) -> Iterator[sqlite3.Cursor]:
    """Yield a cursor over the last statement's rows. Several statements are one transaction."""
    try:
        parts = statements(script)
    except ValueError as error:
        raise QueryError(f"the query is not SQL text: {error}") from None
    if not parts or (len(parts) > 1 and not write):
        raise QueryError("give one SQL statement; with --write, several run as one transaction")
    if write:
        db.require_writable()
        db.connection  # noqa: B018  (A missing file fails here, before a write could create it.)
    parameters = _without_numpy(parameters)
    alone = len(parts) == 1 and _OUTSIDE_TRANSACTIONS.match(parts[0])
    guard = _Guard(write)
    with db.lock, db.writing(needs_store=False) if write and not alone else nullcontext():
        db.rows(f"PRAGMA query_only = {not write}")
        connection = db.connection
        # VACUUM runs statements of its own, on its copy of every table.
        connection.set_authorizer(None if write and alone else guard)
        try:
            for part in parts[:-1]:
                db.rows(part, parameters)
            with closing(db.start(parts[-1], parameters)) as cursor:
                yield cursor
        except (sqlite3.Error, ReadOnlyError, OverflowError, UnicodeError) as error:
            raise guard.refusal or _explained(db, error, write) from None
        finally:
            connection.set_authorizer(None)
            db.rows(f"PRAGMA query_only = {db.read_only}")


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
    if "gs_graphs" in tables and registry.find(db, name):
        return f"; that graph's edges are in gs_edges WHERE graph = {shown(name)}"
    if "gs_results" in tables and results.find(db, name):
        return f"; a result's rows are in a view such as gs_distances WHERE result = {shown(name)}"
    return suggestion(name, tables)


def _explained(db: Database, error: Exception, write: bool) -> BaseException:
    if not write and (type(error) is ReadOnlyError or code_of(error) == sqlite3.SQLITE_READONLY):
        return ReadOnlyError(_NEEDS_WRITE)
    if isinstance(error, sqlite3.Error):
        cause = db.translated(error)
        if missing := re.fullmatch("no such table: (.*)", str(cause)):
            cause.args = (f"{cause}{_other_tables(db, missing[1])}",)
        swallowed = code_of(cause) == sqlite3.SQLITE_AUTH or _CALLBACK_FAILED.match(str(cause))
        return KeyboardInterrupt() if swallowed else cause
    return error if isinstance(error, ReadOnlyError) else QueryError(str(error))
