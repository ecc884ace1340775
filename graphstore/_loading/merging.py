"""The second pass of a load: rows sorted by their ends, and repeated edges merged."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from graphstore._common.messages import quoted
from graphstore._common.values import Weight, total
from graphstore._graphs.load_summary import LoadSummary
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.sorting import run_starts, stable_order
from graphstore._loading import attributes
from graphstore._loading.attributes import Attributes
from graphstore._loading.staging import files_and_lines
from graphstore._storage.bulk.spool import Buckets
from graphstore._storage.graphs.attributes import as_json, from_json
from graphstore._storage.ingest import EdgeArrays, LoadNotes, MergedBatch
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.errors import LoadError, WeightOverflowError

_Row: TypeAlias = tuple[Weight, Attributes]

_STORED = -1  # The location of an edge that the graph has already: before all input.


@dataclass
class EdgeMerger:
    """A bucket's columns are sources, targets, weights, locations and perhaps data."""

    nodes: NodeTable
    summary: LoadSummary
    inputs: Sequence[tuple[str, str, str]]
    finish_data: Callable[[Attributes], Attributes]

    def batches(
        self, buckets: Buckets, stored: Callable[[Array, Array], EdgeArrays] | None, graph_rule: str
    ) -> Generator[MergedBatch, None, None]:
        """`stored` finds the edges that an append meets again.

        An edge keeps all its rows only while they merge to its weight by the `graph_rule`.
        """
        keeps_rows = self.summary.duplicates == graph_rule
        for bucket in buckets:
            columns, starts = _sorted(bucket)
            if brings_data := len(columns) > 4:
                columns[4] = objects([self.finish_data(values or {}) for values in columns[4]])
            old = stored(columns[0][starts], columns[1][starts]) if stored else None
            if old is not None and len(old.sources):
                columns, starts = _sorted(_with_stored(columns, old))
            edges, notes = self._merged(columns, starts)
            if len(columns) > 4:
                merge = attributes.merged if keeps_rows else partial(self._one_row, brings_data)
                edges = edges._replace(data=_merged_data(columns[2], columns[4], starts, merge))
            yield MergedBatch(edges, notes, old)

    def refuse_repeats(self, buckets: Buckets) -> None:
        for bucket in buckets:
            self._refuse_repeats(*_sorted(bucket[:4]))

    def _one_row(self, brings_data: bool, rows: Sequence[_Row]) -> Attributes:
        """An append that keeps no columns says nothing of attributes, so the stored ones stay."""
        return attributes.of_winner(rows, self.summary.duplicates if brings_data else "first")

    def _merged(self, columns: list[Array], starts: Array) -> tuple[EdgeArrays, LoadNotes | None]:
        sources, targets, weights, locations = columns[:4]
        firsts = np.flatnonzero(starts)
        if len(firsts) == len(starts):
            return EdgeArrays(sources, targets, weights), None
        self._refuse_repeats(columns, starts)
        self.summary.merged += len(starts) - len(firsts)
        # Most rows are not repeated, so only the others are looked at.
        repeats = np.flatnonzero(~(starts & np.append(starts[1:], True)))
        groups = np.flatnonzero(starts[repeats])
        winners = self._reduced(weights[repeats], groups, sources[repeats], targets[repeats])
        sizes = np.diff(groups, append=len(repeats))
        lost = repeats[
            (weights[repeats] != np.repeat(winners, sizes)) & (locations[repeats] != _STORED)
        ]
        reasons = np.full(len(lost), f"merged by {self.summary.duplicates}", object)
        names = self.nodes.stored
        notes = LoadNotes(
            *files_and_lines(locations[lost]),
            reasons,
            names[sources[lost]],
            names[targets[lost]],
            weights[lost],
        )
        merged = weights[firsts]
        merged[np.searchsorted(firsts, repeats[groups])] = winners
        return EdgeArrays(sources[firsts], targets[firsts], merged), notes

    def _reduced(self, weights: Array, groups: Array, sources: Array, targets: Array) -> Array:
        rule, ends = self.summary.duplicates, np.append(groups[1:], len(weights))
        if rule in ("first", "last"):
            return weights[groups if rule == "first" else ends - 1]
        if rule != "sum":
            return (np.minimum if rule == "min" else np.maximum).reduceat(weights, groups)
        if weights.dtype.kind == "i" and abs(weights.astype(float)).sum() < 2**62:
            return np.add.reduceat(weights, groups)
        sums, values = [], weights.tolist()
        for start, end in zip(groups.tolist(), ends.tolist(), strict=True):
            try:
                sums.append(total(values[start:end]))
            except WeightOverflowError:
                edge = self._edge_text(sources[start], targets[start])
                raise WeightOverflowError(
                    f"the weights of {edge} add up to more than 64 bits hold"
                ) from None
        return np.array(sums, weights.dtype)

    def _refuse_repeats(self, columns: list[Array], starts: Array) -> None:
        if self.summary.duplicates != "error" or starts.all():
            return
        sources, targets, _, locations = columns[:4]
        repeats = np.flatnonzero(~starts)
        row = repeats[locations[repeats].argmin()]
        earlier = (
            "the stored graph" if locations[row - 1] == _STORED else self._where(locations[row - 1])
        )
        raise LoadError(
            f"{self._where(locations[row])}: {self._edge_text(sources[row], targets[row])} "
            f"repeats an edge of {earlier}\n"
            "Nothing was stored; `duplicates=` with min, max, sum, first or last merges them"
        )

    def _where(self, location: Array) -> str:
        file, line = files_and_lines(location)
        _, label, unit = self.inputs[int(file)]
        return f"{label}, {unit} {line}"

    def _edge_text(self, source: int, target: int) -> str:
        return " -> ".join(quoted(self.nodes.node(end), 40) for end in (source, target))


def _sorted(columns: list[Array]) -> tuple[list[Array], Array]:
    """The rows by their ends, and a mask of each edge's first row."""
    order = stable_order(columns[0], columns[1])
    columns = [column.take(order) for column in columns]
    return columns, run_starts(columns[0], columns[1])


def _with_stored(columns: list[Array], old: EdgeArrays) -> list[Array]:
    front = [old.sources, old.targets, old.weights, np.full(len(old.sources), _STORED)]
    if old.data is not None and (len(columns) > 4 or old.data.any()):
        front.append(objects([from_json(text) for text in old.data]))
        columns = [*columns, np.full(len(columns[0]), {})][:5]
    return [np.concatenate(pair) for pair in zip(front, columns, strict=True)]


def _merged_data(
    weights: Array, data: Array, starts: Array, merge: Callable[[Sequence[_Row]], Attributes]
) -> Array:
    rows = list(zip(weights.tolist(), data.tolist(), strict=True))
    bounds = pairwise([*np.flatnonzero(starts).tolist(), len(rows)])
    groups = (rows[start:end] for start, end in bounds)
    return objects([as_json(group[0][1] if len(group) == 1 else merge(group)) for group in groups])
