"""One connection to a store, while one thread has it: statements, waiting and transactions."""

import sqlite3
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, TypeAlias, TypeVar

from graphstore import errors
from graphstore._common.messages import quoted
from graphstore._storage.connection import failures
from graphstore._storage.connection.failures import FileChangedError, is_worth_waiting
from graphstore._storage.connection.row_stream import RowStream
from graphstore._storage.format import leftovers, migrate

Parameters: TypeAlias = Sequence[Any] | Mapping[str, Any]
T = TypeVar("T")

# An unfinished statement keeps one snapshot in view. Unlike BEGIN, it nests in anything.
_HOLD_SNAPSHOT = "SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3 FROM main.sqlite_master"


class Channel(ABC):
    """`label` names the database in messages, and `timeout` is how long to wait for a lock."""

    new_cursor: Callable[[sqlite3.Connection], sqlite3.Cursor] = sqlite3.Cursor

    def __init__(self, label: str, timeout: float) -> None:
        self.label, self.timeout = label, timeout
        self._readers = self._writers = 0
        self._streams: list[RowStream] = []  # The user's queries that are still running.

    @property
    @abstractmethod
    def connection(self) -> sqlite3.Connection: ...

    @abstractmethod
    def transaction(self, needs_store: bool, is_upkeep: bool) -> AbstractContextManager[None]:
        """The outermost block of a write. `Database.writing` explains the arguments."""

    @abstractmethod
    def impatient(self) -> AbstractContextManager[None]:
        """Give up at once on a lock."""

    @property
    def is_busy(self) -> bool:
        """Whether it is in the middle of a read or a transaction."""
        return bool(self._readers or self._writers or self._streams)

    @property
    def is_writing(self) -> bool:
        return bool(self._writers)

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Any]:
        """Run one statement to its end."""
        return self.retrying(self._all_rows, sql, parameters)

    def value(self, sql: str) -> Any:
        return self.rows(sql)[0][0]

    def start(
        self,
        sql: str,
        parameters: Parameters = (),
        new_cursor: Callable[[sqlite3.Connection], sqlite3.Cursor] | None = None,
    ) -> sqlite3.Cursor:
        """Run a statement up to its first row, waiting for locks."""
        deadline = None
        while True:
            connection, cursor = self.connection, None
            try:
                cursor = (new_cursor or self.new_cursor)(connection)
                return cursor.execute(sql, parameters)
            except sqlite3.Error as error:
                if cursor is not None:  # Or the traceback would keep its statement open.
                    with suppress(sqlite3.ProgrammingError):
                        cursor.close()
                deadline = deadline or time.monotonic() + self.timeout
                if not is_worth_waiting(error) or time.monotonic() >= deadline:
                    raise self.translated(error) from None
                time.sleep(0.002)

    def retrying(self, read: Callable[..., T], *arguments: Any) -> T:
        """Call `read`, and again if the file changed under it, unless it is part of more."""
        deadline = None
        while True:
            try:
                return read(*arguments)
            except FileChangedError:
                deadline = deadline or time.monotonic() + self.timeout
                if self.is_busy or time.monotonic() >= deadline:
                    raise

    def refuse_torn_read(self) -> None:  # noqa: B027
        """Call this after reading, and before believing what was read."""

    def translated(self, error: sqlite3.Error) -> BaseException:
        cause = failures.take_function_error() if "user-defined" in str(error) else None
        self.refuse_torn_read()
        return cause or failures.translated(error, self.label, self.timeout)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Everything in the block sees one committed state, and raises our errors."""
        hold = self.retrying(self.start, _HOLD_SNAPSHOT)
        self._readers += 1
        try:
            yield
        except sqlite3.Error as error:
            raise self.translated(error) from None
        except Exception:
            self.refuse_torn_read()
            raise
        finally:
            self._readers -= 1
            with suppress(sqlite3.ProgrammingError):  # The store was closed meanwhile.
                hold.close()
        self.refuse_torn_read()

    def free_for_writing(self) -> None:  # noqa: B027
        """Finish the user's queries that are running. Their rows wait for whoever reads them."""

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """A block inside another write."""
        connection = self.connection
        self._require_transaction(connection)
        with self._savepoint(connection):
            yield

    def version(self) -> str | None:
        """The store's format, or None where there is no store yet. A newer one raises."""
        table = migrate.VERSION_TABLE
        try:
            found = self.rows(f"SELECT version_num FROM {table}")
        except errors.QueryError as error:
            if not str(error).startswith("no such table"):
                raise
            return None
        version: str | None = found[0][0] if found else None
        if version not in (None, *migrate.REVISIONS):
            raise errors.NewerFormatError(
                f"{self.label} has the format {quoted(version)}, from a newer graphstore; "
                "upgrade graphstore to open it"
            )
        return version

    @contextmanager
    def _savepoint(self, connection: sqlite3.Connection) -> Iterator[None]:
        self.rows("SAVEPOINT _gs")
        self._writers += 1
        try:
            yield
            self._require_transaction(connection)
            self.rows("RELEASE _gs")
        except BaseException:
            # After a full disk or an interrupt, SQLite may have rolled everything back by itself.
            with suppress(sqlite3.ProgrammingError):  # The store was closed meanwhile.
                if connection.in_transaction:
                    sqlite3.Cursor(connection).execute("ROLLBACK TO _gs").execute("RELEASE _gs")
            raise
        finally:
            self._writers -= 1

    def _all_rows(self, sql: str, parameters: Parameters) -> list[Any]:
        try:
            rows = self.start(sql, parameters).fetchall()
        except sqlite3.Error as error:
            raise self.translated(error) from None
        self.refuse_torn_read()
        return rows

    def _bring_up_to_date(self) -> None:
        version = self.version()
        if version == migrate.REVISIONS[-1]:
            return
        if version is None:
            leftovers.clear(self.rows, self.label)
        try:
            for statement in migrate.new_store() if version is None else ():
                self.rows(statement)
            if self.version() != migrate.REVISIONS[-1]:
                migrate.upgrade(self.connection, self.new_cursor)
        except Exception as error:
            cause = self.translated(error) if isinstance(error, sqlite3.Error) else error
            if isinstance(cause, KeyboardInterrupt | MemoryError | OSError):
                raise cause from None
            work = "create a store in" if version is None else "upgrade"
            raise errors.MigrationError(
                f"could not {work} {self.label}, and left it as it was: {cause}"
            ) from error

    def _require_transaction(self, connection: sqlite3.Connection) -> None:
        with suppress(sqlite3.ProgrammingError):  # The store was closed meanwhile.
            if connection.in_transaction:
                return
        raise errors.TransactionLostError(
            "an earlier failure rolled this whole transaction back, unless the connection's "
            "owner ended it with a commit"
        )
