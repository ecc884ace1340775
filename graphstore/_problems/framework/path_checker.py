"""What the certificates of distance tables share.

A whole tree proves itself: each parent's edge is tight, and no edge can be relaxed. Rows that
were cut out of a tree are compared with a fresh one, which has to prove itself first.
"""

from typing import Any

import numpy as np

from graphstore._kernels.arrays import NO_PARENT, Array, Distances, roots_of
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.options import CUTOFF
from graphstore._routing.searches import AnySearch, translating_kernel_errors
from graphstore._storage.results.results import DISTANCES


def certify_trees(evidence: Evidence, by_hops: bool = False) -> None:
    checker, (sources, targets, target, _) = PathChecker(evidence, by_hops), evidence.job.numbers
    sources = checker.everyone if sources is None else sources
    value = None
    for source, columns in evidence.by_source(DISTANCES, sources):
        rows, roots = checker.read(columns), np.array([source], np.int32)
        if target is None:
            checker.table(roots, rows, targets)
            continue
        checker.path(roots, rows, target)
        if len(sources) == 1 and len(rows.targets):
            value = rows.distances[rows.targets == target].item()
    evidence.require_value(value)


class PathChecker:
    def __init__(self, evidence: Evidence, by_hops: bool = False) -> None:
        self.evidence, self.require = evidence, evidence.require
        self.everyone = np.arange(evidence.graph.n, dtype=np.int32)
        self.floats, self.cutoff = evidence.floats and not by_hops, evidence.job.request[CUTOFF]
        weights = evidence.graph.outward.weights
        self.weights = np.ones(len(weights), np.int64) if by_hops else evidence.amounts(weights)
        # Sums of weights of both signs can be far smaller than their rounding errors.
        self.floor = abs(self.weights).max() if self.floats and evidence.graph.negative else 0
        self.search = AnySearch(evidence.job.nodes, evidence.graph, evidence.floats, by_hops)

    def read(self, columns: list[Array] | Distances) -> Distances:
        rows = Distances(*columns)
        return rows._replace(distances=self.evidence.amounts(rows.distances, self.floats))

    def spread(self, nodes: Array, values: Any, otherwise: Any) -> Array:
        """These nodes' values, in an array over all nodes."""
        result = np.full(len(self.everyone), otherwise, np.asarray(values).dtype)
        result[nodes] = values
        return result

    def slack(self, *terms: Any) -> Any:
        return self.evidence.slack(self.floor, *terms) if self.floats else 0

    def table(self, roots: Array, rows: Distances, targets: Array | None) -> None:
        """The rows are those of all `targets` within the cutoff, or of all nodes there."""
        if targets is None and self.cutoff is None:
            self.tree(roots, rows)
            return
        distance, reached = self.fresh(roots)
        asked = reached if targets is None else reached & self.spread(targets, True, False)
        self.complete(roots, self.spread(rows.targets, True, False), asked, distance)
        self.agree(roots, rows, distance, reached)

    def path(self, roots: Array, rows: Distances, target: int) -> None:
        """The rows are those of one shortest path, or there are none."""
        distance, reached = self.fresh(roots)
        is_target = self.everyone == target
        self.complete(roots, is_target & bool(len(rows.targets)), reached & is_target, distance)
        self.agree(roots, rows, distance, reached)
        parent, node = dict(zip(rows.targets.tolist(), rows.parents.tolist(), strict=True)), target
        while node in parent:
            node = parent.pop(node)
        whole = not parent and (node == NO_PARENT or not len(rows.targets))
        self.require(whole, "its rows are not one path to {}", target)

    def tree(self, roots: Array, rows: Distances, shortest: bool = True) -> tuple[Array, Array]:
        """Prove a whole tree, and return each node's distance and a mask of those reached."""
        distance = self.spread(rows.targets, rows.distances, 0)
        reached = self.spread(rows.targets, True, False)
        self.require(reached[roots] & (distance[roots] <= 0), "{} is not at distance 0", roots)
        self.agree(roots, rows, distance, reached)
        parents = self.spread(rows.targets, rows.parents, NO_PARENT)
        rooted = parents[roots_of(parents)] == NO_PARENT
        self.require(rooted, "the parents of {} run in a circle", self.everyone)
        tails, heads = self.evidence.tails, self.evidence.graph.outward.targets
        self.require(~reached[tails] | reached[heads], "{} is reached, but has no row", heads)
        if shortest:
            start, weights = distance[tails], self.weights
            relaxed = distance[heads] - start - weights <= self.slack(start, weights)
            complaint = "the edge from {} gives {} a shorter path"
            self.require(~reached[tails] | relaxed, complaint, tails, heads)
        return distance, reached

    def fresh(self, roots: Array) -> tuple[Array, Array]:
        with translating_kernel_errors(self.evidence.job.nodes):
            return self.tree(roots, self.read(self.search.tree(roots)))

    def agree(self, roots: Array, rows: Distances, distance: Array, reached: Array) -> None:
        """Each row has this distance, and a parent whose edge accounts for it."""
        _, targets, lengths, parents = rows
        same = reached[targets] & (abs(distance[targets] - lengths) <= self.slack(lengths))
        self.require(same, "the distance to {} is wrong", targets)
        top = parents == NO_PARENT
        starts = np.isin(targets[top], roots) & (lengths[top] == 0)
        self.require(starts, "{} has no parent, but is no source at distance 0", targets[top])
        _, targets, lengths, parents = rows.where(~top)
        start, weights = distance[parents], self.weights[self.evidence.arcs(parents, targets)]
        tight = reached[parents] & (abs(lengths - start - weights) <= self.slack(start, weights))
        self.require(tight, "the distance to {} does not follow from {}", targets, parents)

    def complete(self, roots: Array, listed: Array, asked: Array, distance: Array) -> None:
        must = may = asked
        if self.cutoff is not None:
            slack = self.slack(self.cutoff)
            must, may = (asked & (distance <= self.cutoff + s) for s in (-slack, slack))
        self.require(listed | ~must, "{1} has no row from {0}", roots[0], self.everyone)
        self.require(may | ~listed, "{1} should have no row from {0}", roots[0], self.everyone)
