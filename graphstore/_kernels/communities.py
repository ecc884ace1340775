"""Communities by the Leiden algorithm. The class `Leiden` explains it, and finds the same ones."""

from random import Random
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.seeded import shuffled_blocks
from graphstore._kernels.arrays import Array, ArrayGraph
from graphstore._kernels.sorting import stable_order


def leiden(graph: ArrayGraph, resolution: float, seed: int, rounds: int) -> Array:
    """Each node's label is the smallest node of its community."""
    offsets, targets, weights = graph.either_way
    strengths = kernels.compiled("centrality").strengths(offsets, weights)
    whole = strengths.cumsum()[-1:].sum()
    if not np.isfinite(whole):
        raise OverflowError
    make, scale = kernels.compiled("leiden").Level, resolution / (whole or 1)
    first = make(offsets, targets, weights.astype(np.float64, copy=False), strengths, scale)
    labels, random = np.arange(graph.n, dtype=np.int32), Random(seed)
    for _ in range(rounds if graph.n else 0):
        labels = _improved(first, labels, random)
    is_first = labels > np.maximum.accumulate(np.append(-1, labels))[:-1]
    return np.flatnonzero(is_first)[labels]


def _improved(level: Any, community: Array, random: Random) -> Array:
    renumbered = kernels.compiled("leiden").renumbered
    inside = np.arange(len(community), dtype=np.int32)
    while True:
        blocks = shuffled_blocks(len(community), random)
        order = np.concatenate([np.arange(b.start, b.stop, dtype=np.int32) for b in blocks])
        level.move(community, order)
        part = renumbered(level.refined(community, order))
        if (parts := int(part.max()) + 1) == len(part):
            return np.asarray(renumbered(inside))
        of_part = np.empty(parts, np.int32)
        of_part[part] = renumbered(community)
        community, inside = renumbered(of_part), part[inside]
        level = level.aggregated(part, stable_order(part), parts)


def modularity(graph: ArrayGraph, labels: Array, resolution: float) -> float:
    """In NumPy alone, so that a certificate may use it too."""
    edges = graph.edges
    weights = edges.weights.astype(np.float64)
    if not (whole := weights.sum()):
        return 0.0
    tails, heads = np.repeat(labels, np.diff(edges.offsets)), labels[edges.targets]
    shares = sum(np.bincount(ends, weights, graph.n) for ends in (tails, heads)) / (2 * whole)
    return float(weights[tails == heads].sum() / whole - resolution * np.square(shares).sum())
