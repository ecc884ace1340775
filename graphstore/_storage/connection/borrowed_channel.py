"""A caller's connection, which stays theirs to configure, commit and close."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, Self

from graphstore import errors
from graphstore._storage.connection import statistics
from graphstore._storage.connection.channel import Channel
from graphstore._storage.connection.failures import code_of
from graphstore._storage.connection.row_stream import plain_text
from graphstore._storage.format import migrate

LABEL = "the database"


def _nothing() -> None:
    pass


class Loan(NamedTuple):
    """A connection for the length of one call.

    `begin` tells its owner that a write is coming, and `end` gives it back. With `commits`, nobody
    else would commit what is written.
    """

    connection: sqlite3.Connection
    begin: Callable[[], object] = _nothing
    end: Callable[[], object] = _nothing
    commits: bool = False


class _PlainTextCursor(sqlite3.Cursor):
    """Gives text as `str`, whatever the connection's `text_factory`."""

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Any:
        with plain_text(self.connection):
            return super().__next__()

    def fetchone(self) -> Any:
        return next(self, None)

    def fetchmany(self, size: int | None = 1) -> list[Any]:
        with plain_text(self.connection):
            return super().fetchmany(size or 1)

    def fetchall(self) -> list[Any]:
        with plain_text(self.connection):
            return super().fetchall()


class BorrowedChannel(Channel):
    """It waits for a lock only as long as the connection's own timeout makes SQLite wait."""

    def __init__(self, loan: Loan) -> None:
        super().__init__(LABEL, timeout=0)
        self.loan = loan
        if loan.connection.text_factory is not str:
            self.new_cursor = _PlainTextCursor

    @property
    def connection(self) -> sqlite3.Connection:
        return self.loan.connection

    @property
    def is_busy(self) -> bool:
        return super().is_busy or self.connection.in_transaction

    def translated(self, error: sqlite3.Error) -> BaseException:
        code = 0 if isinstance(error, errors.GraphStoreError) else code_of(error)
        if code == sqlite3.SQLITE_INTERRUPT:  # The caller's doing, and no Ctrl-C.
            return errors.QueryError("the statement was interrupted")
        if code not in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            return super().translated(error)
        if "statements in progress" in str(error):  # Waiting would not help.
            return errors.QueryError("another statement is writing on this connection")
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY_SNAPSHOT:
            return errors.StoreBusyError(
                "another connection has written since this transaction first read, so it cannot "
                "write; roll it back, and try again"
            )
        return errors.StoreBusyError(
            f"{LABEL} is busy ({error}); try again, or give the connection a longer timeout"
        )

    @contextmanager
    def transaction(self, needs_store: bool, is_upkeep: bool) -> Iterator[None]:
        """As the caller's own INSERT would, this joins their transaction or begins it.

        Where the driver would begin none, releasing the savepoint commits.
        """
        connection, is_the_callers = self.connection, not (is_upkeep or self.loan.commits)
        if is_the_callers:
            self.loan.begin()
        if is_the_callers and not connection.in_transaction and _begins_by_itself(connection):
            self.rows(f"BEGIN {connection.isolation_level or ''}")
        was_open = connection.in_transaction
        try:
            with self._savepoint(connection):
                self._take_write_lock()
                if needs_store:
                    self._bring_up_to_date()
                yield
                if needs_store:
                    self._require_transaction(connection)
                    statistics.forget(self.rows)
        except (errors.GraphStoreError, sqlite3.Error, MemoryError) as error:
            if was_open and not connection.in_transaction:
                raise errors.TransactionLostError(
                    "SQLite rolled the whole transaction back, with your own changes in it, "
                    f"because of this: {str(error) or 'out of memory'}"
                ) from error
            raise
        if self.loan.commits and getattr(connection, "autocommit", None) is False:
            connection.commit()

    @contextmanager
    def impatient(self) -> Iterator[None]:
        patience = self.value("PRAGMA busy_timeout")
        self.rows("PRAGMA busy_timeout = 0")
        try:
            yield
        finally:
            self.rows(f"PRAGMA busy_timeout = {patience}")

    def _take_write_lock(self) -> None:
        """After a read, SQLite could not wait for the lock. So a write of nothing comes first."""
        with suppress(errors.QueryError):  # There is no store yet.
            self.rows(f"DELETE FROM {migrate.VERSION_TABLE} WHERE 0")


def _begins_by_itself(connection: sqlite3.Connection) -> bool:
    """Whether the driver would send BEGIN before an INSERT. Python 3.12 added `autocommit`."""
    mode = getattr(connection, "autocommit", None)
    return mode is False or (mode is not True and connection.isolation_level is not None)
