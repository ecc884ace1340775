"""The arrays of a view, made from its graph's rows by whole columns."""

from collections.abc import Iterator, Sequence
from types import NoneType
from typing import NamedTuple, NoReturn

import numpy as np

from graphstore._common.messages import logger, quoted
from graphstore._kernels.arrays import Array, Csr, objects, offsets_of
from graphstore._kernels.merging import SumOverflows, merged_weights
from graphstore._kernels.sorting import run_starts, stable_order
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches
from graphstore._storage.snapshots.array_evaluation import evaluate
from graphstore._storage.snapshots.cells import Cells, nothing
from graphstore._storage.snapshots.node_table import NodeTable, name_array
from graphstore._storage.snapshots.rebuild import for_kernels
from graphstore._storage.snapshots.row_cache import RowBlock, RowTable
from graphstore._storage.views.evaluation import Formula, RowFailure
from graphstore._storage.views.layers import DATA, STORED_WEIGHT, Layer, is_weight
from graphstore._storage.views.parser import Term
from graphstore._storage.views.reader import ViewReader


class ViewArrays(NamedTuple):
    """`floats` counts edges, and `unknown` the rows that were dropped because `where` was NULL."""

    nodes: NodeTable
    edges: Csr
    floats: int
    merges_rows: bool
    unknown: int


def wanted_columns(layers: Sequence[Layer]) -> set[str]:
    return {STORED_WEIGHT, *(name for layer in layers for name in layer.columns)}


def shown_nodes(view: ViewReader, nodes: NodeTable) -> Array:
    """A mask of the graph's nodes."""
    listed = nodes.find_all(name_array(list(view.avoid if view.only is None else view.only)))
    shown = np.full(len(nodes), view.only is None)
    shown[listed[listed >= 0]] = view.only is not None
    return shown


class ViewBuilder:
    def __init__(self, view: ViewReader, table: RowTable) -> None:
        self._view, self._table, self._layers = view, table, view.layers()
        self._shown, self._unknown = shown_nodes(view, table.nodes), 0
        self._texts: set[str] = set()

    def build(self, info: GraphInfo) -> ViewArrays:
        """`info` is the view's. Raises what reading the same rows one by one would raise."""
        sources, targets, places, weights = self.rows()
        order_matters = info.merge_rule in ("first", "last") or weights.dtype == object
        ties = [places * 2 + (sources > targets)] if order_matters else []
        if not info.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        order = stable_order(sources, targets, *ties)
        sources, targets = sources[order], targets[order]
        starts = run_starts(sources, targets)
        if info.merge_rule == "error" and not starts.all():
            self._explain(sources[starts.argmin()], targets[starts.argmin()])
        try:
            weights = merged_weights(weights[order], starts, info.merge_rule)
        except SumOverflows as overflow:
            self._explain(sources[overflow.args[0]], targets[overflow.args[0]])
        floats = len(weights) * (weights.dtype.kind == "f")
        if weights.dtype == object:
            floats = sum(type(weight) is float for weight in weights)
        nodes = NodeTable(_names_of(self._table.nodes, self._shown), self._view.title)
        numbers = np.cumsum(self._shown, dtype=np.int32) - 1
        offsets = offsets_of(np.bincount(numbers[sources[starts]], minlength=len(nodes)))
        edges = Csr(offsets, numbers[targets[starts]], for_kernels(weights))
        for name in sorted(self._texts):
            logger.warning(
                "%s is text, and is compared with a number; no text equals one, and all text is "
                "greater. To compare it as a number, use CAST(... AS REAL)",
                quoted(name.removeprefix(DATA)),
            )
        return ViewArrays(nodes, edges, floats, not starts.all(), self._unknown)

    def rows(self) -> list[Array]:
        """The sources, targets, places and weights of its rows, with the graph's node numbers."""
        parts = [self._through_layers(block) for block in self._table.blocks]
        return _joined([part for part in parts if len(part[0])])

    def _through_layers(self, block: RowBlock) -> list[Array]:
        wanted = wanted_columns(self._layers)
        columns = {name: cells for name, cells in block.columns.items() if name in wanted}
        block = block._replace(columns=columns | {"weight": columns[STORED_WEIGHT]})
        if not self._shown.all():
            block = block.take(self._shown[block.sources] & self._shown[block.targets])
        for definition, where, weight in self._layers:
            if where and len(block.places):
                truths = _as_floats(self._evaluated(where, block))
                self._unknown += int(np.isnan(truths).sum())
                block = block.take(truths > 0)
            if weight and len(block.places):
                block.columns["weight"] = weights = self._evaluated(weight, block)
                if not (usable := _are_weights(weights)).all():
                    self._explain(block.sources[usable.argmin()], block.targets[usable.argmin()])
            if definition.reverse:
                block = block._replace(sources=block.targets, targets=block.sources)
        values, labels = block.columns["weight"]
        return [*block[:3], values if labels is None else labels[values]]

    def _evaluated(self, formula: Formula, block: RowBlock) -> Cells:
        nodes, size = self._table.nodes, len(block.places)

        def column(name: str) -> Cells:
            if name not in ("source", "target"):
                return block.columns.get(name) or nothing(size)
            numbers = block.sources if name == "source" else block.targets
            return Cells(nodes.names[numbers]) if nodes.integers else Cells(numbers, nodes.stored)

        self._texts.update(
            filter(lambda name: _is_text(column(name)), _beside_numbers(formula.term))
        )
        try:
            return evaluate(formula, column, size)
        except RowFailure as failure:
            self._explain(block.sources[failure.position], block.targets[failure.position])

    def _explain(self, one: int, other: int) -> NoReturn:
        """Something is wrong between these nodes. The look-ups have the words for it."""
        ends = self._table.nodes.nodes([one, other])
        self._view.weight(*ends)
        self._view.weight(*ends[::-1])
        raise caches.Damaged


def _names_of(nodes: NodeTable, shown: Array) -> Array:
    """Without its one node of text, say, a graph may be left with integers."""
    return nodes.names[shown] if nodes.integers or shown.all() else name_array(nodes.nodes(shown))


def _beside_numbers(term: Term) -> Iterator[str]:
    """The columns that are compared with a constant number."""
    is_comparison = term.op in ("=", "<>", "<", "<=", ">", ">=", "is", "in")
    if is_comparison and any(isinstance(part.value, int | float) for part in term.operands):
        yield from (part.value for part in term.operands if part.op == "column")
    for part in term.operands:
        yield from _beside_numbers(part)


def _is_text(cells: Cells) -> bool:
    return cells.labels is not None and set(map(type, cells.labels)) - {NoneType} == {str}


def _as_floats(cells: Cells) -> Array:
    values, labels = cells
    return values if labels is None else np.array(labels.tolist(), np.float64)[values]


def _are_weights(cells: Cells) -> Array:
    values, labels = cells
    return np.isfinite(values) if labels is None else np.array([*map(is_weight, labels)])[values]


def _joined(parts: list[list[Array]]) -> list[Array]:
    """Integer weights stay integers beside the floats of another block."""
    if len({part[-1].dtype.kind for part in parts}) > 1:
        parts = [[*part[:-1], objects(part[-1].tolist())] for part in parts]
    empty = [np.empty(0, kind) for kind in (np.int32, np.int32, np.int64, np.int64)]
    return [np.concatenate(column) for column in zip(*parts, strict=True)] or empty
