"""Our extension of SQLite, `_kernels/_sqlite.pyx`, on the connections that can have it.

A borrowed connection cannot, nor can any where the kernels are missing or SQLite hides its symbols.
"""

import _sqlite3
import os
import sqlite3
from collections.abc import Callable
from functools import cache

from graphstore import _kernels as kernels


class OwnConnection(sqlite3.Connection):
    has_extension = False


def connect(open_connection: Callable[[], OwnConnection]) -> OwnConnection:
    if not (kernels.available() and _is_linked()):
        return open_connection()
    equipped: tuple[OwnConnection, bool] = kernels.compiled("sqlite").equipped(open_connection)
    connection, worked = equipped
    connection.has_extension = worked
    return connection


def is_on(connection: sqlite3.Connection) -> bool:
    return kernels.available() and getattr(connection, "has_extension", False)


@cache
def _is_linked() -> bool:
    driver = getattr(_sqlite3, "__file__", None)  # It has none if it is built into Python.
    return bool(kernels.compiled("sqlite").link(driver and os.fsencode(driver)))
