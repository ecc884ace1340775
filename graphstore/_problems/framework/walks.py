"""Searches for the certificates, in NumPy and plain Python: they share no code with a kernel."""

from collections.abc import Iterable

import numpy as np

from graphstore._kernels.arrays import Array, Csr, roots_of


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
        degrees = np.bincount(np.asarray(self._targets), minlength=self._n)
        queue, waits_for = np.flatnonzero(degrees == 0).tolist(), degrees.tolist()
        for node in queue:
            for target in self._after(node):
                waits_for[target] -= 1
                if not waits_for[target]:
                    queue.append(target)
        free: Array = np.array(waits_for) == 0
        return free
