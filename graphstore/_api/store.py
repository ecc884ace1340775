"""The store: the one door to everything.

A method that needs NumPy, Arrow or Matplotlib imports its machinery when it is first called,
because start-up is much of a command's time.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self, TextIO

from graphstore._api.result import Result, stored_result
from graphstore._common.keywords import checks_keywords
from graphstore._common.messages import Progress, no_progress, quoted, require
from graphstore._common.rows import Rows
from graphstore._common.values import FilePath, Node, Weight
from graphstore._routing import functions
from graphstore._storage.connection import origins
from graphstore._storage.connection.channel import Parameters
from graphstore._storage.connection.database import DEFAULT_TIMEOUT, Database
from graphstore._storage.following import following
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import GraphReader
from graphstore._storage.queries import query
from graphstore._storage.results import results
from graphstore._storage.results.stored_result import StoredResult
from graphstore._storage.sqlite_graph import SQLiteGraph, reader_of, stored_graph
from graphstore._storage.upkeep import removal
from graphstore._storage.upkeep.backup import backup
from graphstore._storage.views import named
from graphstore._storage.views.named import GraphRef
from graphstore.errors import NodeNotFoundError, NotAStoreError, UnsuitableGraphError, UsageError

if TYPE_CHECKING:
    from sqlalchemy import URL

    from graphstore._routing.router import Router
    from graphstore._routing.summary import IndexSummary

_Column = str | int
_Nodes = Iterable[Node] | FilePath


class GraphStore:
    """Named graphs and their results, in one SQLite file that may hold other tables too.

    It is a context manager, and threads may share it.

    :param path: The file, an `sqlite:///` URL, SQLAlchemy's `Engine`, or `":memory:"` for a scratch
        store. Or else a connection to borrow: an `sqlite3.Connection`, or SQLAlchemy's `Connection`
        or `Session`. A write then joins or begins its transaction, and you commit it.
    :param read_only: Refuse every change.
    :param timeout: How many seconds a writer waits for another. A borrowed connection has its own.
    :param create: With False, neither a file nor a table is made before the first graph is.
    :param progress: For long work, a function that is called with the name of a stage, the work
        done in it, and its total work or None.
    :param graph: A stored graph or a view, or the name of either.
    :raises GraphNotFoundError: The store has no graph or view of a given name.
    :raises ResultNotFoundError: The store has no result of a given name.
    :raises AlreadyExistsError: A new name, or a file, is taken, and `replace` is False.
    :raises ReadOnlyError: A call would change a read-only store.
    :raises StoreBusyError: Another writer held the file for longer than `timeout`.
    :raises NotAStoreError: The file is no SQLite database, or holds no graphs.
    :raises UsageError: An argument has no meaning here, or contradicts another.

    >>> with GraphStore(":memory:") as store:
    ...     roads = store.load("roads", [("a", "b", 2), ("b", "c", 3)])
    ...     result = store.run("roads", "sssp", source="a", name="from_a")
    ...     store.sql("SELECT max(distance) FROM gs_distances WHERE result = ?", ["from_a"])
    [(5,)]
    """

    DEFAULT_TIMEOUT = DEFAULT_TIMEOUT

    def __init__(
        self,
        path: "FilePath | URL | functions.Registrable",
        *,
        read_only: bool = False,
        timeout: float = DEFAULT_TIMEOUT,
        create: bool = True,
    ) -> None:
        self._file = db = origins.database_for(path, read_only, timeout)
        self._functions = functions.for_store(db)
        self._create, self._has_store = create, False
        if db.is_borrowed and not origins.is_engine(path):
            return  # It is left alone until the first call.
        try:
            self._has_store = db.open_store(create)
            if read_only:
                db.require_file()
            elif create and not (self._has_store or db.exists):
                db.require_writable()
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
        """Close the file, but never what was borrowed. Its graphs, results and routers stop."""
        self._file.close()

    def graphs(self) -> list[SQLiteGraph]:
        """Every graph, in the order of their names. `views` lists the views."""
        db = self._db
        return [stored_graph(GraphReader(db, info)) for info in registry.everything(db)]

    def graph(self, name: str) -> SQLiteGraph:
        """A stored graph, or a named view.

        :param name: Its name.
        :raises GraphNotFoundError: There is none of that name.
        """
        return stored_graph(GraphRef(name).find(self._db))

    def create_graph(
        self, name: str, directed: bool = False, *, replace: bool = False
    ) -> SQLiteGraph:
        """Store an empty graph, to be built edge by edge.

        :param name: The graph's name.
        :param directed: Whether its edges are one-way.
        :param replace: Empty a graph of that name. Its results turn stale.
        :return: The new graph.
        """
        db = self._file
        registry.check_name(name, "graph")
        with db.writing():
            if replace and (old := registry.find(db, name)):
                registry.refuse_followed(old)
                removal.clear(db, old, bool(directed))
                registry.record(db, old.id, registry.Change())
            else:
                registry.create(db, name, directed)
        return self.graph(name)

    @checks_keywords
    def load(
        self,
        name: str,
        edges: object = None,
        *,
        directed: bool | None = None,
        replace: bool = False,
        append: bool = False,
        dry_run: bool = False,
        query: str | None = None,
        table: str | None = None,
        follow: bool = False,
        source_col: _Column | None = None,
        target_col: _Column | None = None,
        weight_col: _Column | None = None,
        key_col: _Column | None = None,
        unweighted: bool = False,
        oneway_col: _Column | None = None,
        one_way_rows: bool = False,
        keep: Sequence[_Column] | _Column | None = None,
        keep_all: bool = False,
        nodes: object = None,
        node_col: _Column | None = None,
        node_type: str | type[int] | type[str] | None = None,
        duplicates: str | None = None,
        skip_bad_rows: bool = False,
        input_format: str | None = None,
        sheet: str | int | None = None,
        no_edge: str | float | None = None,
        header: bool | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        skip_lines: int = 0,
        raw: bool = False,
        progress: Progress = no_progress,
    ) -> SQLiteGraph:
        """Load a graph in one transaction, and return it with its `load_summary`.

        What is left out is guessed. A column goes by its name, or by its number from 1. With
        `key_col`, `keep` or `keep_all`, rows that merge into one edge are all kept.

        :param name: The graph's name.
        :param edges: A path or several, an open file, an iterable of edges or tuples, a pandas,
            GeoPandas, Polars or Arrow table, a SciPy sparse matrix, or a graph.
        :param directed: Whether edges are one-way. They are, unless the input says otherwise.
        :param replace: Overwrite a graph of that name. Its results turn stale.
        :param append: Add to the graph if it exists.
        :param dry_run: Store nothing, and return a scratch graph.
        :param query: SQL that reads the edges from this database, in place of `edges`.
        :param table: The name of a table of this database with the edges, in place of `edges`.
        :param follow: Keep the graph in step with that table, whoever changes it.
        :param source_col: The column of each edge's first node.
        :param target_col: The column of each edge's second node.
        :param weight_col: The column of the weights.
        :param key_col: The column that names each row. An append replaces the row of a known key.
        :param unweighted: Give every edge the weight 1.
        :param oneway_col: A column with OpenStreetMap's `yes`, `no` and `-1`. A row that is not
            one-way gives both directions.
        :param one_way_rows: Pass over columns such as `reverse_cost` and `is_bidirectional`, which
            would give a row a way back.
        :param keep: Columns to store as attributes.
        :param keep_all: Store all other columns as attributes.
        :param nodes: A file or a data frame of nodes and their attributes.
        :param node_col: The column of the names in `nodes`.
        :param node_type: `auto`, `int` or `text`.
        :param duplicates: How repeated edges merge: `min`, which is the default, `max`, `sum`,
            `first`, `last` or `error`.
        :param skip_bad_rows: List bad rows in `gs_load_notes`, and load the others.
        :param input_format: The file's format, if its content does not show it.
        :param sheet: A workbook's sheet, by its name or by its number from 1.
        :param no_edge: What stands for no edge in a matrix, besides an empty cell.
        :param header: Whether the first row names the columns.
        :param separator: A character, `tab` or `blanks`.
        :param decimal: The decimal mark: `.` or `,`.
        :param encoding: Such as `cp1252` or `utf-16`.
        :param skip_lines: How many lines to pass over at the start.
        :param raw: Keep an apostrophe that stands before a formula.
        :return: The graph. Its `load_summary` says what was understood.
        :raises LoadError: The input cannot be read as a graph. Nothing was stored.
        :raises MissingFileError: An input file does not exist.
        """
        from graphstore._loading.load import load
        from graphstore._loading.options import LoadOptions
        from graphstore._loading.tables import load_table

        options = LoadOptions.among(locals())
        if table is not None and edges is None:
            return load_table(self._file, name, table, follow, options, progress)
        if table is not None or follow:
            raise UsageError("`follow=True` needs `table=`, and that takes the place of files")
        return load(self._file, name, edges, options, progress)

    def unfollow(self, graph: str | SQLiteGraph) -> None:
        """Remove the triggers by which a graph follows a table. The graph keeps its rows.

        :param graph: The graph, or its name.
        """
        name = graph if isinstance(graph, str) else graph.name
        with self._db.writing():
            following.unfollow(self._db, registry.named(self._db, name))

    @checks_keywords
    def generate(
        self,
        name: str,
        kind: str,
        nodes: int = 100,
        *,
        edges: int | None = None,
        split: int | None = None,
        directed: bool | None = None,
        weights: tuple[Weight, Weight] = (1, 1),
        seed: int = 0,
        replace: bool = False,
    ) -> SQLiteGraph:
        """Store a generated graph.

        :param name: The graph's name.
        :param kind: The name of a function in `graphstore.generators`, such as `grid`.
        :param nodes: How many nodes it has, numbered from 0.
        :param edges: How many edges a random kind has. The default is four for each node.
        :param split: A grid's width, or the size of a bipartite graph's left side.
        :param directed: By default, only a `dag` and a `flow-network` are.
        :param weights: The lowest and the highest weight. Two integers give integers.
        :param seed: The same seed gives the same graph.
        :param replace: Overwrite a graph of that name.
        :return: The new graph.
        """
        from graphstore._graphs.generated_edges import generate
        from graphstore._loading.generated import load_generated

        made = generate(kind, nodes, edges, split, directed, weights, seed)
        return load_generated(self._file, name, nodes, made, replace)

    @checks_keywords
    def remove(
        self,
        graph: str | SQLiteGraph,
        listed: object,
        *,
        nodes: bool = False,
        key_col: _Column | None = None,
    ) -> int:
        """Remove edge rows or nodes in one transaction. A note tells of any that are not there.

        :param graph: A stored graph, or its name.
        :param listed: Edges, edge rows or keys, as a collection, a frame or a file. A table lists
            keys if it has just one column, or one that is named as the graph's keys are.
        :param nodes: What is listed is nodes. Their edges go with them.
        :param key_col: The table's column of keys.
        :return: How many rows or nodes were removed.
        :raises LoadError: The file cannot be read as such a list.
        """
        from graphstore._loading.removing import remove

        reader = self._reference(graph).open(self._db)
        return remove(self._db, reader.editable(), listed, nodes, key_col)

    def drop_graph(self, name: str) -> int:
        """Remove a graph with its views and its results.

        Given a view's name, it removes just that view.

        :param name: The name of a graph or a view.
        :return: How many results were removed.
        """
        db = self._db
        with db.writing():
            graph = GraphRef(name).find(db)
            if graph.found.name == name:
                return removal.drop(db, graph.found)
            named.drop(db, name)
        return 0

    def views(self) -> list[SQLiteGraph]:
        """Every named view, in the order of their names."""
        return [stored_graph(view) for view in named.everything(self._db)]

    @checks_keywords
    def create_view(
        self,
        name: str,
        graph: str | SQLiteGraph,
        *,
        weight: str | Weight | None = None,
        where: str | None = None,
        params: Mapping[str, object] | None = None,
        reverse: bool = False,
        undirected: bool = False,
        only: Iterable[Node] | Node | None = None,
        avoid: Iterable[Node] | Node | None = None,
        duplicates: str | None = None,
        replace: bool = False,
    ) -> SQLiteGraph:
        """Keep a view under a name, which then works wherever a graph's name is read.

        The other keywords are those of `SQLiteGraph.view`.

        :param name: The view's name, which no graph may have.
        :param graph: A stored graph or a view, or the name of either.
        :param replace: Overwrite a view of that name.
        :return: The named view.
        :raises ExpressionError: An expression is not allowed, or fails on the graph's first rows.
        """
        registry.check_name(name, "view")
        with self._db.writing():
            below = self._reference(graph).open(self._db)
            named.create(name, named.new_view(below, locals()), replace)
        return self.graph(name)

    def drop_view(self, name: str) -> None:
        """Remove a named view and its index. Results that were run on it stay, and can refresh.

        :param name: The view's name.
        """
        with self._db.writing():
            named.drop(self._db, name)

    @checks_keywords
    def run(
        self,
        graph: str | SQLiteGraph,
        algorithm: str,
        *,
        name: str | None = None,
        replace: bool = False,
        save: bool = True,
        source: Node | None = None,
        target: Node | None = None,
        sources: _Nodes | None = None,
        targets: _Nodes | None = None,
        pairs: Iterable[Sequence[Node]] | FilePath | None = None,
        pairs_query: str | None = None,
        cutoff: Weight | None = None,
        maximum: bool | None = None,
        k: int | None = None,
        capacity: str | Weight | None = None,
        direction: str | None = None,
        damping: float | None = None,
        iterations: int | None = None,
        samples: int | None = None,
        resolution: float | None = None,
        seed: int | None = None,
        engine: str = "auto",
        force: bool = False,
        workers: int | None = None,
        client: object = None,
        scheduler: str | None = None,
        progress: Progress = no_progress,
    ) -> Result:
        """Run a problem or an algorithm, and store its result.

        :param graph: A stored graph or a view, or the name of either.
        :param algorithm: A name from `graphstore.catalogue()`. A problem's name, such as `sssp`,
            picks the fastest algorithm that is right for the graph.
        :param name: The result's name. By default it is made of the graph's and the algorithm's.
        :param replace: Overwrite a result of that name.
        :param save: With False, the result lives in a scratch database, so that a read-only store
            can run it.
        :param source: Where to start: a node, or a list of nodes.
        :param target: Where to stop, or the sink of a flow.
        :param sources: Many sources, as a collection, a frame or a file.
        :param targets: The only targets to store, as a collection, a frame or a file.
        :param pairs: For `pairs`, each (source, target), as a collection, a frame or a file.
        :param pairs_query: SQL that reads the pairs from this database.
        :param cutoff: Leave out what is farther away than this.
        :param maximum: For `mst`, find the heaviest forest.
        :param k: For `k-paths`, how many to find. The default is 3.
        :param capacity: For `min-cost-flow`, an SQL expression for each row's capacity. The default
            is the attribute `capacity`.
        :param direction: For `degree`: `in`, `out`, or `both`, which is the default.
        :param damping: For `pagerank`, the chance of following an edge. The default is 0.85.
        :param iterations: For `pagerank`, take exactly so many steps.
        :param samples: For `betweenness`, estimate it from so many sources.
        :param resolution: For `communities`. The default is 1, and more gives smaller ones.
        :param seed: For `communities` and for `samples`. The default is 0.
        :param engine: `compiled` for a kernel, `reference` for the textbook class, or `auto`.
        :param force: Run it however large or slow it is.
        :param workers: How many threads to use. The default is one for each core.
        :param client: A Dask client, to run a table of distances or `betweenness` on its cluster.
        :param scheduler: The address of a Dask scheduler, in place of `client`.
        :return: The result. If it was saved, its rows are in the SQL views too.
        :raises UnsuitableGraphError: The problem is not defined on this graph.
        :raises CycleError: The problem needs a graph with no cycle.
        :raises TooLargeError: The run would take too long, or store too many rows.
        :raises AlgorithmNotFoundError: There is no such problem or algorithm.
        :raises NodeNotFoundError: The graph lacks a given node.
        :raises NegativeCycleError: No path is shortest, since the weights around a cycle add up to
            less than zero.
        """
        from graphstore._runs import arguments, running, storing

        db = self._db
        request, execution = arguments.read(db, algorithm, locals())
        if save:
            storing.refuse_unstorable(db, name, replace)
        with running.solved(db, self._reference(graph), request, execution) as solution:
            if save:
                return Result(storing.store(solution, name, replace))
            return Result(storing.store_in_scratch(solution, name))

    @checks_keywords
    def run_to_parquet(
        self,
        graph: str | SQLiteGraph,
        algorithm: str,
        folder: FilePath,
        *,
        source: Node | None = None,
        target: Node | None = None,
        sources: _Nodes | None = None,
        targets: _Nodes | None = None,
        pairs: Iterable[Sequence[Node]] | FilePath | None = None,
        pairs_query: str | None = None,
        cutoff: Weight | None = None,
        engine: str = "auto",
        force: bool = False,
        workers: int | None = None,
        client: object = None,
        scheduler: str | None = None,
        progress: Progress = no_progress,
    ) -> int:
        """Write a table of distances to Parquet files, and not to the store.

        The keywords are those of `run`.

        :param folder: A folder that does not exist yet.
        :return: How many rows were written.
        """
        from graphstore._runs import arguments, parquet_tables

        request, execution = arguments.read(self._db, algorithm, locals())
        return parquet_tables.write(self._db, self._reference(graph), request, execution, folder)

    def save(
        self,
        algorithm: object,
        name: str | None = None,
        *,
        graph: str | SQLiteGraph | None = None,
        replace: bool = False,
    ) -> Result:
        """Store what was found elsewhere as a result, which goes stale as any other does.

        :param algorithm: An algorithm object that has run, which is first verified against the
            graph as it is now. Or else any `{node: value}` or `{(source, target): value}`, whose
            values are numbers or text; that can be neither verified nor refreshed.
        :param name: The result's name.
        :param graph: The stored graph, for a mapping or for an object that ran on a copy.
        :param replace: Overwrite a result of that name.
        :return: The stored result.
        :raises VerificationError: The object's answer is not right for the graph.
        """
        from graphstore._runs import saving, storing

        storing.refuse_unstorable(self._db, name, replace)
        if hasattr(algorithm, "items"):
            if graph is None:
                raise UsageError("name the graph that these values belong to, with `graph=`")
            with saving.as_given(self._db, self._reference(graph), algorithm) as solution:
                return Result(storing.store(solution, name, replace))
        problem = saving.name_for(algorithm)
        ran_on = getattr(algorithm, "graph", None) if graph is None else graph
        stored = self._reference(ran_on, "name the stored graph with graph=")
        with saving.verified(self._db, stored, problem, algorithm) as solution:
            return Result(storing.store(solution, name, replace))

    def stats(self, graph: str | SQLiteGraph) -> dict[str, Any]:
        """A graph's counts, density, degrees, weights, components and attributes' names.

        :return: A dictionary of the figures that `graphstore stats` prints.
        """
        from graphstore._runs import summary

        return summary.of(self._db, self._reference(graph))

    def results(self) -> list[Result]:
        """Every result, in the order of their names."""
        db = self._db
        return [Result(StoredResult(db, info, db)) for info in results.everything(db)]

    def result(self, name: str) -> Result:
        """A stored result.

        :param name: Its name.
        :raises ResultNotFoundError: There is none of that name.
        """
        return Result(self._stored_result(name))

    def refresh(self, name: str | None = None, *, progress: Progress = no_progress) -> list[Result]:
        """Run stale results again, as they were first asked for.

        :param name: Refresh only this result, if it is stale.
        :return: The results that were run again.
        :raises UnsuitableGraphError: One can no longer be run, as `toposort` cannot on a graph
            that has gained a cycle. It stays as it was, and the others are refreshed all the same.
        """
        from graphstore._runs.storing import refreshed, renewable

        db = self._db
        following.keep_in_step(db)
        chosen = renewable(results.everything(db)) if name is None else [results.named(db, name)]
        renewed, failures = [], []
        for info in (info for info in chosen if info.stale):
            try:
                renewed.append(Result(refreshed(db, info, progress)))
            except (UnsuitableGraphError, NodeNotFoundError, UsageError) as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
        return renewed

    def drop_result(self, name: str) -> None:
        """Remove a result.

        :param name: The result's name.
        """
        with self._db.writing():
            results.delete(self._db, results.named(self._db, name))

    def router(self, graph: str | SQLiteGraph) -> "Router":
        """A `Router`, for many point-to-point queries."""
        from graphstore._routing.router import Router

        return Router(self._db, self._reference(graph))

    def index(
        self, graph: str | SQLiteGraph, *, progress: Progress = no_progress
    ) -> "IndexSummary":
        """Build the routing index of a graph or a named view, or renew one that is outdated.

        :return: How long that took, and how far the graph could be contracted.
        :raises NegativeWeightError: A weight is negative.
        """
        from graphstore._routing.index import build

        return build(self._db, self._reference(graph), progress)

    def drop_index(self, graph: str | SQLiteGraph) -> None:
        """Remove the graph's routing index, if it has one."""
        from graphstore._storage.snapshots import routing_index

        with self._db.writing():
            routing_index.delete(self._reference(graph).open(self._db))

    def sql(self, statement: str, parameters: Parameters = (), *, write: bool = False) -> Rows:
        """Run SQL on the store's database, with functions such as `gs_distance`.

        :param statement: One statement; or with `write`, several that run as one transaction.
        :param parameters: A sequence for each `?`, or a mapping for each `:name`.
        :param write: Let it change your own tables, and the views that can be written to.
        :return: A list of `Row`. The list also has `columns`, `to_pandas()` and `to_arrow()`.
        :raises QueryError: SQLite refused the statement.
        :raises ReadOnlyError: It would write, and `write` is False.
        """

        def read() -> Rows:
            with self.cursor(statement, parameters, write=write) as cursor:
                return Rows([column[0] for column in cursor.description or ()], cursor)

        with self._file.turn(first=query.needs_first_connection(self._file, statement, write)):
            return self._file.retrying(read)

    @contextmanager
    def cursor(
        self, statement: str, parameters: Parameters = (), *, write: bool = False
    ) -> Iterator[sqlite3.Cursor]:
        """As `sql`, for rows that should not all be in memory at once.

        The parameters are those of `sql`. The block may use the store freely. The rows stay
        those that the query began with.

        :return: A context manager that gives an `sqlite3.Cursor`.
        """
        db = self._file
        if "gs_" in statement.lower():
            self._prepare_for(statement)
        with query.run(db, statement, parameters, write) as cursor:
            yield cursor

    @checks_keywords
    def export(
        self,
        file: FilePath | TextIO,
        *,
        graph: str | SQLiteGraph | None = None,
        result: str | Result | None = None,
        format: str | None = None,
        nodes: bool = False,
        rows: bool = False,
        with_results: Iterable[str | Result] | str | Result = (),
        view: str | None = None,
        raw: bool = False,
        replace: bool = False,
        progress: Progress = no_progress,
    ) -> int:
        """Write a graph or a result to a file, whole or not at all.

        :param file: A path, or an open text file.
        :param graph: The graph, or the view of one, to write.
        :param result: The result to write, in place of a graph.
        :param format: `csv`, `tsv`, `jsonl`, `json`, `parquet`, `geojson`, `graphml`, `gexf`,
            `node-link` or `dot`, if the extension does not show it.
        :param nodes: Write the graph's nodes, and not its edges.
        :param rows: Write each edge row with its key, and not the edges that they merge into.
        :param with_results: Results of the graph, to write as attributes of its nodes or edges.
        :param view: Which SQL view of the result to write, if it has several.
        :param raw: In CSV and TSV, put no apostrophe before text that a spreadsheet would run.
        :param replace: Overwrite the file if it exists.
        :return: How many rows were written.
        """
        from graphstore._exporting.export import Exporter

        if nodes and rows:
            raise UsageError("give `nodes=True` or `rows=True`, not both")
        exporter = Exporter(file, format, raw, replace, progress)
        if graph is not None and result is None:
            if view is not None:
                raise UsageError("`view=` goes with `result=`")
            chosen = [with_results] if isinstance(with_results, str | Result) else with_results
            added = list(map(self._stored_result, chosen))
            return exporter.graph(self._reference(graph).open(self._db), nodes, rows, added)
        if result is not None and graph is None:
            if nodes or rows or with_results:
                raise UsageError("`nodes=True`, `rows=True` and `with_results=` go with `graph=`")
            return exporter.result(self._stored_result(result), view)
        raise UsageError("give either `graph=` or `result=`")

    @checks_keywords
    def plot(
        self,
        graph: str | SQLiteGraph,
        file: FilePath,
        *,
        result: str | Result | None = None,
        route: tuple[Node, Node] | None = None,
        reach: tuple[Node, Weight] | None = None,
        around: Node | None = None,
        hops: int = 2,
        histogram: bool = False,
        title: str | None = None,
        replace: bool = False,
    ) -> None:
        """Draw a graph.

        :param graph: A stored graph or a view, or the name of either.
        :param file: The picture to write. Its name ends in `.png` or `.svg`.
        :param result: A result to lay over the graph.
        :param route: Two nodes, to draw a shortest path between them.
        :param reach: A node and a cutoff, to shade all that lies within that distance of it.
        :param around: Draw only the neighbourhood of this node.
        :param hops: How many edges that neighbourhood reaches.
        :param histogram: Chart the result's values, or else the graph's weights.
        :param title: The picture's title.
        :param replace: Overwrite the file if it exists.
        :raises TooLargeError: There are too many nodes or edges to draw.
        :raises NoPathError: No path joins the ends of `route`.
        :raises MissingDependencyError: The extra `plot` is not installed.
        """
        require("matplotlib", "plot", "drawing")
        from graphstore._plotting.plot import Subject, plot

        shown = None if result is None else self._stored_result(result)
        subject = Subject(shown, route, reach, around, hops, histogram)
        plot(self._db, self._reference(graph), subject, file, title, replace)

    def check(self, *, repair: bool = False, progress: Progress = no_progress) -> list[str]:
        """Look for damage, with SQLite's integrity check and then graphstore's own.

        :param repair: First read each followed table again, and rebuild every cache.
        :return: A sentence for each fault. The list is empty if all is well.
        """
        from graphstore._routing import shared
        from graphstore._storage.upkeep import checks

        following.keep_in_step(self._db)
        if repair:
            checks.repair(self._db)
        if problems := checks.problems(self._db, progress):
            shared.forget_all()  # So the next router meets a damaged cache, and rebuilds it.
        return problems

    def backup(
        self, file: FilePath, *, replace: bool = False, progress: Progress = no_progress
    ) -> None:
        """Copy the whole database as it is at one moment. Others may go on writing.

        :param file: Where the copy goes.
        :param replace: Overwrite that file if it exists.
        """
        backup(self._file, file, replace, progress)

    def vacuum(self) -> None:
        """Give the space of what was dropped back to the file system."""
        removal.vacuum(self._db)

    @property
    def _db(self) -> Database:
        """The database, once it is known to hold a store."""
        db = self._file
        if not self._has_store or db.is_borrowed:  # The caller may have rolled it back.
            with db.turn():
                db.require_file()
                self._has_store = db.open_store(self._create and db.is_borrowed)
        if not self._has_store:
            raise NotAStoreError(
                f"{db.label} holds no graphs; `store.load()` and `store.generate()` make one"
            )
        return db

    def _prepare_for(self, statement: str) -> None:
        """Make sure that SQL which names our views or functions finds them, and up to date."""
        db = self._file
        if db.is_borrowed:
            with db.turn():
                self._has_store = db.open_store(self._create)
                functions.provide(db.connection)
        if (self._has_store or db.open_store()) and query.names_a_view(statement):
            following.require_in_step(db)

    def _reference(
        self, graph: object, remedy: str = "store.load(name, graph) stores it"
    ) -> GraphRef:
        if isinstance(graph, str):
            return GraphRef(graph)
        if isinstance(graph, SQLiteGraph):
            reader = reader_of(graph)
            db = reader.db
            if db is self._file or (
                not (db.is_scratch or self._file.is_scratch) and db.file() == self._file.file()
            ):
                registry.current(self._db, reader.found)  # Another graph may have its name by now.
                return named.reference_to(reader)
        raise UsageError(f"{quoted(graph)} is not in this store; {remedy}")

    def _stored_result(self, result: str | Result) -> StoredResult:
        if isinstance(result, Result):
            return stored_result(result)
        return StoredResult(self._db, results.named(self._db, result), self._db)
