"""`gs_distance` and `gs_path`, the SQL functions."""

import copy
import json
import sqlite3
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from graphstore._common.messages import logger
from graphstore._common.values import Node, NodeText, SqlValue
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, to_json
from graphstore.errors import NodeNotFoundError, NotAStoreError

if TYPE_CHECKING:
    from graphstore._routing.router import Router

T = TypeVar("T")


class Functions:
    """The functions of one connection. `last_error` is what the latest failed call raised."""

    def __init__(self, db: Database, logs_errors: bool = False) -> None:
        self._db, self._logs_errors = db, logs_errors
        self._routers: dict[str, Router] = {}
        self.last_error: BaseException | None = None

    def distance(self, graph: str, source: SqlValue, target: SqlValue) -> SqlValue:
        return _asked(self._router(graph).distance, source, target)

    def path(self, graph: str, source: SqlValue, target: SqlValue) -> SqlValue:
        path = _asked(self._router(graph).path, source, target)
        return None if path is None else json.dumps(to_json(path), separators=(",", ":"))

    def call(self, name: str, *arguments: SqlValue) -> SqlValue:
        """What SQLite calls. The driver hides a function's error, so it is kept."""
        if None in arguments:
            return None
        caller = self._db.connection
        text_factory, caller.text_factory = caller.text_factory, str
        try:
            answer: SqlValue = getattr(self, name)(*arguments)
            return answer
        except BaseException as error:
            self.last_error = self._db.function_error = _without_frames(error)
            if self._logs_errors:
                logger.error("%s", str(error))
            raise
        finally:
            caller.text_factory = text_factory

    def _router(self, graph: str) -> "Router":
        if graph not in self._routers:
            from graphstore._routing.router import Router
            from graphstore._storage.views.named import GraphRef

            # A router reads only what every format has, so an older store needs no upgrade.
            if self._db.version() is None:
                raise NotAStoreError(f"{self._db.label} holds no graphs")
            self._routers[graph] = Router(self._db, GraphRef(graph), may_write=False)
        return self._routers[graph]


def _asked(question: Callable[[Node, Node], T], source: SqlValue, target: SqlValue) -> T:
    """A user's column may hold 7 where the graph has "7", or the other way round."""
    try:
        return question(decoded(source), decoded(target))
    except NodeNotFoundError as error:
        ends = [
            [decoded(end), *([NodeText(end)] if type(end) is str else [str(end)])]
            for end in (source, target)
        ]
        for one, other in ((0, 1), (1, 0), (1, 1)):
            with suppress(NodeNotFoundError):
                return question(ends[0][one], ends[1][other])
        raise error from None


def _without_frames(error: BaseException) -> BaseException:
    """A copy that is safe to keep: the frames of a traceback would keep the connection alive."""
    bare = copy.copy(error)
    bare.__traceback__ = bare.__context__ = bare.__cause__ = None
    return bare


def _install(connection: sqlite3.Connection, functions: Functions) -> None:
    for name in ("distance", "path"):
        connection.create_function(f"gs_{name}", 3, partial(Functions.call, functions, name))


def for_store(db: Database) -> Functions:
    """Give each connection of `db` the functions, for as long as the returned object lives."""
    functions = Functions(db)
    weak = weakref.proxy(functions)  # The collector cannot see a cycle that runs through SQLite.
    db.on_connect = lambda connection: _install(connection, weak)
    return functions


def register(connection: sqlite3.Connection) -> Functions:
    """Add `gs_distance` and `gs_path` to your own connection to a store.

    Python's `sqlite3` reports every failure of a function in the same words. The cause is logged,
    and kept as `last_error` on the object returned.
    """
    functions = Functions(Database.borrow(connection), logs_errors=True)
    _install(connection, functions)
    return functions
