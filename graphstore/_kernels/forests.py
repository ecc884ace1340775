"""Spanning forests, direction ignored. Ties go by smaller end, then larger end."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from graphstore import _kernels as kernels
from graphstore._kernels.arrays import Array, ArrayGraph
from graphstore._kernels.sorting import stable_order
from graphstore._kernels.structure import EdgeRows

_SAMPLE = 4096


def _or_heaviest(lightest: Callable[[ArrayGraph], EdgeRows]) -> Callable[..., EdgeRows]:
    def flipped(weights: Array) -> Array:
        """In the opposite order, with no overflow. Doing it twice gives them back."""
        return -weights if weights.dtype.kind == "f" else ~weights

    @wraps(lightest)
    def forest(graph: ArrayGraph, maximum: bool = False) -> EdgeRows:
        if not maximum:
            return lightest(graph)
        edges = graph.edges._replace(weights=flipped(graph.edges.weights))
        found = lightest(ArrayGraph(graph.directed, edges))
        return found._replace(values=flipped(found.values))

    return forest


@_or_heaviest
def boruvka(graph: ArrayGraph) -> EdgeRows:
    """Beside the graph, it needs memory only for the nodes."""
    forest, (offsets, heads, weights) = kernels.compiled("kruskal").Forest(graph.n), graph.edges
    taken = [EdgeRows(heads[:0], heads[:0], weights[:0])]
    while len(places := forest.lightest_out(*graph.edges)):
        tails = (np.searchsorted(offsets, places, "right") - 1).astype(np.int32)
        ends = np.minimum(tails, heads[places]), np.maximum(tails, heads[places])
        joins = forest.grow(*ends, np.arange(len(places)))
        taken.append(EdgeRows(*ends, weights[places]).where(joins))
    return EdgeRows(*map(np.concatenate, zip(*taken, strict=True))).sorted()


@_or_heaviest
def kruskal(graph: ArrayGraph) -> EdgeRows:
    """The light edges go first. They join most nodes, so few of the others need sorting."""
    edges = EdgeRows(graph.edges.sources(), graph.edges.targets, graph.edges.weights)
    forest = kernels.compiled("kruskal").Forest(graph.n)

    def grow(candidates: Array) -> EdgeRows:
        sources, targets, weights = edges.where(candidates)
        if graph.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        order = stable_order(weights, sources, targets) if graph.directed else stable_order(weights)
        return EdgeRows(sources, targets, weights).where(forest.grow(sources, targets, order))

    light = grow(_lightest(edges.values, graph.n))
    heavy = grow(forest.crossing(edges.sources, edges.targets))
    return EdgeRows(*map(np.concatenate, zip(light, heavy, strict=True))).sorted()


def _lightest(weights: Array, count: int) -> Array:
    """A mask of about `count` weights, each less than all the others."""
    if count >= len(weights):
        return np.ones(len(weights), bool)
    sample = np.sort(weights[:: len(weights) // _SAMPLE + 1])
    mask: Array = weights <= sample[len(sample) * count // len(weights)]
    return mask
