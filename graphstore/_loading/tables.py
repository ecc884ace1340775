"""Loading a table of the same database, and perhaps following it from then on."""

import re
from dataclasses import replace

from graphstore._common.messages import Progress, logger, quoted
from graphstore._formats.readers.records import from_rows
from graphstore._formats.table import SAMPLE_ROWS, InputTable
from graphstore._loading import columns
from graphstore._loading.inputs import Query
from graphstore._loading.load import load
from graphstore._loading.options import LoadOptions
from graphstore._storage.connection.database import Database
from graphstore._storage.following import drift, following, table, triggers
from graphstore._storage.following.table import ROWID, Roles, TableShape
from graphstore._storage.format.names import sql_name
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import GraphReader
from graphstore._storage.sqlite_graph import SQLiteGraph, stored_graph
from graphstore._storage.upkeep import removal
from graphstore.errors import FollowError, UsageError

_NUMERIC = re.compile("INT|REAL|FLOA|DOUB|NUM|DEC", re.IGNORECASE)


def load_table(
    db: Database, graph: str, name: str, follow: bool, options: LoadOptions, progress: Progress
) -> SQLiteGraph:
    if options.query is not None:
        raise UsageError("give `table=` or `query=`, not both")
    if not isinstance(name, str):
        raise UsageError(f"`table=` is the name of a table, and no {type(name).__name__}")
    name = table.named(db, name)
    if not follow:
        whole = _query(f"SELECT * FROM main.{sql_name(name)}", name)
        return load(db, graph, whole, options, progress)
    if options.append or options.node_type or options.duplicates == "error":
        raise UsageError(
            "a followed table is taken as it is, so `follow=True` goes with none of `append=True`, "
            "`node_type=` and `duplicates='error'`"
        )
    if options.dry_run:
        return _followed(db, graph, name, options, progress)
    with db.writing():  # No change may come between the reading and the triggers.
        if options.replace and (old := registry.find(db, graph)):
            following.stop(db, old)
        return _followed(db, graph, name, options, progress)


def _query(text: str, name: str) -> Query:
    return Query(text, name, f"the table {quoted(name)}")


def _followed(
    db: Database, name: str, table_name: str, options: LoadOptions, progress: Progress
) -> SQLiteGraph:
    directed, label = options.directed is not False, f"the table {quoted(table_name)}"
    try:
        shape = table.shape_of(db, table_name)
        assert shape is not None
        sample = _sample(db, shape)
        roles, chosen = _roles(shape, sample, label, options)
        if not directed and db.value("PRAGMA encoding") != "UTF-8":
            raise FollowError("SQL cannot order the ends of undirected edges in UTF-16")
    except FollowError as error:
        raise FollowError(f"cannot follow {label}: {error}") from None
    rows = drift.selected(
        shape.name, triggers.row_sql(roles, "t", directed, options.duplicates or "")
    )
    good = f"SELECT source, target, weight, key, data FROM ({rows}) WHERE problem IS NULL"
    by_role = replace(options, source_col=1, target_col=2, weight_col=3, key_col=4)
    graph = load(
        db,
        name,
        _query(good, shape.name),
        replace(by_role, unweighted=False, oneway_col=None, keep=[5], keep_all=False),
        progress,
    )
    left_out = db.rows(
        f"SELECT key, problem, source, target, weight FROM ({rows}) WHERE problem NOT NULL"
    )
    summary = graph.load_summary
    assert summary is not None
    summary.inputs[0] = f"{label}, followed; {chosen.described(sample)}"
    summary.loops = sum(reason == "loop" for _, reason, *_ in left_out)
    summary.bad_rows, summary.rows = len(left_out) - summary.loops, summary.rows + len(left_out)
    for note in sample.notes:
        summary.add_note(f"{label}: {note}")
        logger.warning("%s: %s", label, note)
    if not options.dry_run:
        info = registry.named(db, name)
        removal.clear_load_notes(db, info)  # They speak of rows that may change.
        drift.note_left_out(db, info, left_out)
        following.start(db, info, shape, roles)
        graph = stored_graph(GraphReader(db, registry.current(db, info)))
        graph.load_summary = summary
    return graph


def _sample(db: Database, shape: TableShape) -> InputTable:
    """The first rows, from which the columns are guessed. An empty table has only its types."""
    listed = ", ".join(f"+{sql_name(name)}" for name in shape.columns)
    rows = db.rows(f"SELECT {listed} FROM main.{sql_name(shape.name)} LIMIT {SAMPLE_ROWS}")
    typical = [1 if _NUMERIC.search(kind) else "text" for kind in shape.columns.values()]
    return from_rows("sql", list(shape.columns), rows or [typical])


def _roles(
    shape: TableShape, sample: InputTable, label: str, options: LoadOptions
) -> tuple[Roles, columns.ChosenColumns]:
    names, key = sample.columns, shape.primary_key or [ROWID]
    if options.key_col is None and len(shape.primary_key) == 1:
        options = replace(options, key_col=names.index(key[0]) + 1)
    chosen = columns.choose(sample, label, options)
    if chosen.directions:
        raise FollowError(
            f"{quoted(names[chosen.directions[0]])} makes some rows two-way, but a followed row is "
            "one edge; `one_way_rows=True` passes over that column"
        )
    roles = Roles(
        names[chosen.source],
        names[chosen.target],
        None if chosen.weight is None else names[chosen.weight],
        key if chosen.key is None else [names[chosen.key]],
        [names[place] for place in chosen.kept],
        options.keep_all,
        names,
    )
    return roles.fitted(shape), chosen
