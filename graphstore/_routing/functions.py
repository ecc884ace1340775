"""The SQL functions: `gs_distance`, `gs_path`, `gs_route`, `gs_reach` and `gs_nearest`."""

import copy
import json
import sqlite3
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from graphstore._common.messages import logger
from graphstore._common.values import NodeText, SqlValue
from graphstore._storage.connection import failures, origins
from graphstore._storage.connection.database import Database
from graphstore._storage.connection.pools import OwnPool
from graphstore._storage.format import migrate
from graphstore._storage.format.names import decoded, encoded, to_json
from graphstore._storage.views.named import GraphRef
from graphstore.errors import NodeNotFoundError, NotAStoreError, UsageError

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine
    from sqlalchemy.orm import Session, scoped_session

    from graphstore._routing.router import Router

    Registrable: TypeAlias = (
        sqlite3.Connection | Engine | Connection | Session | scoped_session[Any]
    )

T = TypeVar("T")


class Functions:
    """The functions of a store or a connection. `last_error` is what the last failure raised."""

    def __init__(self, db: Database, report: Callable[[BaseException], None] | None = None) -> None:
        self._db, self._report = db, report
        self._routers: dict[str, Router] = {}
        self._doubted: set[str] = set()
        self.last_error: BaseException | None = None

    def distance(self, graph: str, source: SqlValue, target: SqlValue) -> SqlValue:
        return _asked(self._router(graph).distance, source, target)

    def path(self, graph: str, source: SqlValue, target: SqlValue) -> SqlValue:
        path = _asked(self._router(graph).path, source, target)
        return None if path is None else _as_json(to_json(path))

    def route(self, graph: str, source: SqlValue, target: SqlValue) -> SqlValue:
        from graphstore._routing.streets import as_objects

        self._require_upgraded("gs_route")
        rows = _asked(self._router(graph).edges, source, target)
        return None if rows is None else _as_json(as_objects(rows))

    def reach(self, graph: str, source: SqlValue, cutoff: Any) -> SqlValue:
        reached = _asked(partial(self._router(graph).reach, cutoff=cutoff), source)
        return _as_json([{"node": to_json(node), "distance": d} for node, d in reached.items()])

    def nearest(self, graph: str, x: SqlValue, y: SqlValue) -> SqlValue:
        from graphstore._storage.snapshots import places, snapping

        self._require_upgraded("gs_nearest")
        reader = GraphRef(graph).open(self._db)
        located = places.read(reader, may_write=False).required(reader.title)
        (node,), doubt = snapping.nearest(located, [x], [y])
        if doubt and graph not in self._doubted:  # A whole column may be swapped.
            self._doubted.add(graph)
            logger.warning("%s", doubt)
        stored: SqlValue = encoded(node)
        return stored

    def call(self, name: str, *arguments: SqlValue) -> SqlValue:
        """What SQLite calls. A fourth argument is the answer for a node that the graph lacks."""
        if None in arguments[:3]:
            return None
        try:
            with self._db.turn():
                answer: SqlValue = getattr(self, name)(*arguments[:3])
            return answer
        except BaseException as error:
            if isinstance(error, NodeNotFoundError) and len(arguments) == 4:
                return arguments[3]
            self.last_error = _without_frames(error)
            failures.keep_function_error(self.last_error)
            if self._report is not None:
                self._report(self.last_error)
            raise

    def _router(self, graph: str) -> "Router":
        if graph not in self._routers:
            from graphstore._routing.router import Router

            # A router reads only what every format has, so an older store needs no upgrade.
            if self._db.version() is None:
                raise NotAStoreError(f"{self._db.label} holds no graphs")
            self._routers[graph] = Router(self._db, GraphRef(graph), may_write=False)
        return self._routers[graph]

    def _require_upgraded(self, function: str) -> None:
        if self._db.version() in migrate.REVISIONS[:-1]:
            raise UsageError(f"{function} needs the newer format; open a GraphStore on it once")


