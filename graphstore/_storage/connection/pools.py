"""Where a thread gets its connection for the length of a call."""

import sqlite3
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from pathlib import Path

from graphstore._storage.connection.borrowed_channel import BorrowedChannel, Loan
from graphstore._storage.connection.channel import Channel
from graphstore._storage.connection.own_channel import OwnChannel
from graphstore.errors import UsageError

_MOST_SPARES = 8


class Pool(ABC):
    def __init__(self) -> None:
        self._lock, self._closed = threading.RLock(), False

    @abstractmethod
    def take(self, first: bool) -> Channel:
        """With `first`, it is the one that the user's temporary tables are on."""

    @abstractmethod
    def give_back(self, channel: Channel) -> None: ...

    def close(self) -> None:
        self._closed = True

    def _require_open(self) -> None:
        if self._closed:
            raise UsageError("the store is closed")


class OwnPool(Pool):
    """One connection serves all calls, but a thread that finds it taken gets another.

    So no reader waits for a writer. Only a scratch database cannot have a second connection.
    """

    def __init__(self, path: Path | None, label: str, read_only: bool, timeout: float) -> None:
        super().__init__()
        self.on_connect: list[Callable[[sqlite3.Connection], None]] = []
        equip = partial(_call_each, self.on_connect)
        self._new = partial(OwnChannel, path, label, read_only, timeout, equip)
        self._first, self._spares, self._is_scratch = self._new(), list[Channel](), path is None

    def take(self, first: bool) -> Channel:
        if self._lock.acquire(blocking=False):
            return self._first
        if first or self._is_scratch or self._first.is_a_copy:
            self._lock.acquire()
            return self._first
        self._require_open()
        try:
            return self._spares.pop()
        except IndexError:
            return self._new()

    def give_back(self, channel: Channel) -> None:
        if channel is self._first:
            self._lock.release()
        elif not self._closed and len(self._spares) < _MOST_SPARES:
            self._spares.append(channel)
        elif isinstance(channel, OwnChannel):
            channel.close()

    def close(self) -> None:
        with self._lock:
            super().close()
            while self._spares:
                self.give_back(self._spares.pop())
            self._first.close()


class BorrowedPool(Pool):
    """Threads take turns with the caller's connection, which is asked for anew at each call."""

    def __init__(self, lend: Callable[[], Loan]) -> None:
        super().__init__()
        self._lend = lend

    def take(self, first: bool) -> Channel:
        self._require_open()
        self._lock.acquire()
        try:
            return BorrowedChannel(self._lend())
        except BaseException:
            self._lock.release()
            raise

    def give_back(self, channel: Channel) -> None:
        self._lock.release()
        if isinstance(channel, BorrowedChannel):
            channel.loan.end()


def _call_each(calls: list[Callable[[sqlite3.Connection], None]], on: sqlite3.Connection) -> None:
    for call in calls:
        call(on)
