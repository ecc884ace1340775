"""From staged rows to a stored graph: numbered, sorted, merged and written."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from graphstore._common.messages import quoted
from graphstore._common.threads import cores, map_in_threads, prefetched
from graphstore._graphs.attributes import as_json, from_json, overlaid
from graphstore._graphs.edge_rows import ROWS, summarised_rows
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.merging import repeated
from graphstore._kernels.sorting import run_starts, runs, stable_order
from graphstore._loading.keys import NO_KEY
from graphstore._loading.merging import EdgeMerger
from graphstore._loading.policy import RowPolicy, is_blank
from graphstore._loading.reading import InputReader
from graphstore._loading.staging import BOTH_IF_MIXED, BOTH_WAYS, StagedRows, files_and_lines
from graphstore._storage.bulk.spool import Buckets, Ticket
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.editing import editing
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.ingest.attribute_block import AttributeBlock
from graphstore._storage.ingest.batches import LoadNotes
from graphstore._storage.ingest.graph_writer import GraphWriter
from graphstore._storage.ingest.row_writer import keys_in_use
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.edges import Edge

_FIRST_EDGES = 5


class StagedGraph:
    """All that an `InputReader` staged. Call `sort_rows`, and then `write` under the write lock."""

    def __init__(self, reader: InputReader, policy: RowPolicy) -> None:
        self._reader, self._summary, staging = reader, reader.summary, reader.staging
        may_retype = not (reader.options.node_type or reader.stored_type)
        names, self._renumbered = staging.numbering.finish(may_retype, self._summary.add_note)
        self._nodes = nodes = NodeTable(names, f"graph {quoted(self._summary.graph)}")
        self._summary.node_type = _type_of(nodes)
        if reader.key_name is not None:
            reader.keys.finish(may_retype=not reader.stored_key_type)
            self._summary.key_type = _type_of(NodeTable(reader.keys.values))
        self._degrees = np.bincount(self._renumbered, staging.degrees, len(nodes)).astype(np.int64)
        self._buckets = Buckets(self._degrees, reader.spool)
        self._merger = EdgeMerger(nodes, reader.keys, policy, self._summary, reader.inputs)
        self._policy, self._last_place = policy, 0
        self._loops: list[list[Ticket]] = []

    def sort_rows(self) -> None:
        def split(rows: StagedRows) -> dict[int, list[Array]]:
            return self._buckets.split(self._oriented(rows))

        with closing(map_in_threads(split, self._numbered_rows(), min(cores(), 2))) as parts:
            for part in parts:
                self._buckets.put(part)
        self._keyed = self._reader.keys.uses(self._merger.where)
        if self._policy.rule == "error":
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
        """The staged rows under their final numbers, without loops, and each in one direction."""
        reader, summary, done = self._reader, self._summary, 0
        is_mixed = len(reader.directions) == 2 and not reader.options.one_way_rows
        for rows in reader.staging.drain():
            sources, targets = (self._renumbered.take(end) for end in rows[:2])
            data, back_data = (
                None if block is None else reader.edge_attributes.finish(block)
                for block in (rows.data, rows.back_data)
            )
            rows = rows._replace(sources=sources, targets=targets, data=data, back_data=back_data)
            done += len(rows.locations)
            if missing := _FIRST_EDGES - len(summary.first_edges):
                first = rows.where(np.arange(min(missing, len(rows.ways))))
                first = first.each_way(summary.directed, is_mixed)
                ends = (self._nodes.nodes(end) for end in first[:2])
                summary.first_edges += [*map(Edge, *ends, first.weights.tolist())][:missing]
            rows = self._without_loops(rows)
            if summary.directed:
                both = (rows.ways == BOTH_WAYS) | ((rows.ways == BOTH_IF_MIXED) & is_mixed)
                summary.two_way += int(np.count_nonzero(both))
            rows = rows.each_way(summary.directed, is_mixed)
            yield self._completed(rows) if self._policy.has_rows else rows
            reader.progress("Sorting", done, summary.rows)

    def write(self, db: Database, info: GraphInfo) -> GraphInfo:
        reader, summary = self._reader, self._summary
        info = self._remember_origin(db, self._without_old_keys(db, info))
        files = [name for name, *_ in reader.inputs]
        writer = GraphWriter(db, info, self._nodes, summary.rows + summary.two_way, files)
        writer.add_nodes(*self._node_data())
        for notes in self._skipped_rows():
            writer.add_notes(notes)
        batches = self._merger.batches(self._buckets, info, writer)
        with (
            writer.rows.indexing_keys(self._keyed, self._last_place),
            # An append asks the database as it merges, which only the thread with the lock may do.
            closing(batches if info.edges else prefetched(batches)) as merged,
        ):
            writer.add_edges(merged, self._degrees, reader.progress)
        return writer.finish(summary.duplicates if summary.merged else None)

    def _node_data(self) -> tuple[Array, AttributeBlock]:
        """The nodes that have attributes, in order. One that came twice has those of both rows."""
        parts, types = self._reader.node_data, self._reader.node_attributes
        arrivals = np.concatenate([np.zeros(0, np.int32), *(numbers for numbers, _ in parts)])
        nodes = self._renumbered.take(arrivals)
        data = AttributeBlock.joined([types.finish(block) for _, block in parts])
        order = stable_order(nodes)
        order = order[data.has_values()[order]]
        nodes, data = nodes[order], data[order]
        starts = run_starts(nodes)
        again = repeated(starts)
        rows = data[again].dicts()
        merged = {again.item(run.start): overlaid(rows[run]) for run in runs(nodes[again])}
        return nodes[starts], data.replaced(merged)[starts]

    def _without_old_keys(self, db: Database, info: GraphInfo) -> GraphInfo:
        """A key that the graph has already gives its row up to the new one."""
        if info.key_name is None:
            return info
        with editing(db, info) as editor:
            taken = keys_in_use(db, info, self._keyed.keys)
            self._summary.replaced = sum(editor.remove_rows(None, key) for key in taken)
        return registry.current(db, info)

    def _remember_origin(self, db: Database, info: GraphInfo) -> GraphInfo:
        reader = self._reader
        origin = registry.Origin(
            self._policy.graph_rule,
            reader.weight_name if is_blank(info) else info.weight_name,
            as_json(from_json(info.data) | reader.graph_data),
            info.key_name or reader.key_name,
            self._policy.keeps_rows,
        )
        registry.set_origin(db, info.id, origin)
        return registry.current(db, info)

    def _completed(self, rows: StagedRows) -> StagedRows:
        """With all that a kept row has: its attributes, its key's number and its place."""
        reader = self._reader
        if rows.keys is None and rows.data is not None and rows.data.irregular_rows_with(ROWS):
            rows = _with_summaries_undone(rows, rows.data, self._policy.rule)
        size, first = len(rows.locations), self._last_place + 1
        self._last_place += size
        return rows._replace(
            keys=np.full(size, NO_KEY) if rows.keys is None else reader.keys.numbers(rows.keys),
            data=AttributeBlock.nothing(size) if rows.data is None else rows.data,
            places=np.arange(first, first + size),
        )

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
        return rows.where(~loops)

    def _oriented(self, rows: StagedRows) -> list[Any]:
        """The columns of a bucket, with the ends the way round that they are stored."""
        sources, targets = rows[:2]
        if not self._summary.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        columns = [sources, targets, rows.weights, rows.locations]
        if rows.places is None or rows.keys is None or rows.data is None:
            return columns
        self._reader.keys.note_uses(rows.keys, sources, targets, rows.locations, rows.places)
        remembers_order = self._policy.keeps_rows and not self._summary.directed
        flipped = (sources != rows.sources) & remembers_order
        return [*columns, rows.places, flipped, rows.keys, rows.data]

    def _skipped_rows(self) -> Iterator[LoadNotes]:
        spool = self._reader.spool
        for locations, reasons in map(spool.get, self._reader.skipped):
            nothing = np.full(len(locations), None)
            yield LoadNotes(*files_and_lines(locations), reasons, nothing, nothing, nothing)
        for locations, nodes, weights in map(spool.get, self._loops):
            names, reasons = self._nodes.stored[nodes], np.full(len(locations), "loop", object)
            yield LoadNotes(*files_and_lines(locations), reasons, names, names, weights)


def _type_of(names: NodeTable) -> str:
    return "integers" if names.integers else "text" if names.all_text else "mixed"


def _with_summaries_undone(rows: StagedRows, data: AttributeBlock, rule: str) -> StagedRows:
    """An exported edge lists its rows under `_rows`. Where they merge to it, they replace it."""
    edges = zip(rows.weights.tolist(), (row or {} for row in data.dicts()), strict=True)
    parts = [summarised_rows(*edge, rule) or [edge] for edge in edges]
    rows = rows.where(np.repeat(np.arange(len(parts)), [*map(len, parts)]))
    weights, values = zip(*(row for part in parts for row in part), strict=True)
    kinds = set(map(type, weights))
    typed = np.array(weights) if len(kinds) == 1 else objects(weights)
    return rows._replace(weights=typed, data=AttributeBlock.of_dicts(values))