def _asked(question: Callable[..., T], *nodes: SqlValue) -> T:
    """A user's column may hold 7 where the graph has "7", or the other way round."""
    try:
        return question(*map(decoded, nodes))
    except NodeNotFoundError as error:
        spellings = [[decoded(n), NodeText(n) if type(n) is str else str(n)] for n in nodes]
        for others in islice(product(*spellings), 1, None):
            with suppress(NodeNotFoundError):
                return question(*others)
        raise error from None


def _as_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _without_frames(error: BaseException) -> BaseException:
    """A copy that is safe to keep: the frames of a traceback would keep the connection alive."""
    bare = copy.copy(error)
    bare.__traceback__ = bare.__context__ = bare.__cause__ = None
    return bare


def _install(connection: sqlite3.Connection, functions: Functions) -> None:
    for name, count in [("nearest", 3), *product(("distance", "path", "route", "reach"), (3, 4))]:
        connection.create_function(f"gs_{name}", count, partial(Functions.call, functions, name))


def _log(error: BaseException) -> None:
    logger.error("%s", str(error))


def _lend_to(connection: sqlite3.Connection, report: Callable[[BaseException], None]) -> Functions:
    functions = Functions(Database.borrow(origins.lender_while_calling(connection)), report)
    _install(connection, functions)
    return functions


def for_store(db: Database) -> Functions:
    """Give each connection that `db` opens the functions, for as long as the result lives."""
    functions = Functions(db)
    if isinstance(db.pool, OwnPool):
        weak = weakref.proxy(functions)  # The collector cannot see a cycle through SQLite.
        db.pool.on_connect.append(partial(_install, functions=weak))
    return functions


def _are_on(connection: sqlite3.Connection) -> bool:
    with suppress(sqlite3.OperationalError):
        return bool(sqlite3.Cursor(connection).execute("SELECT gs_path(NULL, 0, 0, 0)").fetchall())
    return False


def provide(connection: sqlite3.Connection) -> None:
    """Give a borrowed connection the functions, unless it has them."""
    if not _are_on(connection):
        _lend_to(connection, _log)


class EngineFunctions:
    """The functions of all the connections of an engine, with the `last_error` of any."""

    def __init__(self, engine: Any) -> None:
        from sqlalchemy import event

        self.last_error: BaseException | None = None
        event.listen(engine, "checkout", self._equip)  # It meets those that are open already, too.
        event.listen(engine, "handle_error", self._explain)

    def _equip(self, connection: sqlite3.Connection, record: Any, _: object) -> None:
        if record.info.get(__name__) is not self:
            with suppress(sqlite3.OperationalError):  # It has the functions, and is using them.
                _lend_to(connection, self._note)
                record.info[__name__] = self

    def _note(self, error: BaseException) -> None:
        self.last_error = error
        _log(error)

    def _explain(self, context: Any) -> None:
        is_ours = "user-defined" in str(context.original_exception)
        if is_ours and context.sqlalchemy_exception and (cause := failures.take_function_error()):
            context.sqlalchemy_exception.add_detail(str(cause))


_of_engines: weakref.WeakKeyDictionary[object, EngineFunctions] = weakref.WeakKeyDictionary()


def register(connection: "Registrable") -> Functions | EngineFunctions:
    """Add `gs_distance` and the other SQL functions to your own connection to a store.

    Python's `sqlite3` reports every failure of a function in the same words. The cause is logged,
    and kept as `last_error` on the object returned. SQLAlchemy's errors include it.

    :param connection: An `sqlite3.Connection`; or SQLAlchemy's `Engine`, for every connection of
        its pool. A `Connection` or a `Session` stands for its engine.
    """
    if isinstance(connection, sqlite3.Connection):
        return _lend_to(connection, _log)
    engine = origins.engine_of(connection)
    if engine not in _of_engines:
        _of_engines[engine] = EngineFunctions(engine)
    if (held := origins.connection_in_use(connection)) is not None:
        provide(held)
    return _of_engines[engine]
