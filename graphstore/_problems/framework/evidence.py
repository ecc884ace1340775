"""A result's rows beside its graph, as the certificates read them.

Certificates use NumPy and plain Python, so a fault in a kernel cannot vouch for itself.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphstore._common.messages import quoted
from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array, ArrayGraph
from graphstore._kernels.sorting import runs
from graphstore._problems.framework.job import Job
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import COLUMNS, NODE_VALUES

TOLERANCE = 1e-12  # Relative, and for floats only.


class Refuted(Exception):
    """Why a result is wrong."""


@dataclass
class Evidence:
    """`batches(view)` gives that view's rows, with node numbers for nodes."""

    job: Job
    value: object
    batches: Callable[[str], Iterable[ResultRows]]

    @property
    def graph(self) -> ArrayGraph:
        return self.job.snapshot.arrays

    @property
    def floats(self) -> bool:
        return bool(self.job.info.floats)

    @cached_property
    def tails(self) -> Array:
        """The source of each arc of `graph.outward`."""
        return self.graph.outward.sources()

    def whole(self, view: str) -> list[Array]:
        return _joined([rows.columns for rows in self.batches(view)], len(COLUMNS[view]))

    def by_source(self, view: str, sources: Array) -> Iterator[tuple[int, list[Array]]]:
        """Each of these sources with its rows, and with no rows if it has none."""
        waiting, width = set(sources.tolist()), len(COLUMNS[view])
        pieces = (
            [column[run] for column in rows.columns]
            for rows in self.batches(view)
            for run in runs(rows.columns[0])
        )
        for source, group in groupby(pieces, lambda piece: int(piece[0][0])):
            self.require(source in waiting, "{} is not among its sources", source)
            waiting.remove(source)
            yield source, _joined(list(group), width)
            self.job.execution.progress("Verifying", len(sources) - len(waiting), len(sources))
        for source in waiting:
            yield source, _joined([], width)

    def node_values(self) -> Array:
        """The value of each node, in the order of their numbers."""
        nodes, values = self.whole(NODE_VALUES)
        everyone = np.arange(self.graph.n)
        self.require(np.isin(everyone, nodes), "{} has no row", everyone)
        return values[np.argsort(nodes)]

    def require_node_values(
        self, expected: Array, relative: float = 0, absolute: float = 0
    ) -> None:
        values = self.reals(self.node_values())
        close = abs(values - expected) <= relative * abs(expected) + absolute
        self.require(close, "the value of {} is wrong", np.arange(self.graph.n))

    def reals(self, values: Array) -> Array:
        """As floats, whatever the type of the weights."""
        self.require({*map(type, values.tolist())} <= {int, float}, "a value is no number")
        return values.astype(np.float64)

    def amounts(self, values: Array, floats: bool | None = None) -> Array:
        """Numbers in a type in which adding a few of them neither rounds nor overflows."""
        floats = self.floats if floats is None else floats
        if values.dtype == object:
            allowed = {int, float} if floats else {int}
            self.require({*map(type, values.tolist())} <= allowed, "a value is no fitting number")
        self.require(floats or values.dtype.kind != "f", "a value is no integer")
        if floats and self.graph.floats:
            self.require(np.isfinite(values.astype(float)).all(), "a value is not finite")
            return values.astype(float)
        small = not floats and values.min(initial=0) > -(2**40) and values.max(initial=0) < 2**40
        return values.astype(np.int64 if small else object)

    def slack(self, *terms: Any) -> Any:
        """How far rounding may have moved a sum of these."""
        return sum(TOLERANCE * abs(term) for term in terms) if self.floats else 0

    def require(self, holds: ArrayLike, complaint: str, *nodes: ArrayLike) -> None:
        """`holds` may be a mask: `complaint` then names the `nodes` of its first false place."""
        holds = np.asarray(holds, bool)
        if not holds.all():
            place = holds.argmin()
            numbers = (np.take(node, place if np.ndim(node) else 0) for node in nodes)
            raise Refuted(complaint.format(*(quoted(self.job.nodes.node(n)) for n in numbers)))

    def require_value(self, expected: Weight | None, slack: Weight = 0) -> None:
        value = self.value
        if isinstance(value, int | float) and expected is not None:
            agrees = abs(value - expected) <= slack
        else:
            agrees = value is expected
        if not agrees:
            raise Refuted(f"its value is {quoted(value)}, where its rows give {quoted(expected)}")

    def arcs(self, sources: Array, targets: Array) -> Array:
        """The places of these arcs in `graph.outward`."""
        places = self.graph.outward.find(sources, targets)
        self.require(places >= 0, "there is no edge from {} to {}", sources, targets)
        return places

    def edges_either_way(
        self, sources: Array, targets: Array, weights: Array | None = None
    ) -> Array:
        """Where the graph has these edges, in either direction, and with these weights if given."""
        edges = self.graph.edges
        both = [edges.find(sources, targets), edges.find(targets, sources)]
        self.require(np.maximum(*both) >= 0, "no edge joins {} and {}", sources, targets)
        if weights is not None:
            both = [np.where(edges.weights[at] == weights, at, -1) for at in both]
            self.require(np.maximum(*both) >= 0, "{} to {} has another weight", sources, targets)
        places: Array = np.maximum(*both)
        return places


def _joined(parts: Sequence[Sequence[Array]], width: int) -> list[Array]:
    if not parts:
        return [np.empty(0, np.int32)] * width
    return [np.concatenate(column) for column in zip(*parts, strict=True)]
