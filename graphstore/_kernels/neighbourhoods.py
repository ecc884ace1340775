"""Degrees, cores, triangles and clustering. None of them reads a weight."""

from functools import partial

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.threads import map_in_threads
from graphstore._kernels.arrays import Array, ArrayGraph, count_each

_EDGES_FOR_A_THREAD = 50_000


def degrees(graph: ArrayGraph, direction: str = "both") -> Array:
    counted, found = direction if graph.directed else "both", np.zeros(graph.n, np.int64)
    if counted != "in":
        found += np.diff(graph.edges.offsets)
    if counted != "out":
        count_each(graph.edges.targets, found)
    return found


def cores(graph: ArrayGraph) -> Array:
    found: Array = kernels.compiled("neighbours").cores(*_neighbours(graph)[:2])
    return found


def triangles(graph: ArrayGraph, workers: int = 1) -> Array:
    offsets, targets, arcs = _neighbours(graph)
    return _opposite_arcs(offsets, targets, np.ones_like(arcs), workers)


def clustering(graph: ArrayGraph, workers: int = 1) -> Array:
    offsets, targets, arcs = _neighbours(graph)
    possible = np.diff(offsets) * (np.diff(offsets) - 1)
    shares: Array = _opposite_arcs(offsets, targets, arcs, workers) / np.maximum(possible, 1)
    return shares


def _neighbours(graph: ArrayGraph) -> tuple[Array, Array, Array]:
    """Rows of neighbours, direction ignored, with the number of arcs to and from each."""
    if not graph.directed:
        return *graph.outward[:2], np.full(len(graph.outward.targets), 2, np.uint8)
    offsets, targets, arcs = kernels.compiled("neighbours").merged(
        *graph.edges[:2], *graph.inward[:2]
    )
    return offsets, targets, arcs


def _opposite_arcs(offsets: Array, targets: Array, arcs: Array, workers: int) -> Array:
    module, parts = (
        kernels.compiled("neighbours"),
        min(workers, 1 + len(arcs) // _EDGES_FOR_A_THREAD),
    )
    count = partial(module.opposite_arcs, *module.upward(offsets, targets, arcs), parts=parts)
    return np.asarray(sum(map_in_threads(count, range(parts), parts)))
