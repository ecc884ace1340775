"""The store: the one door to everything. Each method imports its machinery on first use."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self, TextIO

from graphstore._api.result import Result
from graphstore._common.messages import Progress, no_progress, quoted
from graphstore._common.rows import Rows
from graphstore._routing import functions
from graphstore._storage.connection.database import DEFAULT_TIMEOUT, Database, Parameters
from graphstore._storage.graphs import registry
from graphstore._storage.queries import query
from graphstore._storage.results import results
from graphstore._storage.sqlite_graph import SQLiteGraph
from graphstore._storage.upkeep import removal
from graphstore.errors import NotAStoreError, UsageError

if TYPE_CHECKING:
    from graphstore._routing.router import Router
    from graphstore._routing.summary import IndexSummary

_Path = str | os.PathLike[str]


class GraphStore:
    """Named graphs and their results, in one SQLite file that may hold other tables too.

    A writer waits `timeout` seconds for another. With `create=False`, neither a file nor a table
    is made before the first graph is. Threads may share a store; they take turns with it.

    >>> with GraphStore(":memory:") as store:
    ...     roads = store.load("roads", [("a", "b", 2), ("b", "c", 3)])
    ...     result = store.run("roads", "sssp", source="a", name="from_a")
    ...     store.sql("SELECT max(distance) FROM gs_distances WHERE result = ?", ["from_a"])
    [(5,)]
    """

    def __init__(
        self,
        path: _Path,
        *,
        read_only: bool = False,
        timeout: float = DEFAULT_TIMEOUT,
        create: bool = True,
    ) -> None:
        if not os.fspath(path):
            raise UsageError("the store needs the name of a file")
        file = None if path == ":memory:" else path
        self._file = Database(file, read_only=read_only, timeout=timeout)
        self._functions = functions.for_store(self._file)
        try:
            self._has_store = self._file.open_store()
            if read_only:
                self._file.connection  # noqa: B018  (A missing file fails here.)
            elif (
                create and not self._has_store and not (self._file.read_only and self._file.exists)
            ):
                with self._file.writing():
                    pass
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<GraphStore {self._file.label}>"

    def close(self) -> None:
        """Close the file. Its graphs, results and routers stop working."""
        self._file.close()

    def graphs(self) -> list[SQLiteGraph]:
        """Every graph, in the order of their names."""
        return [SQLiteGraph._stored(self._db, info) for info in registry.everything(self._db)]

    def graph(self, name: str) -> SQLiteGraph:
        """A stored graph. Raises `GraphNotFoundError`."""
        return SQLiteGraph._stored(self._db, registry.named(self._db, name))

    def create_graph(
        self, name: str, directed: bool = False, *, replace: bool = False
    ) -> SQLiteGraph:
        """An empty graph, to be built edge by edge."""
        db = self._file
        registry.check_name(name, "graph")
        with db.writing():
            if replace and (old := registry.find(db, name)):
                removal.clear(db, old, bool(directed))
                registry.record(db, old.id, registry.Change())
            else:
                registry.create(db, name, directed)
        return self.graph(name)

    def load(
        self, name: str, edges: Any = None, *, progress: Progress = no_progress, **options: Any
    ) -> SQLiteGraph:
        """Load a graph in one transaction, and return it with its `load_summary`.

        `edges` is a path or several, an open file, an iterable of edges or tuples, a pandas,
        Polars or Arrow table, a SciPy sparse matrix, or a graph, be it ours or NetworkX's.
        The options are the flags of `graphstore load`: `directed=False`, `weight_col="time"`.
        """
        from graphstore._loading.load import load
        from graphstore._loading.options import LoadOptions

        return load(self._file, name, edges, LoadOptions.of(options), progress)

    def generate(
        self, name: str, kind: str, nodes: int = 100, *, replace: bool = False, **options: Any
    ) -> SQLiteGraph:
        """Store a generated graph.

        The options are `edges`, `split`, `directed`, `weights` and `seed`, as on the command line.
        """
        from graphstore._loading.generated import load_generated

        return load_generated(self._file, name, kind, nodes, replace, **options)

    def drop_graph(self, name: str) -> int:
        """Remove a graph and its results, and return how many of those it had."""
        with self._db.writing():
            return removal.drop(self._db, registry.named(self._db, name))

    def run(
        self,
        graph: str | SQLiteGraph,
        algorithm: str,
        *,
        name: str | None = None,
        replace: bool = False,
        save: bool = True,
        **options: Any,
    ) -> Result:
        """Run a problem or an algorithm of the catalogue, and store its result.

        The options are `source` (a node, or a list of them), `target`, `sources`, `targets` and
        `pairs` (collections, tables or paths), `pairs_query`, `cutoff`, `engine`, `force`,
        `workers`, `client` or `scheduler` (Dask's), and `progress`. With `save=False` the result
        lives in a scratch database, so a read-only store can run it.
        """
        from graphstore._runs import arguments, running, storing

        db = self._db
        request, execution = arguments.read(db, algorithm, **options)
        if save:
            storing.refuse_unstorable(db, name, replace)
        with running.solved(db, self._name_of(graph), request, execution) as work:
            if save:
                return Result(db, storing.store(work, name, replace))
            return Result(*storing.store_in_scratch(work, name), origin=db)

    def run_to_parquet(
        self, graph: str | SQLiteGraph, algorithm: str, folder: _Path, **options: Any
    ) -> int:
        """As `run`, but write the distances to a new folder of Parquet files, and count them."""
        from graphstore._runs import arguments, parquet_tables

        request, execution = arguments.read(self._db, algorithm, **options)
        return parquet_tables.write(self._db, self._name_of(graph), request, execution, folder)

    def save(
        self,
        algorithm: Any,
        name: str | None = None,
        *,
        graph: str | SQLiteGraph | None = None,
        replace: bool = False,
    ) -> Result:
        """Verify an algorithm object that has run against the graph as it is now, and store it.

        `graph` names the stored graph if the object ran on a copy.
        """
        from graphstore._runs import saving, storing

        storing.refuse_unstorable(self._db, name, replace)
        saving.catalogue_name(algorithm)
        ran_on = getattr(algorithm, "graph", None) if graph is None else graph
        stored = self._name_of(ran_on, "name the stored graph with graph=")
        with saving.verified(self._db, stored, algorithm) as work:
            return Result(self._db, storing.store(work, name, replace))

    def results(self) -> list[Result]:
        """Every result, in the order of their names."""
        return [Result(self._db, info) for info in results.everything(self._db)]

    def result(self, name: str) -> Result:
        """A stored result. Raises `ResultNotFoundError`."""
        return Result(self._db, results.named(self._db, name))

    def refresh(self, name: str | None = None, *, progress: Progress = no_progress) -> list[Result]:
        """Run each stale result again, or just the named one if it is stale, and return them."""
        from graphstore._runs.storing import refreshed

        db = self._db
        chosen = results.everything(db) if name is None else [results.named(db, name)]
        return [Result(db, refreshed(db, info, progress)) for info in chosen if info.stale]

    def drop_result(self, name: str) -> None:
        """Remove a result."""
        with self._db.writing():
            results.delete(self._db, results.named(self._db, name))

    def router(self, graph: str | SQLiteGraph) -> "Router":
        """A `Router`, for many point-to-point queries."""
        from graphstore._routing.router import Router

        return Router(self._db, self._name_of(graph))

    def index(
        self, graph: str | SQLiteGraph, *, progress: Progress = no_progress
    ) -> "IndexSummary":
        """Build and store the graph's routing index, a contraction hierarchy."""
        from graphstore._routing.index import build

        return build(self._db, self._name_of(graph), progress)

    def drop_index(self, graph: str | SQLiteGraph) -> None:
        """Remove the graph's routing index, if it has one."""
        from graphstore._storage.snapshots import routing_index

        with self._db.writing():
            routing_index.delete(self._db, registry.named(self._db, self._name_of(graph)))

    def sql(self, statement: str, parameters: Parameters = (), *, write: bool = False) -> Rows:
        """A list of the statement's rows. Without `write`, it can change nothing."""

        def read() -> Rows:
            with self.cursor(statement, parameters, write=write) as cursor:
                return Rows([column[0] for column in cursor.description or ()], cursor)

        return self._file.retrying(read)

    @contextmanager
    def cursor(
        self, statement: str, parameters: Parameters = (), *, write: bool = False
    ) -> Iterator[sqlite3.Cursor]:
        """As `sql`, for rows that should not all be in memory at once.

        The block may use the store freely. The rows stay those that the query began with.
        """
        with query.run(self._file, statement, parameters, write) as cursor:
            yield cursor

    def export(
        self,
        file: _Path | TextIO,
        *,
        graph: str | SQLiteGraph | None = None,
        result: str | Result | None = None,
        **options: Any,
    ) -> int:
        """Write a graph or a result to a file, whole or not at all, and count its rows.

        The options are `format`, `view`, `nodes` (a graph's nodes, not its edges), `raw`,
        `replace` and `progress`.
        """
        from graphstore._exporting.export import Export

        if graph is not None and result is None:
            return Export(file, **options).of_graph(self._db, self._name_of(graph))
        if result is not None and graph is None:
            return Export(file, **options).of_result(self._result(result))
        raise UsageError("give either `graph=` or `result=`")

    def plot(
        self,
        graph: str | SQLiteGraph,
        file: _Path,
        *,
        result: str | Result | None = None,
        **options: Any,
    ) -> None:
        """Draw a graph as PNG or SVG, perhaps with a result.

        The options are `route` (two nodes), `around`, `hops`, `histogram`, `title` and `replace`.
        """
        from graphstore._plotting.plot import plot

        shown_result = None if result is None else self._result(result)
        plot(self._db, self._name_of(graph), file, shown_result, **options)

    def check(self, *, repair: bool = False, progress: Progress = no_progress) -> list[str]:
        """A sentence for each fault in the file. `repair` first rebuilds every snapshot."""
        from graphstore._storage.upkeep import checks

        if repair:
            checks.rebuild_snapshots(self._db)
        return checks.problems(self._db, progress)

    def backup(
        self, file: _Path, *, replace: bool = False, progress: Progress = no_progress
    ) -> None:
        """Copy the whole database as it is at one moment. Others may go on writing."""
        from graphstore._storage.upkeep.backup import backup

        backup(self._file, file, replace, progress)

    def vacuum(self) -> None:
        """Give the space of what was dropped back to the file system."""
        removal.vacuum(self._db)

    @property
    def _db(self) -> Database:
        """The database, once it is known to hold a store."""
        db = self._file
        if not self._has_store:
            db.connection  # noqa: B018  (A missing file fails here.)
            self._has_store = db.open_store()
        if not self._has_store:
            raise NotAStoreError(
                f"{db.label} holds no graphs; `store.load()` and `store.generate()` make one"
            )
        return db

    def _name_of(self, graph: object, remedy: str = "store.load(name, graph) stores it") -> str:
        if isinstance(graph, str):
            return graph
        if isinstance(graph, SQLiteGraph) and (
            graph._db is self._file or (graph._db.path or 0) == self._file.path
        ):
            return registry.current(self._db, graph._as_found).name
        raise UsageError(f"{quoted(graph)} is not in this store; {remedy}")

    def _result(self, result: str | Result) -> Result:
        return result if isinstance(result, Result) else self.result(result)
