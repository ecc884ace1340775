"""Components, orders, cycles, weak points, matchings and maximum flows."""

from typing import NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array, ArrayGraph
from graphstore._kernels.exact import FixedPoint
from graphstore._kernels.sorting import stable_order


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
    labels: Array = kernels.compiled("traversal").strong_components(*graph.outward[:2])[0]
    return labels


def strong_components_backwards(graph: ArrayGraph) -> Array:
    """Number the components from 0, so that edges between them lead to lower numbers."""
    labels, in_order = kernels.compiled("traversal").strong_components(*graph.outward[:2])
    numbers = np.empty(graph.n, np.int32)
    numbers[in_order] = np.arange(len(in_order))
    backwards: Array = numbers.take(labels)
    return backwards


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


def cycle(graph: ArrayGraph) -> EdgeRows:
    """The edges of the first cycle that a depth-first search meets, with their positions."""
    everyone, shortest = np.arange(graph.n, dtype=np.int32), 2 if graph.directed else 3
    nodes = kernels.compiled("depth_first").search(*graph.outward[:2], everyone, shortest)[2]
    return EdgeRows(nodes, np.roll(nodes, -1), np.arange(len(nodes))).sorted()


def closure(graph: ArrayGraph, sources: slice) -> EdgeRows:
    """A row for each other node that each source of a range reaches."""
    low, high, _ = sources.indices(graph.n)
    counts, targets = kernels.compiled("traversal").reached_from(*graph.outward[:2], low, high)
    pairs = np.repeat(np.arange(low, high) << 32, counts) | targets
    pairs.sort()
    return EdgeRows(pairs >> 32, pairs.astype(np.int32), np.ones(len(pairs), np.int8))


def bridges(graph: ArrayGraph) -> EdgeRows:
    entered, parents, low = kernels.compiled("depth_first").low_points(*graph.either_way[:2])
    below = np.flatnonzero((low == entered) & (parents >= 0))
    ends = np.minimum(below, parents[below]), np.maximum(below, parents[below])
    return EdgeRows(*ends, np.ones(len(below), np.int8)).sorted()


def articulation_points(graph: ArrayGraph) -> Array:
    entered, parents, low = kernels.compiled("depth_first").low_points(*graph.either_way[:2])
    cut_off = np.bincount(parents[(parents >= 0) & (low >= entered[parents])], minlength=graph.n)
    return np.flatnonzero(cut_off > (parents < 0))


def sides(graph: ArrayGraph) -> Array:
    """0 or 1 for each node, direction ignored. Raises `OddCycleFound`."""
    offsets, targets, _ = graph.either_way
    everyone = np.arange(graph.n, dtype=np.int32)
    search = kernels.compiled("traversal").breadth_first
    _, depths, parents = search(offsets, targets, everyone, graph.n, -1)
    side: Array = (depths & 1).astype(bool)
    clash = np.repeat(side, np.diff(graph.edges.offsets)) == side.take(graph.edges.targets)
    if clash.any():
        edge = clash.argmax()
        left, right = [int(graph.edges.sources()[edge])], [int(graph.edges.targets[edge])]
        while left[-1] != right[-1]:
            left.append(int(parents[left[-1]]))
            right.append(int(parents[right[-1]]))
        raise kernels.OddCycleFound(left[::-1] + right[:-1])
    return side.view(np.int8)


def matching(graph: ArrayGraph) -> Array:
    """Each node's mate or -1, direction ignored. Raises `OddCycleFound`."""
    (offsets, targets, _), side = graph.either_way, sides(graph).view(bool)
    everyone, degrees = np.arange(graph.n, dtype=np.int32), np.diff(offsets)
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
