"""Components, orders, spanning forests, matchings and flows."""

from typing import NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array, ArrayGraph
from graphstore._kernels.exact import FixedPoint
from graphstore._kernels.sorting import stable_order

_SAMPLE = 4096


class EdgeRows(NamedTuple):
    sources: Array
    targets: Array
    values: Array

    def where(self, mask: Array) -> "EdgeRows":
        rows = np.flatnonzero(mask)
        return EdgeRows(*(column.take(rows) for column in self))

    def sorted(self) -> "EdgeRows":
        order = stable_order(self.sources, self.targets)
        return EdgeRows(*(column[order] for column in self))


def components(graph: ArrayGraph) -> Array:
    labels: Array = kernels.compiled("traversal").components(*graph.edges[:2])
    return labels


def strong_components(graph: ArrayGraph) -> Array:
    labels: Array = kernels.compiled("traversal").strong_components(*graph.outward[:2])
    return labels


def topological_order(graph: ArrayGraph) -> Array:
    """Raises `CycleFound`."""
    order: Array = kernels.compiled("traversal").topological_order(*graph.edges[:2])
    if len(order) == graph.n:
        return order
    # Each node that was left out has an inedge from another, so going backwards finds a cycle.
    left_out = np.ones(graph.n, bool)
    left_out[order] = False
    sources = graph.edges.sources()
    among = left_out[sources]
    parents = np.full(graph.n, -1, np.int32)
    parents[graph.edges.targets[among]] = sources[among]
    raise kernels.CycleFound(cycle_of_parents(parents, int(left_out.argmax())))


def cycle_of_parents(parents: Array, node: int) -> list[int]:
    """The loop that following parents from `node` runs into, in the direction of the edges."""
    seen: dict[int, int] = {}
    while node not in seen:
        seen[node] = len(seen)
        node = int(parents[node])
    return list(seen)[seen[node] :][::-1]


def spanning_forest(graph: ArrayGraph) -> EdgeRows:
    """Kruskal's algorithm, direction ignored; ties go by smaller end, then larger end.

    The light edges go first. They join most nodes, so few of the others need sorting.
    """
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


def matching(graph: ArrayGraph) -> Array:
    """Each node's mate or -1, direction ignored. Raises `OddCycleFound`."""
    offsets, targets, _ = graph.either_way
    everyone = np.arange(graph.n, dtype=np.int32)
    search = kernels.compiled("traversal").breadth_first
    _, depths, parents = search(offsets, targets, everyone, graph.n, -1)
    side = (depths & 1).astype(bool)
    clash = np.repeat(side, np.diff(graph.edges.offsets)) == side.take(graph.edges.targets)
    if clash.any():
        edge = clash.argmax()
        left, right = [int(graph.edges.sources()[edge])], [int(graph.edges.targets[edge])]
        while left[-1] != right[-1]:
            left.append(int(parents[left[-1]]))
            right.append(int(parents[right[-1]]))
        raise kernels.OddCycleFound(left[::-1] + right[:-1])
    degrees = np.diff(offsets)
    # Searching from the smaller side leaves fewer nodes that can never be matched.
    starts = min(everyone[side], everyone[~side & (degrees > 0)], key=len)
    fewest_first = starts[stable_order(degrees[starts])]
    mates: Array = kernels.compiled("matching").hopcroft_karp(offsets, targets, fewest_first)
    return mates


def max_flow(graph: ArrayGraph, source: int, target: int) -> tuple[Weight, EdgeRows, Array]:
    """The flow's value, the edges that carry some, and a mask of the cut's source side."""
    offsets, targets, capacities = graph.edges
    if len(targets) >= 2**31:
        raise kernels.OutOfRange("the flow kernel takes fewer than 2 ** 31 edges")
    fixed = FixedPoint(capacities, graph.n, sums_are_wide=True)
    network = kernels.compiled("flow").Network(offsets, targets, graph.directed)
    flows, total, source_side = network.max_flow(fixed.values, source, target)
    used = np.flatnonzero(flows != np.zeros(1, flows.dtype))
    tails, heads = np.searchsorted(offsets, used, "right") - 1, targets[used]
    flows = fixed.restore(flows[used])
    forward = flows > 0
    rows = EdgeRows(np.where(forward, tails, heads), np.where(forward, heads, tails), abs(flows))
    return fixed.restore(total)[0].item(), rows.sorted(), source_side
