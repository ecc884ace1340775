"""A connection that graphstore opens, configures and commits."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from graphstore import errors
from graphstore._storage.connection import files, links, statistics
from graphstore._storage.connection.channel import Channel
from graphstore._storage.connection.failures import FileChangedError
from graphstore._storage.connection.row_stream import RowStream
from graphstore._storage.format import migrate

_CACHE = "PRAGMA cache_size = -32000"  # In KiB.


def _let_signals_through() -> None:
    """SQLite calls this now and then. Ctrl-C raises in it, which stops the statement."""


class OwnChannel(Channel):
    """It connects on first use. No file is created before the first write, and no table before
    that write commits. With no path, it has a scratch database to itself.
    """

    def __init__(
        self,
        path: Path | None,
        label: str,
        read_only: bool,
        timeout: float,
        on_connect: Callable[[sqlite3.Connection], None],
    ) -> None:
        self._link: links.Link | None = None
        super().__init__(label, timeout)
        self._path, self._read_only, self._on_connect = path, read_only, on_connect
        self.approved: set[tuple[str, int]] = set()  # Writes that a guard passed, by schema.
        self._closed = False

    def close(self) -> None:
        self._closed = True
        self._disconnect()

    def __del__(self) -> None:
        self._disconnect()

    @property
    def connection(self) -> sqlite3.Connection:
        link = self._link
        if link is None or (link.is_outdated() and not self.is_busy):
            link = self._connect(create=False)
        return link.connection

    def refuse_torn_read(self) -> None:
        if self._link is not None and self._link.was_overwritten():
            raise FileChangedError(self.label) from None

    @contextmanager
    def streaming(self, start: Callable[[], RowStream]) -> Iterator[RowStream]:
        """Run a user's query with no leave to write, until its block ends or a write needs one."""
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
            if not (self._streams or self._read_only or self._closed):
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
        if self._streams:
            for stream in self._streams:
                stream.set_aside()
            self._streams.clear()
            self.rows("PRAGMA query_only = OFF")

    @contextmanager
    def transaction(self, needs_store: bool, is_upkeep: bool) -> Iterator[None]:
        connection = (self._link or self._connect(create=True)).connection
        if is_new := self._path is not None and files.size_of(self._path) == 0:
            self.rows("PRAGMA page_size = 8192")
        try:
            self._writers += 1
            self.rows("BEGIN IMMEDIATE")
            if needs_store and self._path is not None:
                self._bring_up_to_date()
            yield
            self._require_transaction(connection)
            if needs_store and statistics.forget(self.rows):
                statistics.announce(self.rows)
            if is_new:
                self._commit_new_file()
            else:
                self.rows("COMMIT")
        except BaseException:
            with suppress(sqlite3.ProgrammingError):  # The store was closed meanwhile.
                connection.rollback()
            raise
        finally:
            self._writers -= 1

    @contextmanager
    def impatient(self) -> Iterator[None]:
        timeout, self.timeout = self.timeout, 0
        try:
            yield
        finally:
            self.timeout = timeout

    def _commit_new_file(self) -> None:
        """It gets its write-ahead log only now, or every page would have been written twice."""
        self.rows("PRAGMA locking_mode = EXCLUSIVE")  # Nobody gets in between the two steps.
        try:
            self.rows("COMMIT")
        finally:
            self.rows("PRAGMA locking_mode = NORMAL")
        with suppress(errors.GraphStoreError):  # The write has succeeded, whatever this does.
            self.rows("PRAGMA journal_mode = WAL")

    def _connect(self, create: bool) -> links.Link:
        if self._closed:
            raise errors.UsageError("the store is closed")
        if not (create or self._path is None or os.path.lexists(self._path)):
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
                if not self._read_only or time.monotonic() >= deadline:
                    raise
                time.sleep(0.002)

    def _try_to_connect(self, create: bool) -> links.Link:
        self._disconnect()
        self._readers += 1  # The link must not be renewed while it is set up.
        try:
            link = self._link = links.open_link(self._path, create)
            self._equip(link.connection)
            if self._path is None:
                self.rows(_CACHE)
                link.connection.executescript(f"BEGIN; {''.join(migrate.new_store())} COMMIT")
                return link
            self._configure(self._path)
            if self._read_only and self.version() not in (None, migrate.REVISIONS[-1]):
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

    @property
    def is_a_copy(self) -> bool:
        """Whether it reads an upgraded copy of the file, which is dear to make twice."""
        return isinstance(self._link, links.CopyLink)

    def _equip(self, connection: sqlite3.Connection) -> None:
        connection.set_progress_handler(_let_signals_through, 1_000_000)
        self._on_connect(connection)

    def _configure(self, path: Path) -> None:
        self.rows("SELECT count(*) FROM sqlite_master")
        files.refuse_torn_page(path, self.value("PRAGMA page_size"))
        self.rows(f"PRAGMA query_only = {self._read_only}")
        self.rows("PRAGMA synchronous = FULL")
        self.rows(_CACHE)
        self.rows("PRAGMA journal_size_limit = 32000000")

    def _upgrade_copy(self, copy: sqlite3.Connection) -> None:
        self._equip(copy)
        self.rows("BEGIN")
        self._bring_up_to_date()
        if statistics.forget(self.rows):
            statistics.announce(self.rows)
        self.rows("COMMIT")

    def _disconnect(self) -> None:
        link, self._link = self._link, None
        if link is not None:
            link.close()
