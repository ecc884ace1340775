"""A store's database, as the rest of graphstore sees it. Threads may share one."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from graphstore import errors
from graphstore._common.messages import quoted_path
from graphstore._common.values import FilePath
from graphstore._storage.connection import borrowed_channel, files
from graphstore._storage.connection.borrowed_channel import Loan
from graphstore._storage.connection.channel import Channel, Parameters
from graphstore._storage.connection.pools import BorrowedPool, OwnPool, Pool
from graphstore._storage.format import migrate

T = TypeVar("T")

DEFAULT_TIMEOUT = 30.0


class _Held(threading.local):
    channel: Channel | None = None


class Database:
    """Each call runs on the connection that its thread holds for a `turn`, or else takes one.

    `path` is None for a scratch database, and for a borrowed connection.
    """

    def __init__(
        self,
        path: FilePath | None,
        *,
        read_only: bool = False,
        timeout: float = DEFAULT_TIMEOUT,
        pool: Pool | None = None,
    ) -> None:
        if not timeout >= 0:
            raise errors.UsageError("the timeout is a number of seconds, zero or more")
        self.path = None if path is None else Path(os.path.realpath(path))
        self.label = "the scratch database" if path is None else quoted_path(path)
        self.read_only = read_only or not (self.path is None or files.is_writable(self.path))
        self.timeout, self.is_borrowed = timeout, pool is not None
        self.pool = pool or OwnPool(self.path, self.label, self.read_only, timeout)
        self.advised: set[int] = set()  # Hashes of the queries whose plans have been looked at.
        self.has_temporary_tables = False  # Or attached databases, on the first connection.
        self.followed_at: int | None = None  # A version of the schema that had all its triggers.
        self._held, self._write_lock = _Held(), threading.Lock()

    @classmethod
    def borrow(cls, lend: Callable[[], Loan], *, read_only: bool = False) -> Self:
        database = cls(None, read_only=read_only, pool=BorrowedPool(lend))
        database.label = borrowed_channel.LABEL
        return database

    def close(self) -> None:
        self.pool.close()

    @property
    def exists(self) -> bool:
        return self.path is None or os.path.lexists(self.path)

    @property
    def is_scratch(self) -> bool:
        return self.path is None and not self.is_borrowed

    @property
    def connection(self) -> sqlite3.Connection:
        """Use it within a `turn`."""
        with self.turn() as channel:
            return channel.connection

    def file(self) -> Path | None:
        """Its path, even on a borrowed connection."""
        name = self.rows("PRAGMA database_list")[0][2] if self.is_borrowed else None
        return Path(os.path.realpath(name)) if name else self.path

    @contextmanager
    def turn(self, *, first: bool = False) -> Iterator[Channel]:
        """All calls in the block use one connection, and no other thread does."""
        if self._held.channel is not None:
            yield self._held.channel
            return
        channel = self._held.channel = self.pool.take(first)
        try:
            yield channel
        finally:
            self._held.channel = None
            self.pool.give_back(channel)

    def require_file(self) -> None:
        """Connect now, and so raise for a file that is missing or is no database."""
        self.rows("SELECT 1")

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Any]:
        """Run one statement to its end. It takes its turn by hand, since microseconds count."""
        held = self._held
        if held.channel is not None:
            return held.channel.rows(sql, parameters)
        channel = held.channel = self.pool.take(False)
        try:
            return channel.rows(sql, parameters)
        finally:
            held.channel = None
            self.pool.give_back(channel)

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        """The first value of the first row, or None."""
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    def start(self, sql: str, parameters: Parameters = ()) -> sqlite3.Cursor:
        """Run a statement up to its first row, within a `turn`."""
        assert self._held.channel is not None
        return self._held.channel.start(sql, parameters)

    def retrying(self, read: Callable[..., T], *arguments: Any) -> T:
        """Call `read`, and again if the file changed under it, unless it is part of more."""
        with self.turn() as channel:
            return channel.retrying(read, *arguments)

    def refuse_torn_read(self) -> None:
        """Call this within a `reading`, before anything that was read leaves for good."""
        with self.turn() as channel:
            channel.refuse_torn_read()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Everything in the block sees one state, and raises our errors."""
        with self.turn() as channel, channel.reading():
            yield

    @contextmanager
    def writing(self, *, needs_store: bool = True, is_upkeep: bool = False) -> Iterator[None]:
        """All or nothing. The outermost block takes the write lock; inner ones are savepoints.

        `is_upkeep`: the user did not ask to write. Such a block begins no transaction on a borrowed
        connection that the user would have to end.
        """
        self.require_writable()
        with self.turn() as channel:
            channel.free_for_writing()
            if channel.is_writing:
                with channel.savepoint():
                    yield
            else:
                with self._write_lock, channel.transaction(needs_store, is_upkeep):
                    yield

    def write_if_easy(self, write: Callable[[], object]) -> bool:
        """Do some upkeep, unless that would mean waiting or failing. Tells whether it was done."""
        with self.turn() as channel:
            if self.read_only or channel.is_busy or self._write_lock.locked():
                return False
            with (
                suppress(errors.StoreBusyError, errors.FileAccessError, errors.GraphNotFoundError),
                channel.impatient(),
            ):
                with self.writing(is_upkeep=True):
                    write()
                return True
        return False

    def require_writable(self) -> None:
        if self.read_only:
            raise errors.ReadOnlyError(
                f"{self.label} is read-only; it can be queried, and `save=False` stores nothing"
            )

    def refuse_as_plain_file(self, path: FilePath) -> None:
        """Writing over the database would destroy it, and even reading it would drop its locks."""
        if (own := self.file()) is None:
            return
        same = os.path.realpath(path) in [f"{own}{end}" for end in ("", "-wal", "-shm")]
        with suppress(OSError):
            same = same or own.samefile(path)
        if same:
            raise errors.UsageError(f"{quoted_path(path)} is the store itself; name another file")

    def version(self) -> str | None:
        """The store's format, or None where there is no store yet. A newer one raises."""
        with self.turn() as channel:
            return channel.version() if self.exists else None

    def open_store(self, create: bool = False) -> bool:
        """Upgrade an older store, or perhaps create one, and tell whether there is a store."""
        version = self.version()
        if version is None and not (create and not self.read_only):
            return False
        if version != migrate.REVISIONS[-1]:
            if self.read_only:
                raise errors.ReadOnlyError(
                    f"{self.label} has an older format; open it once with permission to write, "
                    "or read it by its path"
                )
            with self.writing(is_upkeep=True):
                pass
        return True
