"""The certificates of paths that are stored step by step."""

import math
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from graphstore._common.values import Weight
from graphstore._kernels.sorting import runs
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.walks import Walker
from graphstore._storage.results.results import PATHS
from graphstore.algorithms._k_paths import NO_NEGATIVES
from graphstore.algorithms._weights import refuse_negative


def _stored_paths(evidence: Evidence) -> list[tuple[list[int], list[Weight]]]:
    """Each one's nodes and their distances, once its rows are known to be a path of the graph."""
    numbers, steps, sources, targets, _, weights, distances = evidence.whole(PATHS)
    weights, distances = evidence.amounts(weights), evidence.amounts(distances)
    is_right = evidence.graph.outward.weights[evidence.arcs(sources, targets)] == weights
    evidence.require(is_right, "{} to {} has another weight", sources, targets)
    found = []
    for number, rows in enumerate(runs(numbers), 1):
        in_turn = (
            numbers[rows.start] == number and (steps[rows] == np.arange(len(steps[rows])) + 1).all()
        )
        evidence.require(in_turn, "its paths and steps are not numbered 1, 2, 3 and so on")
        evidence.require(
            sources[rows][1:] == targets[rows][:-1], "a path breaks off at {}", targets[rows]
        )
        sums = weights[rows].cumsum()
        adds_up = abs(distances[rows] - sums) <= evidence.slack(abs(weights[rows]).cumsum())
        evidence.require(adds_up, "the distance to {} is wrong", targets[rows])
        found.append(([int(sources[rows.start]), *targets[rows].tolist()], [0, *sums.tolist()]))
    return found


def _arc_lists(evidence: Evidence, backwards: bool = False) -> list[list[tuple[int, Weight]]]:
    arcs = evidence.graph.outward
    tails, heads = (
        ends.tolist() for ends in (evidence.tails, arcs.targets)[:: -1 if backwards else 1]
    )
    lists: list[list[tuple[int, Weight]]] = [[] for _ in range(arcs.n)]
    for tail, head, weight in zip(tails, heads, arcs.weights.tolist(), strict=True):
        lists[tail].append((head, weight))
    return lists


def certify_longest(evidence: Evidence) -> None:
    """The rows are a path between the right ends, and one pass in order finds none longer."""
    found, graph, (sources, _, target, _) = (
        _stored_paths(evidence),
        evidence.graph,
        evidence.job.numbers,
    )
    order, onward = Walker(graph.outward).in_order(), _arc_lists(evidence)
    evidence.require(len(order) == graph.n, "the graph has a cycle")
    longest: dict[int, Weight] = dict.fromkeys(order if sources is None else sources.tolist(), 0)
    for node in filter(longest.__contains__, order):
        for head, weight in onward[node]:
            longest[head] = max(longest.get(head, -math.inf), longest[node] + weight)
    best = max(longest.values(), default=None) if target is None else longest.get(target)
    slack = evidence.slack(graph.n * max(map(abs, graph.weight_range)))
    for nodes, _ in found:
        fits = (sources is None or nodes[0] in sources) and target in (None, nodes[-1])
        evidence.require(fits and len(found) == 1, "its rows are not one path between its ends")
    length = found[0][1][-1] if found else 0
    evidence.require(best is None or abs(best - length) <= slack, "there is a longer path")
    evidence.require_value(best, slack)


def certify_shortest(evidence: Evidence) -> None:
    """Any other path forks from the stored ones, and at no fork is one shorter than the last."""
    refuse_negative(evidence.job.graph, NO_NEGATIVES)
    found, (sources, _, target, _) = _stored_paths(evidence), evidence.job.numbers
    assert sources is not None
    assert target is not None
    source, k = int(sources[0]), evidence.job.request.settings["k"]
    found = found or [([source], [0])] * (source == target)
    evidence.require_value(len(found))
    for nodes, _ in found:
        is_simple = len(set(nodes)) == len(nodes) and (nodes[0], nodes[-1]) == (source, target)
        evidence.require(is_simple, "a path has a loop, or other ends")
    lengths = [distances[-1] for _, distances in found]
    in_order = all(one <= other + evidence.slack(other) for one, other in pairwise(lengths))
    is_distinct = len({tuple(nodes) for nodes, _ in found}) == len(found) <= k
    evidence.require(in_order and is_distinct, "its paths are too many, repeated or out of order")
    limit = lengths[-1] - evidence.slack(lengths[-1]) if len(found) == k else math.inf
    onward, left = _arc_lists(evidence), _distances(_arc_lists(evidence, backwards=True), target)
    forks: dict[tuple[int, ...], tuple[Weight, set[int]]] = {(source,): (0, set())}
    for nodes, distances in found:
        for size in range(1, len(nodes)):
            forks.setdefault(tuple(nodes[:size]), (distances[size - 1], set()))[1].add(nodes[size])
    for passed, (so_far, taken) in forks.items():
        heap, seen = (
            [(so_far + left.get(passed[-1], math.inf), so_far, passed[-1])],
            set(passed[:-1]),
        )
        while heap and heap[0][0] < limit and source != target:
            _, distance, node = heappop(heap)
            evidence.require(node != target, "it lacks a path that forks at {}", passed[-1])
            for head, weight in onward[node] if node not in seen else ():
                if head in left and head not in seen and not (node == passed[-1] and head in taken):
                    heappush(heap, (distance + weight + left[head], distance + weight, head))
            seen.add(node)


def _distances(onward: list[list[tuple[int, Weight]]], start: int) -> dict[int, Weight]:
    found: dict[int, Weight] = {}
    heap: list[tuple[Weight, int]] = [(0, start)]
    while heap:
        distance, node = heappop(heap)
        if node not in found:
            found[node] = distance
            for head, weight in onward[node]:
                heappush(heap, (distance + weight, head))
    return found
