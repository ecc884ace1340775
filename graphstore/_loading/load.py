"""A load from end to end. Only its last step takes the write lock."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from graphstore._common.messages import Progress, logger, quoted
from graphstore._graphs.load_summary import LoadSummary
from graphstore._loading import inputs
from graphstore._loading.options import LoadOptions
from graphstore._loading.policy import policy_for
from graphstore._loading.reading import InputReader
from graphstore._loading.staged_graph import StagedGraph
from graphstore._storage.bulk.spool import Spool
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry, rows, scans
from graphstore._storage.graphs.reader import GraphReader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.sqlite_graph import SQLiteGraph, reader_of, stored_graph
from graphstore._storage.upkeep import removal
from graphstore.errors import LoadError, StoreBusyError, UsageError


def load(
    db: Database, name: str, given: object, options: LoadOptions, progress: Progress
) -> SQLiteGraph:
    options = _for_a_copy(given, options)
    edge_inputs = _edge_inputs(given, options)
    extended = _extended_graph(db, name, options, bool(edge_inputs))
    summary = LoadSummary(name, dry_run=options.dry_run)
    with Spool() as spool:
        reader = InputReader(options, *_stored_types(db, extended), summary, spool, progress)
        _read(db, reader, edge_inputs)
        if options.append:
            _note_append(db, extended, reader)
        summary.directed, summary.direction_reason = _direction(
            options, extended, reader.directions
        )
        adds_up = reader.rules == {"sum"} and (extended is None or extended.rule in (None, "sum"))
        default_rule = "sum" if adds_up else "min"
        if reader.keeps_rows:
            options = replace(options, keep_all=True)
        policy = policy_for(db, extended, options, default_rule)
        summary.duplicates = policy.rule
        if options.duplicates not in (None, policy.rule):
            summary.add_note(f"a graph with keys merges by its own rule, which is {policy.rule}")
        staged = StagedGraph(reader, policy)
        staged.sort_rows()
        target = Database(None) if options.dry_run else db
        with target.writing():
            info = _graph_to_fill(target, summary, options)
            if not options.dry_run and policy != policy_for(db, info, options, default_rule):
                raise StoreBusyError(f"{info.title} changed during the append; try again")
            info = staged.write(target, info)
    summary.nodes, summary.edges = info.nodes, info.edges
    if adds_up and summary.merged and options.duplicates is None:
        summary.add_note(
            "as its format has it, repeated entries add up; `duplicates=` overrides that"
        )
    for note in summary.notes:
        logger.warning("%s", note)
    graph = stored_graph(GraphReader(target, info))
    graph.load_summary = summary
    return graph


def _for_a_copy(given: object, options: LoadOptions) -> LoadOptions:
    """A stored graph that is loaded with all that it holds brings its keys and its rule along."""
    is_whole = options.keep_all and options.weight_col is None and not options.unweighted
    if not (isinstance(given, SQLiteGraph) and is_whole) or options.append:
        return options
    info = reader_of(given).info()
    if options.directed not in (None, info.directed):
        return options
    key_col = info.key_name if options.key_col is None else options.key_col
    return replace(options, key_col=key_col, duplicates=options.duplicates or info.rule)


def _stored_types(
    db: Database, extended: GraphInfo | None
) -> tuple[str | None, str | None, str | None]:
    """What the names and the keys of an append must be like."""
    if extended is None:
        return None, None, None
    follows: dict[str | None, str] = {"integer": "stored int", "text": "text"}
    key_type = extended.key_name and rows.key_type(db, extended)
    return follows.get(scans.name_type(db, extended.id)), follows.get(key_type), extended.key_name


def _edge_inputs(given: object, options: LoadOptions) -> Sequence[object]:
    if given is not None and options.query is not None:
        raise UsageError("give files or `query=`, not both")
    if options.query is not None:
        return [inputs.Query(options.query)]
    if given is None and options.nodes is None:
        raise UsageError(
            "there is nothing to load: give edges, a file (- is standard input), "
            "`table=` or `query=`"
        )
    return [] if given is None else inputs.several(given)


def _extended_graph(
    db: Database, name: str, options: LoadOptions, has_edges: bool
) -> GraphInfo | None:
    """The graph that is appended to. What would fail at the end fails here, before any reading."""
    registry.check_name(name, "graph")
    if not options.dry_run:
        db.require_writable()
    if db.version() is None:
        return None
    db.open_store()
    registry.refuse_view(db, name)
    existing = registry.find(db, name)
    if existing and not (options.append or options.replace or options.dry_run):
        raise registry.name_taken(name)
    if existing and not options.dry_run and (options.replace or has_edges):
        registry.refuse_followed(existing)
    if existing and options.append and options.directed not in (None, existing.directed):
        raise LoadError(
            f"graph {quoted(name)} is {'directed' if existing.directed else 'undirected'}, "
            "and an append cannot change that; `replace=True` can"
        )
    return existing if options.append else None


def _read(db: Database, reader: InputReader, edge_inputs: Sequence[object]) -> None:
    options, summary = reader.options, reader.summary
    steps = [(given, options.for_edges(), reader.read_edges) for given in edge_inputs]
    if options.nodes is not None:
        steps.append((options.nodes, options.for_nodes(), reader.read_nodes))
    for given, read_options, read in steps:
        with inputs.opened(db, given, read_options) as opened:
            read(opened)
        reader.close(opened)
    reader.staging.flush()
    if summary.bad_rows and not len(reader.staging.numbering):
        first = reader.spool.get(reader.skipped[0])[1][0]
        raise LoadError(f"every row is bad, so nothing was stored; the first is a {first}")


def _note_append(db: Database, extended: GraphInfo | None, reader: InputReader) -> None:
    summary = reader.summary
    if extended is None:
        summary.add_note(f"there was no graph {quoted(summary.graph)} to append to, so it is new")
    elif reader.lacks_weights and any(
        row[2] != 1 for row in islice(scans.scan_edges(db, extended), 1000)
    ):
        summary.add_note("the graph has weights and the input has none, so new edges weigh 1")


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
    return True, "by default; `directed=False` makes every edge go both ways"


def _graph_to_fill(db: Database, summary: LoadSummary, options: LoadOptions) -> GraphInfo:
    info = registry.find(db, summary.graph)
    if info is None or not (options.replace or options.append):
        return registry.create(db, summary.graph, summary.directed)
    if options.replace or summary.rows:
        registry.refuse_followed(info)
    if options.replace:
        removal.clear(db, info, summary.directed)
    elif info.directed != summary.directed:
        raise StoreBusyError(f"graph {quoted(info.name)} was replaced during the append; try again")
    return registry.named(db, info.name)
