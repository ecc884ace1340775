"""A load from end to end. Only its last step takes the write lock."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from graphstore._loading import inputs
from graphstore._loading.merging import Merger
from graphstore._loading.options import LoadOptions
from graphstore._loading.reading import Reader
from graphstore._loading.staging import Rows, files_and_lines
from graphstore._loading.summary import LoadSummary
from graphstore._messages import Progress, logger, shown
from graphstore._threads import ahead, cores, in_threads
from graphstore.edges import Edge
from graphstore.errors import LoadError, StoreBusyError, UsageError
from graphstore.kernels.arrays import Array
from graphstore.storage import migrate, registry, removal, scans
from graphstore.storage.database import Database
from graphstore.storage.graph import SQLiteGraph
from graphstore.storage.ingest import GraphWriter, Notes
from graphstore.storage.node_table import NodeTable
from graphstore.storage.registry import GraphInfo
from graphstore.storage.spool import Buckets, Spool

_FIRST_EDGES = 5


def load(
    db: Database, name: str, given: Any, options: LoadOptions, progress: Progress
) -> SQLiteGraph:
    edge_inputs = _edge_inputs(given, options)
    extended = _extended_graph(db, name, options)
    summary = LoadSummary(name, dry_run=options.dry_run)
    stored_type = scans.name_type(db, extended.id) if extended else None
    with Spool() as spool:
        follows = {"integer": "stored int", "text": "text"}.get(stored_type or "")
        reader = Reader(options, follows, summary, spool, progress)
        _read(db, reader, edge_inputs)
        summary.directed, summary.direction_reason = _direction(
            options, extended, reader.directions
        )
        summary.duplicates = options.duplicates or ("sum" if reader.rules == {"sum"} else "min")
        work = _Load(reader, name)
        work.sort_rows()
        target = Database(None) if options.dry_run else db
        with target.writing():
            info = work.write(target, _graph_to_fill(target, summary, options))
    summary.nodes, summary.edges = info.nodes, info.edges
    for note in summary.notes:
        logger.warning("%s", note)
    graph = SQLiteGraph._stored(target, info)
    graph.load_summary = summary
    return graph


def _edge_inputs(given: Any, options: LoadOptions) -> Sequence[Any]:
    if given is not None and options.query is not None:
        raise UsageError("give files or --query, not both")
    if options.query is not None:
        return [inputs.Query(options.query)]
    if given is None and options.nodes is None:
        raise UsageError("there is nothing to load: give a file, - for standard input, or --query")
    return [] if given is None else inputs.several(given)


def _extended_graph(db: Database, name: str, options: LoadOptions) -> GraphInfo | None:
    """The graph that is appended to. What would fail at the end fails here, before any reading."""
    registry.check_name(name, "graph")
    if not options.dry_run:
        db.require_writable()
    if db.version() is None:
        migrate.import_in_background()
        return None
    existing = registry.find(db, name) if db.open_store() else None
    if existing and not (options.append or options.replace or options.dry_run):
        raise registry.name_taken(name)
    if existing and options.append and options.directed not in (None, existing.directed):
        raise LoadError(
            f"graph {shown(name)} is {'directed' if existing.directed else 'undirected'}, "
            "and an append cannot change that; --replace can"
        )
    return existing if options.append else None


def _read(db: Database, reader: Reader, edge_inputs: Sequence[Any]) -> None:
    options, summary = reader.options, reader.summary
    steps = [(given, options.for_edges(), reader.read_edges) for given in edge_inputs]
    nodes = None if options.nodes is None else inputs.as_nodes(options.nodes)
    if nodes is not None and not (isinstance(nodes, list) and not nodes):
        steps.append((nodes, options.for_nodes(), reader.read_nodes))
    for given, read_options, read in steps:
        with inputs.opened(db, given, read_options) as opened:
            read(opened)
        reader.close(opened)
    reader.staging.flush()
    if summary.bad_rows and not len(reader.staging.numbering):
        first = reader.spool.get(reader.skipped[0])[1][0]
        raise LoadError(f"every row is bad, so nothing was stored; the first is a {first}")


def _direction(
    options: LoadOptions, extended: GraphInfo | None, said: set[bool]
) -> tuple[bool, str]:
    if options.directed is not None:
        return bool(options.directed), "as asked"
    if extended:
        return bool(extended.directed), "as the stored graph is"
    if len(said) == 2:
        return True, "as some edges are; the undirected ones go both ways"
    if said:
        return said.pop(), "as the input says"
    return True, "by default; --undirected makes every edge go both ways"


def _graph_to_fill(db: Database, summary: LoadSummary, options: LoadOptions) -> GraphInfo:
    info = registry.find(db, summary.graph)
    if info is None or not (options.replace or options.append):
        return registry.create(db, summary.graph, summary.directed)
    if options.replace:
        removal.clear(db, info, summary.directed)
    elif info.directed != summary.directed:
        raise StoreBusyError(f"graph {shown(info.name)} was replaced during the append; try again")
    return registry.named(db, info.name)


class _Load:
    """What remains once all input is staged."""

    def __init__(self, reader: Reader, name: str) -> None:
        self._reader, self._summary, staging = reader, reader.summary, reader.staging
        may_retype = not (reader.options.node_type or reader.stored_type)
        names, self._place = staging.numbering.finish(may_retype, self._summary._note)
        self._nodes = nodes = NodeTable(names, name)
        self._summary.node_type = (
            "integers" if nodes.integers else "text" if nodes.all_text else "mixed"
        )
        self._degrees = np.bincount(self._place, staging.degrees, len(nodes)).astype(np.int64)
        self._buckets = Buckets(self._degrees, reader.spool)
        self._merger = Merger(nodes, self._summary, reader.inputs, reader.edge_attributes.finish)
        self._loops: list[Any] = []

    def sort_rows(self) -> None:
        def split(rows: Rows) -> dict[int, list[Array]]:
            return self._buckets.split(self._oriented(rows))

        with closing(in_threads(split, self._numbered_rows(), min(cores(), 2))) as parts:
            for part in parts:
                self._buckets.put(part)
        if self._summary.duplicates == "error":
            self._merger.refuse_repeats(self._buckets)

    def _numbered_rows(self) -> Iterator[Rows]:
        """The staged rows under their final numbers, without loops."""
        reader, summary, done = self._reader, self._summary, 0
        for rows in reader.staging.drain():
            sources, targets = (self._place.take(end) for end in rows[:2])
            rows = rows._replace(sources=sources, targets=targets)
            if missing := _FIRST_EDGES - len(summary.first_edges):
                ends = (self._nodes.nodes(end[:missing]) for end in rows[:2])
                summary.first_edges += map(Edge, *ends, rows.weights[:missing].tolist())
            yield self._without_loops(rows)
            done += len(rows.places)
            reader.progress("Sorting", done, summary.rows)

    def write(self, db: Database, info: GraphInfo) -> GraphInfo:
        reader, summary = self._reader, self._summary
        writer = GraphWriter(db, info, self._nodes, [name for name, *_ in reader.inputs])
        data: dict[int, dict[str, Any]] = {}
        for number, values in reader.node_data:
            data.setdefault(self._place.item(number), {}).update(
                reader.node_attributes.finish(values)
            )
        writer.add_nodes(data)
        for notes in self._skipped_rows():
            writer.add_notes(notes)
        # An append asks the database as it merges, which only the thread with the lock may do.
        batches: Any = self._merger.batches(
            self._buckets, writer.stored_edges if info.edges else None
        )
        with closing(batches if info.edges else ahead(batches)) as merged:
            writer.add_edges(merged, self._degrees, reader.progress)
        return writer.finish(summary.duplicates if summary.merged else None)

    def _without_loops(self, rows: Rows) -> Rows:
        loops = rows.sources == rows.targets
        if not loops.any():
            return rows
        nodes, weights = rows.sources[loops], rows.weights[loops]
        self._summary.loops += len(nodes)
        self._loops.append(self._reader.spool.put([rows.places[loops], nodes, weights]))
        warning = "a negative loop is a negative cycle, but like every loop it was skipped"
        if (weights < 0).any() and not any(warning in note for note in self._summary.notes):
            self._summary._note(
                f"{warning}: see {shown(self._nodes.node(nodes[weights.argmin()]))}"
            )
        return Rows(*(None if column is None else column[~loops] for column in rows))  # type: ignore[arg-type]

    def _oriented(self, rows: Rows) -> list[Array]:
        sources, targets = rows[:2]
        rest = [rows.weights, rows.places, *([] if rows.data is None else [rows.data])]
        if not self._summary.directed:
            return [np.minimum(sources, targets), np.maximum(sources, targets), *rest]
        if not rows.two_way.any():
            return [sources, targets, *rest]
        twice = np.repeat(np.arange(len(sources)), 1 + rows.two_way)
        back = np.append(False, twice[1:] == twice[:-1])
        ends = np.stack([sources[twice], targets[twice]])
        ends[:, back] = ends[::-1, back]
        return [*ends, *(column[twice] for column in rest)]

    def _skipped_rows(self) -> Iterator[Notes]:
        spool = self._reader.spool
        for places, reasons in map(spool.get, self._reader.skipped):
            nothing = np.full(len(places), None)
            yield Notes(*files_and_lines(places), reasons, nothing, nothing, nothing)
        for places, nodes, weights in map(spool.get, self._loops):
            names, reasons = self._nodes.stored[nodes], np.full(len(places), "loop", object)
            yield Notes(*files_and_lines(places), reasons, names, names, weights)
