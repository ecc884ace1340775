"""A cursor over a user's query, which can get out of the way of a write."""

import marshal
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import chain, islice
from typing import IO, Any, Self

_PAGE = 250
_MEMORY = 8 << 20  # Rows that are set aside go to a temporary file beyond this.


@contextmanager
def plain_text(connection: sqlite3.Connection) -> Iterator[None]:
    """Text is fetched as `str` in the block, whatever a caller has set on the connection."""
    theirs, connection.text_factory = connection.text_factory, str
    try:
        yield
    finally:
        connection.text_factory = theirs


class RowStream(sqlite3.Cursor):
    """Each page of rows is fetched within `checked()`, which may refuse it or explain a failure.

    An unfinished query would pin an old state of the file, and might meet rows that are written
    meanwhile. So before a write, `set_aside` finishes it, and keeps the rest of its rows.
    """

    def __init__(
        self, connection: sqlite3.Connection, checked: Callable[[], AbstractContextManager[None]]
    ) -> None:
        super().__init__(connection)
        self._checked = checked
        self._rows: Iterator[Any] = iter(())
        self._aside: IO[bytes] | None = None
        self.failure: Exception | None = None  # What stopped the query as it was set aside.

    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        super().execute(sql, parameters)
        self._discard()
        self._rows = chain.from_iterable(iter(self._next_page, []))
        return self

    def __iter__(self) -> Any:
        return self._rows

    def __next__(self) -> Any:
        return next(self._rows)

    def fetchone(self) -> Any:
        return next(self._rows, None)

    def fetchmany(self, size: int | None = None) -> list[Any]:
        return list(islice(self._rows, self.arraysize if size is None else size))

    def fetchall(self) -> list[Any]:
        return list(self._rows)

    def set_aside(self) -> None:
        from tempfile import SpooledTemporaryFile

        if self._aside is not None:
            return
        self._aside = SpooledTemporaryFile(_MEMORY)  # noqa: SIM115
        row_factory, self.row_factory = self.row_factory, None
        try:
            while page := self._fetch_page():
                marshal.dump(page, self._aside)
        except Exception as failure:
            self.failure = failure  # It belongs to whoever reads that far, and not to the write.
        except BaseException:
            self.failure = sqlite3.OperationalError("the query was interrupted")
            raise
        finally:
            self.row_factory = row_factory
            self._aside.seek(0)

    def close(self) -> None:
        self._discard()
        self._rows = iter(super().fetchone, None)  # From now on, that raises as any cursor does.
        super().close()

    def _fetch_page(self) -> list[Any]:
        with self._checked(), plain_text(self.connection):
            return super().fetchmany(_PAGE)

    def _next_page(self) -> list[Any]:
        if self._aside is None:
            return self._fetch_page()
        try:
            page: list[Any] = marshal.load(self._aside)
        except EOFError:
            if self.failure is not None:
                raise self.failure from None
            return []
        return page if self.row_factory is None else [self.row_factory(self, r) for r in page]

    def _discard(self) -> None:
        if self._aside is not None:
            self._aside.close()
        self._aside = self.failure = None
