"""Writing a result: its heading, and its rows from arrays of node numbers."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array
from graphstore._kernels.sorting import run_starts, stable_order
from graphstore._storage.bulk import indexes, inserts
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.results import results
from graphstore._storage.results.results import DISTANCES, NODE_VALUES, PATHS, ResultInfo
from graphstore._storage.snapshots.node_table import NodeTable


class ResultRows(NamedTuple):
    """Sorted rows for one view, with node numbers for nodes."""

    view: str
    columns: tuple[Array, ...]
    values_are_nodes: bool = False

    @property
    def size(self) -> int:
        return len(self.columns[0])


class ResultHeading(NamedTuple):
    """How a result was made. `views` names those that hold its rows, with blanks between."""

    kind: str
    algorithm: str
    engine: str
    parameters: str
    value: Weight | None
    row_count: int
    seconds: float
    request: str
    views: str


def write(
    db: Database,
    name: str,
    graph: GraphInfo,
    heading: ResultHeading,
    nodes: NodeTable,
    batches: Iterable[ResultRows],
    report: Callable[[int], None],
) -> ResultInfo:
    """Store a result under an unused name, inside a transaction. `report` hears of rows done."""
    result_id = registry.next_id(db, "result")
    created_at = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    db.rows(
        f"""INSERT INTO _gs_results (token, id, name, graph_id, revision, revision_token,
              created_at, {", ".join(ResultHeading._fields)})
            VALUES (random(), ?, ?, ?, ?, ?, ?{", ?" * len(heading)})""",
        [result_id, name, graph.id, graph.revision, graph.revision_token, created_at, *heading],
    )

    def reported() -> Iterator[ResultRows]:
        done = 0
        for batch in batches:
            yield batch
            done += batch.size
            report(done)

    for view, group in groupby(reported(), lambda batch: batch.view):
        if view == DISTANCES:
            _write_distances(db, result_id, nodes, group)
        elif view == NODE_VALUES:
            for _, (numbers, values), are_nodes in group:
                columns = [nodes.stored[numbers], nodes.stored[values] if are_nodes else values]
                inserts.insert(db, "_gs_node_values", columns, f"{result_id}, {{0}}, {{1}}")
        elif view == PATHS:
            for _, (paths, steps, *ends, keys, weights, distances), _ in group:
                columns = [paths, steps, *(nodes.stored[e] for e in ends), keys, weights, distances]
                row = str(result_id) + ", {0}, {1}, {2}, {3}, {4}, {5}, {6}"
                inserts.insert(db, "_gs_paths", columns, row)
        else:
            _write_edges(db, f"_{view}", result_id, nodes, group)
    return results.named(db, name)


def _write_distances(
    db: Database, result_id: int, nodes: NodeTable, group: Iterable[ResultRows]
) -> None:
    last_id, last_source = db.value("SELECT max(id) FROM _gs_sources") or 0, -1
    for _, (sources, targets, distances, parents), _ in group:
        starts = run_starts(sources)
        starts[0] = sources[0] != last_source
        ids = last_id + np.cumsum(starts)
        columns = [ids[starts], nodes.stored[sources[starts]]]
        inserts.insert(db, "_gs_sources", columns, f"{{0}}, {result_id}, {{1}}")
        columns, roots = [ids, nodes.stored.take(targets), distances], parents < 0
        children = [column[~roots] for column in (*columns, nodes.stored.take(parents))]
        inserts.insert(db, "_gs_distances", children)
        inserts.insert(db, "_gs_distances", [c[roots] for c in columns], "{0}, {1}, {2}, NULL")
        last_id, last_source = ids[-1], sources[-1]


def _write_edges(
    db: Database, table: str, result_id: int, nodes: NodeTable, group: Iterator[ResultRows]
) -> None:
    first, row, names = next(group), f"{result_id}, {{0}}, {{1}}, {{2}}", nodes.stored
    with indexes.detached(db, f"{table}_by_target", first.size) as index:
        for _, (sources, targets, values), _ in chain([first], group):
            inserts.insert(db, table, [names[sources], names[targets], values], row)
            if index:
                order = stable_order(targets)
                columns = [names[targets[order]], names[sources[order]], values[order]]
                inserts.insert(db, index, columns, row)
