"""What stays in a file when another program drops a store's tables, as a migration may."""

from collections.abc import Callable
from typing import Any

from graphstore import errors
from graphstore._storage.format.migrate import VERSION_TABLE
from graphstore._storage.format.names import sql_name

_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND name GLOB '_gs_*'"
_VIEWS = """SELECT name FROM sqlite_master
            WHERE type = 'view'
              AND (name GLOB '_gs_*' OR (name GLOB 'gs_*' AND sql GLOB '*FROM _gs_*'))"""
_TRIGGERS = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB '_gs_*'"


def clear(rows: Callable[[str], list[Any]], label: str) -> None:
    """Make room for a new store in a file that has none. `rows` runs a statement.

    Our triggers, views and empty tables are dropped. One that still holds rows is left to the user.
    """
    tables = [name for (name,) in rows(_TABLES)]
    if filled := [name for name in tables if rows(f"SELECT 1 FROM {sql_name(name)} LIMIT 1")]:
        raise errors.DamagedStoreError(
            f"{label} holds only remains of a store: {VERSION_TABLE} is gone, but there are rows "
            f"in {', '.join(filled)}. Restore a backup, or drop those tables to start afresh"
        )
    for kind, query in (("TRIGGER", _TRIGGERS), ("VIEW", _VIEWS), ("TABLE", _TABLES)):
        for (name,) in rows(query):
            rows(f"DROP {kind} {sql_name(name)}")
