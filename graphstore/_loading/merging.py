"""The second pass of a load: rows sorted by their ends, and repeated edges merged."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphstore._common.messages import quoted
from graphstore._graphs.attributes import Attributes, overlaid
from graphstore._graphs.edge_rows import winner
from graphstore._graphs.load_summary import LoadSummary
from graphstore._kernels.arrays import Array
from graphstore._kernels.merging import SumOverflows, merged_weights, repeated
from graphstore._kernels.sorting import run_starts, stable_order
from graphstore._loading.keys import Keys
from graphstore._loading.policy import RowPolicy
from graphstore._loading.staging import files_and_lines
from graphstore._storage.bulk.spool import Buckets, joined
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.ingest.batches import (
    STORED,
    EdgeArrays,
    LoadNotes,
    MergedBatch,
    RowArrays,
)
from graphstore._storage.ingest.graph_writer import GraphWriter
from graphstore._storage.ingest.row_writer import prepared
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.errors import LoadError, WeightOverflowError


@dataclass
class EdgeMerger:
    """A bucket has the columns of `RowArrays`; or only the first four, if no rows are kept."""

    nodes: NodeTable
    keys: Keys
    policy: RowPolicy
    summary: LoadSummary
    inputs: Sequence[tuple[str, str, str]]

    def batches(
        self, buckets: Buckets, info: GraphInfo, writer: GraphWriter
    ) -> Generator[MergedBatch, None, None]:
        """If the graph has edges, the writer is asked for those that this load meets again."""
        for bucket in buckets:
            columns, starts = _sorted(bucket)
            old = writer.stored_edges(*(end[starts] for end in columns[:2])) if info.edges else None
            old = old if old is not None and len(old.sources) else None
            if self.policy.has_rows:
                rows = RowArrays._make(columns)
                rows = rows._replace(places=rows.places + info.last_place)
                yield self._with_rows(rows._replace(keys=self.keys.at(rows.keys)), old, writer)
                continue
            if old is not None:
                columns, starts = _after([*old, np.full(len(old.sources), STORED)], columns)
            yield MergedBatch(*self._merged(columns, starts), old)

    def refuse_repeats(self, buckets: Buckets) -> None:
        for bucket in buckets:
            self._refuse_repeats(*_sorted(bucket[:4]))

    def where(self, location: Array) -> str:
        file, line = files_and_lines(location)
        _, label, unit = self.inputs[int(file)]
        return f"{label}, {unit} {line}"

    def _with_rows(
        self, rows: RowArrays, old: EdgeArrays | None, writer: GraphWriter
    ) -> MergedBatch:
        """An edge keeps its rows only while they merge to its weight by the graph's rule."""
        rule, graph_rule, keeps_rows, _ = self.policy
        starts, were_kept = run_starts(*rows[:2]), np.zeros(len(rows.places), bool)
        if old is not None:
            stored, is_kept = writer.rows.stored(old)
            if rule != graph_rule:
                if is_kept.any():
                    self.summary.add_note(
                        f"the graph merges by {graph_rule} and this append by {rule}, so each edge "
                        f"that came again is one row now; `duplicates='{graph_rule}'` keeps all"
                    )
                first = run_starts(*stored[:2])
                stored = _collapsed(
                    stored, first, old.weights, np.ones(first.sum(), bool), graph_rule
                )
                is_kept = is_kept[first]
            (*columns, were_kept), starts = _after([*stored, is_kept], [*rows, were_kept])
            rows = RowArrays._make(columns)
        edges, notes = self._merged(list(rows[:4]), starts)
        stay_apart = (were_kept[starts] | keeps_rows) & (rule == graph_rule)
        rows = _collapsed(rows, starts, edges.weights, ~stay_apart, rule)
        if not keeps_rows:  # A plain graph keeps no row that says no more than its edge.
            says_more = rows.flipped | rows.data.has_values()
            says_more[repeated(run_starts(*rows[:2]))] = True
            rows = rows.where(says_more)
        return MergedBatch(edges, notes, old, prepared(rows))

    def _merged(self, columns: list[Array], starts: Array) -> tuple[EdgeArrays, LoadNotes | None]:
        sources, targets, weights, locations = columns[:4]
        if starts.all():
            return EdgeArrays(sources, targets, weights), None
        self._refuse_repeats(columns, starts)
        try:
            merged = merged_weights(weights, starts, self.policy.rule)
        except SumOverflows as overflow:
            edge = self._edge_text(sources[overflow.args[0]], targets[overflow.args[0]])
            raise WeightOverflowError(
                f"the weights of {edge} add up to more than 64 bits hold"
            ) from None
        rows, firsts = repeated(starts), np.flatnonzero(starts)
        rows = rows[locations[rows] != STORED]
        self.summary.merged += int(np.count_nonzero(~starts[rows]))
        lost = rows[weights[rows] != merged[np.searchsorted(firsts, rows, "right") - 1]]
        reasons = np.full(len(lost), f"merged by {self.policy.rule}", object)
        ends = self.nodes.stored[sources[lost]], self.nodes.stored[targets[lost]]
        notes = LoadNotes(*files_and_lines(locations[lost]), reasons, *ends, weights[lost])
        return EdgeArrays(sources[firsts], targets[firsts], merged), notes

    def _refuse_repeats(self, columns: list[Array], starts: Array) -> None:
        if self.policy.rule != "error" or starts.all():
            return
        sources, targets, _, locations = columns[:4]
        repeats = np.flatnonzero(~starts)
        row = repeats[locations[repeats].argmin()]
        earlier = (
            "the stored graph" if locations[row - 1] == STORED else self.where(locations[row - 1])
        )
        raise LoadError(
            f"{self.where(locations[row])}: {self._edge_text(sources[row], targets[row])} "
            f"repeats an edge of {earlier}\n"
            "Nothing was stored; `duplicates=` with min, max, sum, first or last merges them"
        )

    def _edge_text(self, source: int, target: int) -> str:
        return " -> ".join(quoted(self.nodes.node(end), 40) for end in (source, target))


def _sorted(columns: list[Array]) -> tuple[list[Array], Array]:
    """The rows by their ends, and a mask of each edge's first row."""
    order = stable_order(columns[0], columns[1])
    columns = [column.take(order) for column in columns]
    return columns, run_starts(columns[0], columns[1])


def _after(stored: list[Any], new: list[Any]) -> tuple[list[Array], Array]:
    return _sorted([joined(pair) for pair in zip(stored, new, strict=True)])


def _collapsed(
    rows: RowArrays, starts: Array, merged: Array, chosen: Array, rule: str
) -> RowArrays:
    """Make each chosen edge its winning row, with its `merged` weight.

    A sum has no winner, so there each attribute has the last value that it was given. An input
    that keeps no columns says nothing of them, so the stored attributes stay.
    """
    firsts = np.flatnonzero(starts)
    ends = np.append(firsts[1:], len(starts))
    edges = np.flatnonzero(chosen & (ends - firsts > 1))
    if not len(edges):
        return rows
    kept, weights, data = np.ones(len(starts), bool), rows.weights.copy(), rows.data.dicts()
    changed: dict[int, Attributes | None] = {}
    for edge in edges.tolist():
        first, end = firsts[edge], ends[edge]
        row = first + winner(weights[first:end].tolist(), rule)
        if rule == "sum":
            changed[row] = overlaid(data[first:end])
        elif data[row] is None:
            changed[row] = data[first]
        kept[first:end], kept[row], weights[row] = False, True, merged[edge]
    return rows._replace(weights=weights, data=rows.data.replaced(changed)).where(kept)
