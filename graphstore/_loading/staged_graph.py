"""From staged rows to a stored graph: numbered, sorted, merged and written."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from graphstore._common.messages import quoted
from graphstore._common.threads import cores, map_in_threads, prefetched
from graphstore._kernels.arrays import Array
from graphstore._loading.attributes import Attributes
from graphstore._loading.merging import EdgeMerger
from graphstore._loading.reading import InputReader
from graphstore._loading.staging import StagedRows, files_and_lines
from graphstore._storage.bulk.spool import Buckets, Ticket
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.attributes import as_json, from_json
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.ingest import GraphWriter, LoadNotes
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.edges import Edge

_FIRST_EDGES = 5


class StagedGraph:
    """All that an `InputReader` staged. Call `sort_rows`, and then `write` under the write lock."""

    def __init__(self, reader: InputReader, name: str) -> None:
        self._reader, self._summary, staging = reader, reader.summary, reader.staging
        may_retype = not (reader.options.node_type or reader.stored_type)
        names, self._renumbered = staging.numbering.finish(may_retype, self._summary.add_note)
        self._nodes = nodes = NodeTable(names, name)
        self._summary.node_type = (
            "integers" if nodes.integers else "text" if nodes.all_text else "mixed"
        )
        self._degrees = np.bincount(self._renumbered, staging.degrees, len(nodes)).astype(np.int64)
        self._buckets = Buckets(self._degrees, reader.spool)
        self._merger = EdgeMerger(
            nodes, self._summary, reader.inputs, reader.edge_attributes.finish
        )
        self._loops: list[list[Ticket]] = []

    def sort_rows(self) -> None:
        def split(rows: StagedRows) -> dict[int, list[Array]]:
            return self._buckets.split(self._oriented(rows))

        with closing(map_in_threads(split, self._numbered_rows(), min(cores(), 2))) as parts:
            for part in parts:
                self._buckets.put(part)
        if self._summary.duplicates == "error":
            self._merger.refuse_repeats(self._buckets)
        if self._reader.doubtful_header and self._summary.first_edges:
            self._doubt_first_edge(self._summary.first_edges[0])

    def _doubt_first_edge(self, edge: Edge) -> None:
        """Only the whole graph can show that a row such as `Person,Friend` is no edge."""
        summary, ends = self._summary, (edge.source, edge.target)
        alone = self._degrees[self._nodes.numbers(ends)].max() == 1 < self._degrees.max()
        words = all(isinstance(end, str) for end in ends)
        read_as = f"the first row was read as an edge from {quoted(ends[0])} to {quoted(ends[1])}"
        if alone and (words or (*ends, edge.weight) == (0, 1, 2)):
            summary.add_note(
                f"{read_as}, which touches no other; if it is a header, use `header=True`"
            )
        elif (
            self._nodes.integers
            and ends[1] == summary.rows - 1
            and 0 <= len(self._nodes) - ends[0] <= 2
        ):
            summary.add_note(f"{read_as}; if it counts the nodes and edges, use `skip_lines=1`")

    def _numbered_rows(self) -> Iterator[StagedRows]:
        """The staged rows under their final numbers, without loops."""
        reader, summary, done = self._reader, self._summary, 0
        for rows in reader.staging.drain():
            sources, targets = (self._renumbered.take(end) for end in rows[:2])
            rows = rows._replace(sources=sources, targets=targets)
            if missing := _FIRST_EDGES - len(summary.first_edges):
                ends = (self._nodes.nodes(end[:missing]) for end in rows[:2])
                summary.first_edges += map(Edge, *ends, rows.weights[:missing].tolist())
            yield self._without_loops(rows)
            done += len(rows.locations)
            reader.progress("Sorting", done, summary.rows)

    def write(self, db: Database, info: GraphInfo) -> GraphInfo:
        reader, summary = self._reader, self._summary
        writer = GraphWriter(db, info, self._nodes, [name for name, *_ in reader.inputs])
        data: dict[int, Attributes] = {}
        for number, values in reader.node_data:
            finished = reader.node_attributes.finish(values)
            data.setdefault(self._renumbered.item(number), {}).update(finished)
        writer.add_nodes(data)
        for notes in self._skipped_rows():
            writer.add_notes(notes)
        rule = self._remember_origin(db, info)
        # An append asks the database as it merges, which only the thread with the lock may do.
        stored = writer.stored_edges if info.edges else None
        batches = self._merger.batches(self._buckets, stored, rule)
        with closing(batches if info.edges else prefetched(batches)) as merged:
            writer.add_edges(merged, self._degrees, reader.progress)
        return writer.finish(summary.duplicates if summary.merged else None)

    def _remember_origin(self, db: Database, info: GraphInfo) -> str:
        """Record what only a graph's first load decides, and return the graph's rule."""
        reader = self._reader
        is_first = info.rule is None and not info.edges
        rule = self._summary.duplicates if is_first else info.rule or "min"
        weight_name = reader.weight_name if is_first else info.weight_name
        data = as_json(from_json(info.data) | reader.graph_data)
        registry.set_origin(db, info.id, registry.Origin(rule, weight_name, data))
        return rule

    def _without_loops(self, rows: StagedRows) -> StagedRows:
        loops = rows.sources == rows.targets
        if not loops.any():
            return rows
        nodes, weights = rows.sources[loops], rows.weights[loops]
        self._summary.loops += len(nodes)
        self._loops.append(self._reader.spool.put([rows.locations[loops], nodes, weights]))
        warning = "a negative loop is a negative cycle, but like every loop it was skipped"
        if (weights < 0).any() and not any(warning in note for note in self._summary.notes):
            self._summary.add_note(
                f"{warning}: see {quoted(self._nodes.node(nodes[weights.argmin()]))}"
            )
        return StagedRows(*(column[~loops] for column in rows if column is not None))

    def _oriented(self, rows: StagedRows) -> list[Array]:
        sources, targets = rows[:2]
        rest = [rows.weights, rows.locations, *([] if rows.data is None else [rows.data])]
        if not self._summary.directed:
            return [np.minimum(sources, targets), np.maximum(sources, targets), *rest]
        if not rows.two_way.any():
            return [sources, targets, *rest]
        twice = np.repeat(np.arange(len(sources)), 1 + rows.two_way)
        back = np.append(False, twice[1:] == twice[:-1])
        ends = np.stack([sources[twice], targets[twice]])
        ends[:, back] = ends[::-1, back]
        return [*ends, *(column[twice] for column in rest)]

    def _skipped_rows(self) -> Iterator[LoadNotes]:
        spool = self._reader.spool
        for locations, reasons in map(spool.get, self._reader.skipped):
            nothing = np.full(len(locations), None)
            yield LoadNotes(*files_and_lines(locations), reasons, nothing, nothing, nothing)
        for locations, nodes, weights in map(spool.get, self._loops):
            names, reasons = self._nodes.stored[nodes], np.full(len(locations), "loop", object)
            yield LoadNotes(*files_and_lines(locations), reasons, names, names, weights)
