"""A graph as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphstore import _kernels as kernels
from graphstore._common.values import Weight

Array: TypeAlias = NDArray[Any]

NO_PARENT = -1
UNREACHED = -2


class Csr(NamedTuple):
    """Compressed sparse rows: node v's edges lie at `offsets[v]:offsets[v + 1]`."""

    offsets: Array  # int64
    targets: Array  # int32
    weights: Array  # int32, int64 or float64

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    def sources(self) -> Array:
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.offsets))

    def positions(self, sources: Array, targets: Array) -> Array:
        """Where each given edge lies, or would be inserted: a binary search of each row at once."""
        low, high = self.offsets[sources], self.offsets[sources + 1]
        while (open_ := np.flatnonzero(low < high)).size:
            middle = (low[open_] + high[open_]) // 2
            right = self.targets[middle] < targets[open_]
            low[open_[right]], high[open_[~right]] = middle[right] + 1, middle[~right]
        return low

    def find(self, sources: Array, targets: Array) -> Array:
        """Where each given edge lies, or -1."""
        at = self.positions(sources, targets)
        found = at < self.offsets[sources + 1]
        found[found] = self.targets[at[found]] == targets[found]
        return np.where(found, at, -1)


def objects(values: Sequence[object]) -> Array:
    """A flat array of Python objects, even if they are tuples."""
    return np.fromiter(values, object, len(values))


def offsets_of(degrees: Array) -> Array:
    offsets = np.zeros(len(degrees) + 1, np.int64)
    np.cumsum(degrees, out=offsets[1:])
    return offsets


def count_each(nodes: Array, counts: Array) -> None:
    """Add to each node's count, a 64-bit integer, how often it occurs."""
    if kernels.available():
        kernels.compiled("layout").count_each(np.ascontiguousarray(nodes, np.int32), counts)
    else:
        counts += np.bincount(nodes, minlength=len(counts))


def is_sound(offsets: Array, targets: Array, *parallel: Array) -> bool:
    """Whether a kernel could follow these rows without leaving its arrays."""
    return bool(
        len(offsets) > 0
        and offsets[0] == 0
        and all(len(array) == offsets[-1] for array in (targets, *parallel))
        and (offsets[1:] >= offsets[:-1]).all()
        and (not len(targets) or (targets.min() >= 0 and targets.max() < len(offsets) - 1))
    )


@dataclass(eq=False)
class ArrayGraph:
    """`edges` holds each edge once, in sorted rows; an undirected one from its smaller end."""

    directed: bool
    edges: Csr

    def __getstate__(self) -> dict[str, object]:
        return {"directed": self.directed, "edges": self.edges}

    @property
    def n(self) -> int:
        return self.edges.n

    @property
    def floats(self) -> bool:
        return bool(self.edges.weights.dtype.kind == "f")

    @cached_property
    def weight_range(self) -> tuple[Weight, Weight]:
        """The least and the greatest of the weights and 0, as Python numbers."""
        weights = self.edges.weights
        extremes = np.array([weights.min(initial=0), weights.max(initial=0)], weights.dtype)
        return extremes.item(0), extremes.item(1)

    @property
    def negative(self) -> bool:
        return bool(self.weight_range[0] < 0)

    @property
    def outward(self) -> Csr:
        """Each node's outedges, in sorted rows."""
        return self.edges if self.directed else self.either_way

    @cached_property
    def inward(self) -> Csr:
        """Each node's inedges, in sorted rows."""
        return self._reversed(keep_forward=False) if self.directed else self.either_way

    @cached_property
    def either_way(self) -> Csr:
        """Each node's inedges and then its outedges."""
        return self._reversed(keep_forward=True)

    def _reversed(self, keep_forward: bool) -> Csr:
        if kernels.available() and self.edges.weights.dtype != object:
            return Csr(*kernels.compiled("layout").reverse(*self.edges, keep_forward))
        tails, heads, weights = self.edges.targets, self.edges.sources(), self.edges.weights
        if keep_forward:
            tails, heads, weights = np.r_[tails, heads], np.r_[heads, tails], np.tile(weights, 2)
        order = np.argsort(tails, kind="stable")
        return Csr(offsets_of(np.bincount(tails, minlength=self.n)), heads[order], weights[order])


class Distances(NamedTuple):
    """Rows of a distance table, sorted by source and target. A source's parent is `NO_PARENT`."""

    sources: Array
    targets: Array
    distances: Array
    parents: Array

    def where(self, kept: Array) -> "Distances":
        return Distances(*(column[kept] for column in self))

    def places(self, targets: Array) -> Array:
        """In the rows of one source: the row of each of these targets that has one."""
        at = np.searchsorted(self.targets, targets).clip(max=len(self.targets) - 1)
        return at[self.targets[at] == targets] if len(self.targets) else at[:0]

    def path_to(self, target: int) -> "Distances":
        """In the rows of one source: those of the path to a target, from the source onwards."""
        rows = self.places(np.array([target], self.targets.dtype)).tolist()
        is_whole = len(rows) and self.targets[-1] == len(self.targets) - 1
        while rows and (parent := self.parents.item(rows[-1])) != NO_PARENT:
            if not is_whole:
                parent = int(self.targets.searchsorted(self.targets.dtype.type(parent)))
            rows.append(parent)
        return self.where(np.array(rows[::-1], np.int64))


class Path(NamedTuple):
    """The nodes of a path and the distance to each, or none where there is no path."""

    nodes: Array
    distances: Array

    def rows(self) -> Distances:
        parents = np.append(np.int32(NO_PARENT), self.nodes)[:-1]
        return Distances(self.nodes[:1].repeat(len(parents)), *self, parents)


def joined(parts: Sequence[Distances]) -> Distances:
    if len(parts) == 1:
        return parts[0]
    return Distances(*map(np.concatenate, zip(*parts, strict=True)))


def tree_rows(source: int, targets: Array, distances: Array, parents: Array) -> Distances:
    return Distances(np.broadcast_to(np.int32(source), len(targets)), targets, distances, parents)


def roots_of(parents: Array) -> Array:
    """Each node's topmost ancestor, by pointer doubling. Behind a loop, a node on that loop."""
    roots = np.where(parents < 0, np.arange(len(parents)), parents)
    for _ in range(len(parents).bit_length()):
        higher = roots[roots]
        if np.array_equal(higher, roots):
            break
        roots = higher
    return roots
