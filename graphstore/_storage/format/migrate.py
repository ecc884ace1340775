"""The format's version, and creating or upgrading a store with Alembic."""

import sqlite3
import threading
from pathlib import Path
from typing import Any

VERSION_TABLE = "_gs_version"

# Every revision in migrations/, oldest first, so that opening a store need not import Alembic.
REVISIONS = ["0001", "0002"]

_one_at_a_time = threading.Lock()  # Alembic keeps its context in module globals.


def scripts() -> Path:
    """The migrations: inside the package once it is installed, beside it in a checkout."""
    package = Path(__file__).parents[2]
    installed = package / "migrations"
    return installed if installed.is_dir() else package.parent / "migrations"


class _InTransaction:
    """A connection for SQLAlchemy to use, but not to commit, close or configure."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def __getattr__(self, name: str) -> Any:
        if name in ("commit", "rollback", "close", "create_function"):
            return lambda *arguments, **keywords: None
        return getattr(self._connection, name)


def upgrade(connection: sqlite3.Connection) -> None:
    """Run the missing migrations inside the connection's open transaction."""
    from alembic import command
    from alembic.config import Config
    from sqlalchemy import StaticPool, create_engine
    from sqlalchemy.exc import DBAPIError

    config = Config()
    config.set_main_option("script_location", str(scripts()).replace("%", "%%"))
    engine = create_engine(
        "sqlite://", creator=lambda: _InTransaction(connection), poolclass=StaticPool
    )
    try:
        with _one_at_a_time, engine.begin() as config.attributes["connection"]:
            command.upgrade(config, REVISIONS[-1])
    except DBAPIError as error:
        raise error.orig or error from None
    finally:
        engine.dispose()


def import_in_background() -> None:
    """Start on Alembic's slow import, for a caller that will soon create a store."""

    def work() -> None:
        try:
            import alembic.command  # noqa: F401
        except Exception:
            return  # `upgrade` meets the same failure, and can report it.

    threading.Thread(target=work, name="graphstore-import").start()
