"""`gs_distance` and `gs_path`, the SQL functions."""

import copy
import json
import sqlite3
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from graphstore._common.messages import logger
from graphstore._common.values import NodeText
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, to_json
from graphstore.errors import NodeNotFoundError, NotAStoreError

if TYPE_CHECKING:
    from graphstore._routing.router import Router


class Functions:
    """The functions of one connection. `last_error` is what the latest failed call raised."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._routers: dict[str, Router] = {}
        self.last_error: BaseException | None = None

    def _distance(self, graph: str, source: Any, target: Any) -> Any:
        return _asked(self._router(graph).distance, source, target)

    def _path(self, graph: str, source: Any, target: Any) -> str | None:
        path = _asked(self._router(graph).path, source, target)
        return None if path is None else json.dumps(to_json(path), separators=(",", ":"))

    def _router(self, graph: str) -> "Router":
        if graph not in self._routers:
            from graphstore._routing.router import Router

            # A router reads only what every format has, so an older store needs no upgrade.
            if self._db.version() is None:
                raise NotAStoreError(f"{self._db.label} holds no graphs")
            self._routers[graph] = Router(self._db, graph, may_write=False)
        return self._routers[graph]


def _asked(question: Callable[[Any, Any], Any], source: Any, target: Any) -> Any:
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


def _install(connection: sqlite3.Connection, functions: Functions, loud: bool) -> None:
    def function(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(graph: Any, source: Any, target: Any) -> Any:
            if graph is None or source is None or target is None:
                return None
            caller = functions._db.connection
            text_factory, caller.text_factory = caller.text_factory, str
            try:
                return method(functions, graph, source, target)
            except BaseException as error:
                functions.last_error = functions._db.function_error = _without_frames(error)
                if loud:
                    logger.error("%s", str(error))
                raise
            finally:
                caller.text_factory = text_factory

        return call

    connection.create_function("gs_distance", 3, function(Functions._distance))
    connection.create_function("gs_path", 3, function(Functions._path))


def for_store(db: Database) -> Functions:
    """Give each connection of `db` the functions, for as long as the returned object lives."""
    functions = Functions(db)
    weak = weakref.proxy(functions)  # The collector cannot see a cycle that runs through SQLite.
    db.on_connect = lambda connection: _install(connection, weak, loud=False)
    return functions


def register(connection: sqlite3.Connection) -> Functions:
    """Add `gs_distance` and `gs_path` to your own connection to a store.

    Python's `sqlite3` reports every failure of a function in the same words. The cause is logged,
    and kept as `last_error` on the object returned.
    """
    functions = Functions(Database.borrow(connection))
    _install(connection, functions, loud=True)
    return functions
