"""The format's version, creating a store from plain statements, and upgrading one with Alembic."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

VERSION_TABLE = "_gs_version"

# Every revision in migrations/, oldest first, so that opening a store need not import Alembic.
REVISIONS = ["0001", "0002"]

_NewCursor = Callable[[sqlite3.Connection], sqlite3.Cursor]

_one_at_a_time = threading.Lock()  # Alembic keeps its context in module globals.


def scripts() -> Path:
    """The migrations: inside the package once it is installed, beside it in a checkout."""
    package = Path(__file__).parents[2]
    installed = package / "migrations"
    return installed if installed.is_dir() else package.parent / "migrations"


@cache
def new_store() -> list[str]:
    """The statements that create a store of the current format, with no need for Alembic."""
    found, statement = [], ""
    for name in ("current.sql", "versions/0002_writes.sql", "versions/0002_following.sql"):
        for part in (scripts() / name).read_text("utf-8").split(";\n")[:-1]:
            statement += f"{part};\n"
            if sqlite3.complete_statement(statement):
                found.append(statement)
                statement = ""
    return found


class _InTransaction:
    """A connection for SQLAlchemy to use, but not to commit, close or configure."""

    def __init__(self, connection: sqlite3.Connection, new_cursor: _NewCursor) -> None:
        self._connection, self.cursor = connection, partial(new_cursor, connection)

    def __getattr__(self, name: str) -> Any:
        if name in ("commit", "rollback", "close", "create_function"):
            return lambda *arguments, **keywords: None
        return getattr(self._connection, name)


def upgrade(connection: sqlite3.Connection, new_cursor: _NewCursor) -> None:
    """Run the missing migrations inside the connection's open transaction."""
    from alembic import command, context, op
    from alembic.config import Config
    from sqlalchemy import StaticPool, create_engine
    from sqlalchemy.exc import DBAPIError

    config = Config()
    config.set_main_option("script_location", str(scripts()).replace("%", "%%"))
    engine = create_engine(
        "sqlite://", creator=lambda: _InTransaction(connection, new_cursor), poolclass=StaticPool
    )
    try:
        with (
            _one_at_a_time,
            _restoring(context, op),
            engine.begin() as config.attributes["connection"],
        ):
            command.upgrade(config, REVISIONS[-1])
    except DBAPIError as error:
        raise error.orig or error from None
    finally:
        engine.dispose()


@contextmanager
def _restoring(*modules: ModuleType) -> Iterator[None]:
    """The caller may be one of an application's own migrations, whose context must survive ours."""
    saved = [dict(vars(module)) for module in modules]
    try:
        yield
    finally:
        for module, names in zip(modules, saved, strict=True):
            vars(module).update(names)
