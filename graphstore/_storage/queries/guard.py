"""What a user's own SQL may not do."""

import re
import sqlite3
from collections.abc import Callable

from graphstore.errors import QueryError, ReadOnlyError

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

_WRITES = (sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE)
_WRITABLE_VIEWS = ("gs_edge_rows", "gs_edges", "gs_nodes")

_NOT_WORDS = re.compile(r"""'[^']*'|--[^\n]*|/\*.*?\*/|["`\[\]]""", re.DOTALL)
_FIRST_WORD = re.compile(r"[\s;]*(?:explain\s+(?:query\s+plan\s+)?(?=pragma))?(?P<verb>\w+)")
_PRAGMA = re.compile(r"pragma\s+(?:\w+\s*\.\s*)?(?P<name>\w*)\s*(?P<value>[^;\s]?)")
_OUR_OBJECT = re.compile(
    r"\b(?P<private>_gs_\w+)|\b(?:table|view|index|trigger|exists)\s+(?P<public>gs_\w+)"
)

_NO_TRANSACTIONS = "leave out BEGIN and COMMIT: each call is one transaction by itself"
NEEDS_WRITE = (
    "this statement could change something, and `store.sql()` is read-only without `write=True`"
)


class Guard:
    """An SQLite authorizer that remembers why it refused.

    Without `has_store`, objects with our names are only remains, which the user may drop.
    """

    def __init__(self, write: bool, has_store: bool) -> None:
        self._write, self._has_store = write, has_store
        self.refusal: Exception | None = None

    def __call__(
        self, action: int, one: str | None, two: str | None, where: str | None, trigger: str | None
    ) -> int:
        if action in _WRITES and (one in _WRITABLE_VIEWS or (trigger or "").startswith("_gs_")):
            return sqlite3.SQLITE_OK  # Without `write`, `PRAGMA query_only` still stops it.
        self.refusal = self.refusal or self._objection(action, one or "", two or "", where)
        return sqlite3.SQLITE_DENY if self.refusal else sqlite3.SQLITE_OK

    def _objection(self, action: int, one: str, two: str, where: str | None) -> Exception | None:
        if not self._write:
            # `PRAGMA query_only` stops every write but these.
            escapes = action in (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_DETACH)
            if escapes or (action == sqlite3.SQLITE_PRAGMA and _pragma_acts(one, bool(two))):
                return ReadOnlyError(NEEDS_WRITE)
        if action in (sqlite3.SQLITE_TRANSACTION, sqlite3.SQLITE_SAVEPOINT):
            return QueryError(_NO_TRANSACTIONS)
        if action == sqlite3.SQLITE_DROP_TRIGGER and one.startswith("_gs_follow_"):
            return None  # It goes with the user's table, and is restored when that is back.
        if self._has_store and action not in _HARMLESS and where in ("main", "temp", None):
            for name in (one,) if action == sqlite3.SQLITE_UPDATE else (one, two):
                if name.lower().startswith(("gs_", "_gs_")) and action != sqlite3.SQLITE_ATTACH:
                    return _not_yours(name)
        return None


def judge_by_words(sql: str, write: bool, writes: Callable[[], bool]) -> None:
    """Raise as a `Guard` would, on a connection that may not be given one.

    `writes` asks SQLite about a statement that its first word leaves open.
    """
    words = _NOT_WORDS.sub(" ", sql).lower().strip()
    first = _FIRST_WORD.match(words)
    verb = first["verb"] if first else ""
    if verb in ("begin", "commit", "end", "rollback", "savepoint", "release"):
        raise QueryError(_NO_TRANSACTIONS)
    if pragma := verb == "pragma" and _PRAGMA.search(words):
        changes = _pragma_acts(pragma["name"], bool(pragma["value"]))
    else:
        changes = verb in ("attach", "detach", "vacuum") or (verb != "select" and writes())
    if changes and not write:
        raise ReadOnlyError(NEEDS_WRITE)
    if changes and (ours := _OUR_OBJECT.search(words)):
        raise _not_yours(ours["private"] or ours["public"])


def _pragma_acts(name: str, has_value: bool) -> bool:
    name = name.lower()
    return name in _PRAGMAS_THAT_ACT or (has_value and not _PRAGMAS_THAT_DESCRIBE.fullmatch(name))


def _not_yours(name: str) -> ReadOnlyError:
    return ReadOnlyError(
        f"{name} is graphstore's own, and read-only in SQL; "
        f"{', '.join(_WRITABLE_VIEWS)} take INSERT, UPDATE and DELETE"
    )
