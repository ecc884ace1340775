"""What a store can be opened on: a path, a URL, or an application's own objects.

SQLAlchemy is imported only by a caller who has one of its objects, or a URL with options.
"""

import os
import re
import sqlite3
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from graphstore._common.messages import quoted
from graphstore._storage.connection.borrowed_channel import Loan
from graphstore._storage.connection.database import Database
from graphstore.errors import InvalidTypeError, UsageError

_URL = re.compile(r"(?P<backend>\w\w+)(?:\+(?P<driver>\w+))?://(?P<rest>.*)", re.DOTALL)
_ASYNC = (
    "graphstore's calls block, so it takes no async engine, session or connection. Give it the "
    "file's path, or an engine from sqlalchemy.create_engine, and call it in asyncio.to_thread"
)


def database_for(origin: object, read_only: bool, timeout: float) -> Database:
    if _is_a(origin, "sqlalchemy.engine", "URL"):
        origin = str(origin)
    if isinstance(origin, str) and (url := _URL.fullmatch(origin)):
        return _from_url(url, read_only, timeout)
    if isinstance(origin, str | os.PathLike):
        if not os.fspath(origin):
            raise UsageError("the store needs the name of a file")
        file = None if origin == ":memory:" else origin
        return Database(file, read_only=read_only, timeout=timeout)
    if is_engine(origin):
        return _from_engine(engine_of(origin), read_only, timeout)
    return Database.borrow(lender_for(origin), read_only=read_only)


def is_engine(origin: object) -> bool:
    return _is_a(origin, "sqlalchemy.engine", "Engine")


def lender_for(origin: Any) -> Callable[[], Loan]:
    """For a connection or a session. Nothing is asked of it before the first loan."""
    if isinstance(origin, sqlite3.Connection):
        return partial(Loan, origin)
    engine_of(origin)
    is_connection = _is_a(origin, "sqlalchemy.engine", "Connection")
    return partial(_from_connection if is_connection else _from_session, origin)


def lender_while_calling(connection: sqlite3.Connection) -> Callable[[], Loan]:
    """For the SQL functions of a connection, which use it only while it is calling them.

    The connection keeps its functions alive, by a way that Python's collector cannot see. If they
    kept it alive too, neither would ever be freed; and `sqlite3.Connection` takes no weak
    reference. So this holds a bare pointer, which is valid whenever the connection is the caller.
    """
    import ctypes

    pointer = ctypes.cast(id(connection), ctypes.py_object)
    return lambda: Loan(pointer.value)


def engine_of(origin: Any) -> Any:
    """The engine of one of SQLAlchemy's objects, once it is known to use Python's `sqlite3`."""
    if type(origin).__module__.startswith(("sqlalchemy.ext.asyncio", "aiosqlite")):
        raise UsageError(_ASYNC)
    if _is_a(origin, "sqlalchemy.orm", "Session") or _is_a(
        origin, "sqlalchemy.orm", "scoped_session"
    ):
        origin = _bind_of(origin)
    elif not any(_is_a(origin, "sqlalchemy.engine", kind) for kind in ("Engine", "Connection")):
        raise InvalidTypeError(
            "expected a path, an sqlite:/// URL, an sqlite3.Connection, or SQLAlchemy's Engine, "
            f"Connection or Session; not {type(origin).__name__}"
        )
    dialect = origin.dialect
    _require_sqlite(dialect.name, "aiosqlite" if dialect.is_async else dialect.driver)
    return origin.engine


def connection_in_use(origin: Any) -> sqlite3.Connection | None:
    """The one that SQLAlchemy's connection or session has taken from the pool already."""
    if is_engine(origin):
        return None
    session = origin() if callable(origin) else origin  # A scoped one.
    is_idle = _is_a(session, "sqlalchemy.orm", "Session") and not session.in_transaction()
    return None if is_idle else lender_for(origin)().connection


def _is_a(given: object, module: str, name: str) -> bool:
    return isinstance(given, getattr(sys.modules.get(module), name, ()))


def _bind_of(session: Any) -> Any:
    from sqlalchemy.exc import UnboundExecutionError

    try:
        return session.get_bind()
    except UnboundExecutionError:
        raise UsageError(
            "this session has no single engine; give the connection that holds the graphs, "
            "as in session.connection(bind_arguments={'mapper': Order})"
        ) from None


def _require_sqlite(backend: str, driver: str | None) -> None:
    if backend != "sqlite":
        raise UsageError(
            f"graphstore lives in SQLite, and not in {quoted(backend)}. Open a store in a file of "
            "its own, and give store.load the rows of a query"
        )
    if driver == "aiosqlite":
        raise UsageError(_ASYNC)
    if driver not in (None, "pysqlite"):
        raise UsageError(f"graphstore needs Python's own sqlite3 driver, not {quoted(driver)}")


def _from_url(url: re.Match[str], read_only: bool, timeout: float) -> Database:
    _require_sqlite(url["backend"], url["driver"])
    if url["rest"][:1] not in ("", "/"):
        raise UsageError("an SQLite URL is sqlite:///relative.db or sqlite:////absolute.db")
    if "?" not in url["rest"] and "%" not in url["rest"]:
        return database_for(url["rest"][1:] or ":memory:", read_only, timeout)
    from sqlalchemy import StaticPool, create_engine

    engine = create_engine(url.group(), poolclass=StaticPool)
    database = _from_engine(engine, read_only, timeout)
    if not database.is_borrowed:
        engine.dispose()
    return database


def _from_engine(engine: Any, read_only: bool, timeout: float) -> Database:
    """A file gets connections of our own. A database in memory has only the engine's."""
    with closing(Database.borrow(partial(_from_pool, engine))) as probe, probe.turn():
        file, is_protected = probe.file(), probe.value("PRAGMA query_only")
    options = engine.url.query
    read_only = bool(read_only or is_protected or options.get("mode") == "ro")
    if file is None or not file.exists():
        return Database.borrow(partial(_from_pool, engine), read_only=read_only)
    return Database(file, read_only=read_only or "immutable" in options, timeout=timeout)


def _from_pool(engine: Any) -> Loan:
    if _is_a(engine.pool, "sqlalchemy.pool", "StaticPool"):
        # Giving its one connection back would roll back whoever else is using it.
        return Loan(engine.pool.connection.get_connection(), commits=True)
    pooled = engine.raw_connection()
    return Loan(pooled.driver_connection, end=pooled.close, commits=True)


def _from_connection(connection: Any) -> Loan:
    """Unless SQLAlchemy knows that a transaction has begun, its `commit` does nothing."""
    driver_connection = connection.connection.driver_connection
    return Loan(driver_connection, lambda: connection.in_transaction() or connection.begin())


def _from_session(session: Any) -> Loan:
    """As before a query, the session's pending changes are sent first."""
    session = session() if callable(session) else session  # A scoped one.
    if session.autoflush and not getattr(session, "_flushing", False):
        session.flush()
    return _from_connection(session.connection())
