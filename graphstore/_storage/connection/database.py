"""One connection to a store: its transactions, its waiting and its format."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from graphstore import errors
from graphstore._common.messages import quoted, quoted_path
from graphstore._common.values import FilePath
from graphstore._storage.connection import files, links, statistics
from graphstore._storage.connection.failures import FileChangedError, is_worth_waiting, translated
from graphstore._storage.connection.row_stream import RowStream
from graphstore._storage.format import leftovers, migrate

Parameters: TypeAlias = Sequence[Any] | Mapping[str, Any]
T = TypeVar("T")

DEFAULT_TIMEOUT = 30.0

# An unfinished statement keeps one snapshot in view. Unlike BEGIN, it nests in anything.
_HOLD_SNAPSHOT = "SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3 FROM main.sqlite_master"


def _let_signals_through() -> None:
    """SQLite calls this now and then. Ctrl-C raises in it, which stops the statement."""


class Database:
    """A connection, opened on first use. Threads may share it: they take turns.

    No file is created before the first write, and no table before that write commits.
    """

    def __init__(
        self,
        path: FilePath | None,
        *,
        read_only: bool = False,
        timeout: float = DEFAULT_TIMEOUT,
    ) -> None:
        self._link: links.Link | None = None
        if not timeout >= 0:
            raise errors.UsageError("the timeout is a number of seconds, zero or more")
        self.path = None if path is None else Path(os.path.realpath(path))
        self.label = "the scratch database" if path is None else quoted_path(path)
        self.read_only = read_only or not (self.path is None or files.is_writable(self.path))
        self.timeout = timeout
        self.lock = threading.RLock()
        self.on_connect: Callable[[sqlite3.Connection], None] = lambda connection: None
        self.function_error: BaseException | None = None  # The driver hides what a function raised.
        self._closed = False
        self._readers = self._writers = 0
        self.advised: set[int] = set()  # Hashes of the queries whose plans have been looked at.
        self.approved: set[tuple[str, int]] = set()  # Writes that a guard passed, by schema.
        self._streams: list[RowStream] = []  # The user's queries that are still running.

    @classmethod
    def borrow(cls, connection: sqlite3.Connection) -> "Database":
        """Read through someone else's connection, which stays theirs to configure and close."""
        database = cls(None, read_only=True, timeout=0)
        database._link, database.label = links.BorrowedLink(connection), "the database"
        return database

    def close(self) -> None:
        with self.lock:
            self._closed = True
            self._disconnect()

    def __del__(self) -> None:
        self._disconnect()

    @property
    def exists(self) -> bool:
        return self.path is None or os.path.lexists(self.path)

    @property
    def busy_here(self) -> bool:
        """Whether this connection is in the middle of a read or a transaction."""
        return bool(self._readers or self._writers or self._streams)

    @property
    def connection(self) -> sqlite3.Connection:
        link = self._link
        if link is None or (link.is_outdated() and not self.busy_here):
            link = self._connect(create=False)
        return link.connection

    def require_file(self) -> None:
        """Connect now, and so raise for a file that is missing or is no database."""
        self._link = self._link or self._connect(create=False)

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Any]:
        """Run one statement to its end."""
        return self.retrying(self._all_rows, sql, parameters)

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        """The first value of the first row, or None."""
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    def start(
        self,
        sql: str,
        parameters: Parameters = (),
        new_cursor: Callable[[sqlite3.Connection], sqlite3.Cursor] = sqlite3.Cursor,
    ) -> sqlite3.Cursor:
        """Run a statement up to its first row, waiting for locks. Call it with `lock` held."""
        deadline = None
        while True:
            cursor = new_cursor(self.connection)
            try:
                return cursor.execute(sql, parameters)
            except sqlite3.Error as error:
                cursor.close()  # Or the traceback would keep its statement, and so the file, open.
                deadline = deadline or time.monotonic() + self.timeout
                if not is_worth_waiting(error) or time.monotonic() >= deadline:
                    raise self.translated(error) from None
                time.sleep(0.002)

    def retrying(self, read: Callable[..., T], *arguments: Any) -> T:
        """Call `read`, and again if the file changed under it, unless it is part of more."""
        deadline = None
        with self.lock:
            while True:
                try:
                    return read(*arguments)
                except FileChangedError:
                    deadline = deadline or time.monotonic() + self.timeout
                    if self.busy_here or time.monotonic() >= deadline:
                        raise

    def refuse_torn_read(self) -> None:
        """Call this after reading, and before believing what was read."""
        if self._link is not None and self._link.was_overwritten():
            raise FileChangedError(self.label) from None

    def translated(self, error: sqlite3.Error) -> BaseException:
        cause, self.function_error = self.function_error, None
        self.refuse_torn_read()
        return cause or translated(error, self.label, self.timeout)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Everything in the block sees one committed state, and raises our errors."""
        with self.lock:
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

    @contextmanager
    def streaming(self, start: Callable[[], RowStream]) -> Iterator[RowStream]:
        """Run a user's query with no leave to write, until its block ends or a write needs one."""
        with self.lock:
            if not self._streams:  # Setting this pragma breaks off whatever else is running.
                self.rows("PRAGMA query_only = ON")
            stream = None
            try:
                self._streams.append(stream := start())
                yield stream
            finally:
                if stream in self._streams:
                    self._streams.remove(stream)
                if stream is not None and not self._closed:
                    stream.close()
                if not (self._streams or self.read_only or self._closed):
                    self.rows("PRAGMA query_only = OFF")

    @contextmanager
    def authorizing(self, authorizer: Callable[..., int] | None) -> Iterator[None]:
        """SQLite asks `authorizer` about each statement that it compiles in the block."""
        connection = self.connection
        connection.set_authorizer(authorizer)
        self._readers += 1  # A renewed link would have no authorizer.
        try:
            yield
        finally:
            self._readers -= 1
            connection.set_authorizer(None)

    def free_for_writing(self) -> None:
        """Finish the user's queries that are running. Their rows wait for whoever reads them."""
        with self.lock:
            if self._streams:
                for stream in self._streams:
                    stream.set_aside()
                self._streams.clear()
                self.rows("PRAGMA query_only = OFF")

    @contextmanager
    def writing(self, *, needs_store: bool = True) -> Iterator[None]:
        """All or nothing. The outermost block takes the write lock; inner ones are savepoints."""
        with self.lock:
            self.require_writable()
            self.free_for_writing()
            connection = (self._link or self._connect(create=True)).connection
            outermost = not self._writers
            if not outermost:
                self._require_transaction(connection)
            elif self.path is not None and files.size_of(self.path) == 0:
                self._set_up_new_file()
            savepoint = None
            try:
                self._writers += 1
                self.rows("BEGIN IMMEDIATE" if outermost else "SAVEPOINT _gs")
                savepoint = not outermost
                if outermost and needs_store and self.path is not None:
                    self._bring_up_to_date()
                yield
                self._require_transaction(connection)
                if outermost and needs_store:
                    statistics.forget(self.rows)
                self.rows("COMMIT" if outermost else "RELEASE _gs")
            except BaseException:
                if outermost or savepoint:
                    _roll_back(connection, outermost)
                raise
            finally:
                self._writers -= 1

    @contextmanager
    def impatient(self) -> Iterator[None]:
        """Give up at once on a lock."""
        with self.lock:
            timeout, self.timeout = self.timeout, 0
            try:
                yield
            finally:
                self.timeout = timeout

    def require_writable(self) -> None:
        if self.read_only:
            raise errors.ReadOnlyError(
                f"{self.label} is read-only; it can be queried, and `save=False` stores nothing"
            )

    def refuse_as_plain_file(self, path: FilePath) -> None:
        """Writing over the database would destroy it, and even reading it would drop its locks."""
        if self.path is None:
            return
        same = os.path.realpath(path) in [f"{self.path}{end}" for end in ("", "-wal", "-shm")]
        with suppress(OSError):
            same = same or self.path.samefile(path)
        if same:
            raise errors.UsageError(f"{quoted_path(path)} is the store itself; name another file")

    def version(self) -> str | None:
        """The store's format, or None where there is no store yet. A newer one raises."""
        table = migrate.VERSION_TABLE
        if not self.exists or not self.rows("SELECT 1 FROM sqlite_master WHERE name = ?", [table]):
            return None
        version: str | None = self.value(f"SELECT version_num FROM {table}")
        if version not in (None, *migrate.REVISIONS):
            raise errors.NewerFormatError(
                f"{self.label} has the format {quoted(version)}, from a newer graphstore; "
                "upgrade graphstore to open it"
            )
        return version

    def open_store(self) -> bool:
        """Upgrade an older store, and tell whether there is a store at all."""
        version = self.version()
        if version not in (None, migrate.REVISIONS[-1]):
            with self.writing():
                pass
        return version is not None

    def _all_rows(self, sql: str, parameters: Parameters) -> list[Any]:
        try:
            rows = self.start(sql, parameters).fetchall()
        except sqlite3.Error as error:
            raise self.translated(error) from None
        self.refuse_torn_read()
        return rows

    def _connect(self, create: bool) -> links.Link:
        if self._closed:
            raise errors.UsageError("the store is closed")
        if not create and not self.exists:
            raise errors.MissingFileError(
                f"there is no file {self.label}; "
                "`store.load()` and `store.generate()` create a store"
            )
        # A reader who may not write cannot open a log that a writer is just creating or removing.
        deadline = time.monotonic() + min(self.timeout, 1)
        while True:
            try:
                return self._try_to_connect(create)
            except (errors.FileAccessError, FileChangedError):
                if not self.read_only or time.monotonic() >= deadline:
                    raise
                time.sleep(0.002)

    def _try_to_connect(self, create: bool) -> links.Link:
        self._disconnect()
        self._readers += 1  # The link must not be renewed while it is set up.
        try:
            link = self._link = links.open_link(self.path, create)
            self._equip(link.connection)
            if self.path is None:
                self._create_scratch_store()
                return link
            self._configure(self.path)
            if self.read_only and self.version() not in (None, migrate.REVISIONS[-1]):
                link = self._link = links.CopyLink(link)
                self._upgrade_copy(link.connection)
            return link
        except BaseException as error:
            try:
                if isinstance(error, sqlite3.Error):
                    raise self.translated(error) from None
                raise
            finally:
                self._disconnect()
        finally:
            self._readers -= 1

    def _equip(self, connection: sqlite3.Connection) -> None:
        connection.set_progress_handler(_let_signals_through, 1_000_000)
        self.on_connect(connection)

    def _create_scratch_store(self) -> None:
        from graphstore._storage.format import schema

        self.connection.executescript(f"BEGIN; {schema.script()}; COMMIT")

    def _configure(self, path: Path) -> None:
        self.rows("SELECT count(*) FROM sqlite_master")
        files.refuse_torn_page(path, self.value("PRAGMA page_size"))
        self.rows(f"PRAGMA query_only = {self.read_only}")
        self.rows("PRAGMA synchronous = FULL")
        self.rows("PRAGMA cache_size = -32000")  # In KiB.
        self.rows("PRAGMA journal_size_limit = 32000000")

    def _upgrade_copy(self, copy: sqlite3.Connection) -> None:
        self._equip(copy)
        self.rows("BEGIN")
        self._bring_up_to_date()
        statistics.forget(self.rows)
        self.rows("COMMIT")

    def _disconnect(self) -> None:
        link, self._link = self._link, None
        if link is not None:
            link.close()

    def _set_up_new_file(self) -> None:
        self.rows("PRAGMA page_size = 8192")
        self.rows("PRAGMA journal_mode = WAL")

    def _bring_up_to_date(self) -> None:
        version = self.version()
        if version == migrate.REVISIONS[-1]:
            return
        if version is None:
            leftovers.clear(self.rows, self.label)
        try:
            migrate.upgrade(self.connection)
        except Exception as error:
            cause = self.translated(error) if isinstance(error, sqlite3.Error) else error
            if isinstance(cause, KeyboardInterrupt | MemoryError | errors.FileAccessError):
                raise cause from None
            work = "create a store in" if version is None else "upgrade"
            raise errors.MigrationError(
                f"could not {work} {self.label}, and left it as it was: {cause}"
            ) from error

    def _require_transaction(self, connection: sqlite3.Connection) -> None:
        if self._closed or not connection.in_transaction:
            raise errors.QueryError("an earlier failure rolled this whole transaction back")


def _roll_back(connection: sqlite3.Connection, outermost: bool) -> None:
    """After a full disk or an interrupt, SQLite may have rolled everything back by itself."""
    with suppress(sqlite3.ProgrammingError):  # The store was closed meanwhile.
        if connection.in_transaction and outermost:
            connection.rollback()
        elif connection.in_transaction:
            connection.execute("ROLLBACK TO _gs")
            connection.execute("RELEASE _gs")
