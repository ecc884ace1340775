"""PageRank and betweenness."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.threads import ScratchPool
from graphstore._kernels.arrays import Array, ArrayGraph
from graphstore._kernels.exact import FixedPoint
from graphstore._kernels.hierarchy import can_route, keys_of

_EDGES_FOR_A_THREAD = 100_000
_LEAST_BATCHES = 64
_BATCH_WORK = 20_000_000  # Nodes and edges that the searches of one batch may visit.


def rank_steps(
    graph: ArrayGraph, damping: float, rank: Array, jumps: Array, escapes: Array, workers: int
) -> Iterator[tuple[Array, float]]:
    """For ever, the next ranks and the sum of their changes.

    A walker who jumps lands by the chances in `jumps`, or from a dead end by those in `escapes`.
    """
    module, rows = kernels.compiled("centrality"), graph.inward
    strengths = module.strengths(graph.outward.offsets, graph.outward.weights)
    if not np.isfinite(strengths).all():
        raise OverflowError
    dead_ends = np.flatnonzero(strengths == 0)
    shares = np.divide(damping, strengths, out=np.zeros(graph.n), where=strengths > 0)
    if not np.isfinite(shares).all():
        raise kernels.OutOfRange("some weights are too small to divide by")
    parts = min(workers, 1 + len(rows.targets) // _EDGES_FOR_A_THREAD)
    cuts = np.searchsorted(rows.offsets, np.linspace(0, len(rows.targets), parts + 1)[1:-1])
    first, *others = pairwise([0, *cuts.tolist(), graph.n])
    jumps, (offered, jumped) = (1 - damping) * jumps, np.empty((2, graph.n))
    with ThreadPoolExecutor(parts, "graphstore") as pool:
        while True:
            np.multiply(escapes, damping * rank[dead_ends].sum(), out=jumped)
            jumped += jumps
            np.multiply(rank, shares, out=offered)
            old, rank = rank, np.empty(graph.n)
            step = partial(module.pass_rank_on, *rows, offered, jumped, rank)
            running = [pool.submit(step, *part) for part in others]
            step(*first)
            for part in running:
                part.result()
            yield rank, float(np.abs(np.subtract(rank, old, out=offered), out=offered).sum())


@dataclass(eq=False)
class Dependencies:
    """Betweenness as batches of sources, which threads or other machines can take.

    Decimal weights count as they are written, unless `in_binary`, where floats add up as floats.
    """

    graph: ArrayGraph
    in_binary: bool = False

    def __getstate__(self) -> dict[str, object]:
        return {"graph": self.graph, "in_binary": self.in_binary}

    def batches(self, sources: Array) -> list[Array]:
        """They do not depend on the workers, so neither does the order of adding up."""
        each = _BATCH_WORK // (1 + self.graph.n + len(self.graph.edges.targets))
        size = max(1, min(each, len(sources) // _LEAST_BATCHES))
        return [sources[start : start + size] for start in range(0, len(sources), size)]

    def rows(self, batch: Array) -> Array:
        try:
            with self.search.borrowed() as search:
                sums: Array = search.summed(batch)
        except ArithmeticError:
            raise kernels.OutOfRange("the weights span more than floats can add") from None
        if not np.isfinite(sums).all():
            raise kernels.OutOfRange("there are more shortest paths than a float can count")
        return sums

    @cached_property
    def search(self) -> ScratchPool[Any]:
        rows = self.graph.outward
        if not can_route(self.graph):
            raise kernels.OutOfRange("the weights are too large to add up")
        is_even = (rows.weights == rows.weights[:1]).all()
        if self.graph.floats and not (is_even or self.in_binary):
            exact = FixedPoint(rows.weights, rows.n).values
            rows = rows._replace(weights=exact) if exact.dtype.kind == "i" else rows
        keys, floats = None if is_even else keys_of(rows), rows.weights.dtype.kind == "f"
        make = kernels.compiled("centrality").Dependencies
        return ScratchPool(partial(make, *rows[:2], keys, floats and not is_even))
