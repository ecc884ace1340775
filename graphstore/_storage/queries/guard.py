"""What a user's own SQL may not do."""

import re
import sqlite3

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
            name = one.lower()
            acts = name in _PRAGMAS_THAT_ACT or (two and not _PRAGMAS_THAT_DESCRIBE.fullmatch(name))
            escapes = action in (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_DETACH)
            if escapes or (action == sqlite3.SQLITE_PRAGMA and acts):
                return ReadOnlyError(NEEDS_WRITE)
        if action in (sqlite3.SQLITE_TRANSACTION, sqlite3.SQLITE_SAVEPOINT):
            return QueryError("leave out BEGIN and COMMIT: each call is one transaction by itself")
        if self._has_store and action not in _HARMLESS and where in ("main", "temp", None):
            for name in (one,) if action == sqlite3.SQLITE_UPDATE else (one, two):
                if name.lower().startswith(("gs_", "_gs_")) and action != sqlite3.SQLITE_ATTACH:
                    return ReadOnlyError(
                        f"{name} is graphstore's own, and read-only in SQL; "
                        f"{', '.join(_WRITABLE_VIEWS)} take INSERT, UPDATE and DELETE"
                    )
        return None
