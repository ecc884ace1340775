"""Keeping outdated ANALYZE figures out of the plans of our views.

Figures that were taken of a small store make SQLite scan our tables once those have grown. The
views are written to get good plans from fresh figures and from none, so each write deletes ours.
"""

from collections.abc import Callable
from typing import Any

_TABLES = "SELECT name FROM sqlite_master WHERE name IN ('sqlite_stat1', 'sqlite_stat4')"


def forget(rows: Callable[[str], list[Any]]) -> bool:
    """Within a transaction. `rows` runs a statement. Tells whether there were any of ours."""
    found = False
    for (table,) in rows(_TABLES):
        ours = f"FROM {table} WHERE tbl GLOB '_gs_*'"
        if rows(f"SELECT 1 {ours} LIMIT 1"):
            rows(f"DELETE {ours}")
            found = True
    return found


def announce(rows: Callable[[str], list[Any]]) -> None:
    """A connection reads the figures with the schema, and again when its version moves."""
    ((version,),) = rows("PRAGMA schema_version")
    rows(f"PRAGMA schema_version = {version + 1}")
