"""SQLite's error codes as graphstore's errors."""

import re
import sqlite3
import threading

from graphstore import errors

_NO_ROOM = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR_WRITE,
    sqlite3.SQLITE_IOERR_FSYNC,
    sqlite3.SQLITE_IOERR_SHMSIZE,
    sqlite3.SQLITE_IOERR_TRUNCATE,
)
# A reader who may not write meets these while a writer is setting the log's index up.
_NOT_YET = (sqlite3.SQLITE_READONLY_RECOVERY, sqlite3.SQLITE_READONLY_CANTINIT)


class FileChangedError(errors.StoreBusyError):
    """A writer changed the file under a reader who could take no lock."""

    def __init__(self, label: str) -> None:
        super().__init__(
            f"{label} changed while it was read; try again. Without permission to write the "
            "file and its folder, a reader cannot make writers wait"
        )

    def __reduce__(self) -> tuple[object, ...]:
        return errors.StoreBusyError, self.args


_functions = threading.local()


def keep_function_error(error: BaseException) -> None:
    """The driver hides what an SQL function raised, so that is kept for the same thread to find."""
    _functions.error = error


def take_function_error() -> BaseException | None:
    error: BaseException | None = vars(_functions).pop("error", None)
    return error


def is_worth_waiting(error: sqlite3.Error) -> bool:
    code = getattr(error, "sqlite_errorcode", 0)
    return code_of(error) == sqlite3.SQLITE_BUSY or code in _NOT_YET


def code_of(error: BaseException) -> int:
    """SQLite's primary result code, or 0."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def damaged(label: str, why: object) -> errors.DamagedStoreError:
    return errors.DamagedStoreError(f"{label} is damaged or truncated ({why}); restore a backup")


def remains(label: str, table: str) -> errors.DamagedStoreError:
    return errors.DamagedStoreError(
        f"{label} holds only remains of a store: its table {table} was dropped, perhaps by an "
        "application's migration. Restore a backup, or load the graphs again"
    )


def not_sqlite(label: str) -> errors.NotAStoreError:
    return errors.NotAStoreError(f"{label} is not an SQLite database; it was left as it is")


def translated(error: sqlite3.Error, label: str, timeout: float) -> BaseException:
    """The error to raise in place of the driver's. `label` names the file."""
    if isinstance(error, errors.GraphStoreError):
        return error
    if getattr(error, "sqlite_errorcode", 0) in _NO_ROOM:
        return errors.DiskFullError(
            f"cannot write {label}: the disk is full, or a size limit was reached ({error}); "
            "nothing was changed"
        )
    match code_of(error):
        case sqlite3.SQLITE_INTERRUPT:
            return KeyboardInterrupt()
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return errors.StoreBusyError(
                f"{label} is busy: another connection kept it locked for {timeout:g} s; "
                "try again, or wait longer with `timeout=`"
            )
        case sqlite3.SQLITE_READONLY:
            return errors.ReadOnlyError(f"{label} is read-only")
        case sqlite3.SQLITE_CORRUPT:
            return damaged(label, error)
        case sqlite3.SQLITE_NOTADB:
            return not_sqlite(label)
        case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM | sqlite3.SQLITE_IOERR:
            return errors.FileAccessError(f"cannot use {label}: {error}")
    if missing := re.fullmatch(r"no such table: main\.(_gs_\w+)", str(error)):
        return remains(label, missing[1])
    if str(error) == "no such table: _gs_graphs":
        return errors.GraphNotFoundError(f"{label} holds no graphs; they may have been rolled back")
    refusal = errors.QueryError(str(error))
    vars(refusal).update(vars(error))  # Its `sqlite_errorcode` and `sqlite_errorname`.
    return refusal
