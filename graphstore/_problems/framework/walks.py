"""Searches for the certificates, in NumPy and plain Python: they share no code with a kernel."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from graphstore._kernels.arrays import Array, ArrayGraph, Csr, roots_of


def smallest_joined(n: int, tails: Array, heads: Array) -> Array:
    """For each node, the smallest one that these edges join it to."""
    labels = np.arange(n)
    while (apart := labels[tails] != labels[heads]).any():
        tails, heads = tails[apart], heads[apart]
        one, other = labels[tails], labels[heads]
        np.minimum.at(labels, np.maximum(one, other), np.minimum(one, other))
        labels = roots_of(labels)
    return labels


def csr_of(n: int, tails: Array, heads: Array) -> Csr:
    order = np.argsort(tails, kind="stable")
    return Csr(np.searchsorted(tails[order], np.arange(n + 1)), heads[order], order)


class Walker:
    """Plain searches over rows of arcs."""

    def __init__(self, rows: Csr) -> None:
        self._n, self._offsets, self._targets = rows.n, rows.offsets.data, rows.targets.data

    def _after(self, node: int) -> Iterable[int]:
        return self._targets[self._offsets[node] : self._offsets[node + 1]]

    def reached(self, roots: Iterable[int]) -> Array:
        """A mask of the roots and of all that they lead to."""
        queue, seen = list(roots), bytearray(self._n)
        for root in queue:
            seen[root] = True
        for node in queue:
            for target in self._after(node):
                if not seen[target]:
                    seen[target] = True
                    queue.append(target)
        return np.frombuffer(seen, bool)

    def unhindered(self) -> Array:
        """A mask of the nodes that are neither on a cycle nor behind one."""
        free = np.zeros(self._n, bool)
        free[self.in_order()] = True
        return free

    def in_order(self) -> list[int]:
        """The unhindered nodes, each before all that it leads to."""
        degrees = np.bincount(np.asarray(self._targets), minlength=self._n)
        queue, waits_for = np.flatnonzero(degrees == 0).tolist(), degrees.tolist()
        for node in queue:
            for target in self._after(node):
                waits_for[target] -= 1
                if not waits_for[target]:
                    queue.append(target)
        return list(queue)


def neighbour_lists(graph: ArrayGraph) -> list[list[int]]:
    """Each node's neighbours once, direction ignored."""
    tails, heads = graph.edges.sources().astype(np.int64), graph.edges.targets.astype(np.int64)
    pairs = np.unique(np.r_[tails << 32 | heads, heads << 32 | tails])
    cuts, others = (
        np.searchsorted(pairs >> 32, np.arange(graph.n + 1)),
        (pairs & 0xFFFFFFFF).tolist(),
    )
    return [others[start:end] for start, end in pairwise(cuts.tolist())]
