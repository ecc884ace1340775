"""Certificates for the problems of `labels`."""

import numpy as np

from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.walks import Walker, csr_of, smallest_joined


def components(evidence: Evidence) -> None:
    labels, edges = evidence.node_values(), evidence.graph.edges
    expected = smallest_joined(edges.n, edges.sources(), edges.targets)
    complaint = "{} belongs to the component of {}"
    evidence.require(labels == expected, complaint, np.arange(edges.n), expected)
    evidence.require_value(len(np.unique(labels)))


def strong_components(evidence: Evidence) -> None:
    """Each group's label reaches it and is reached from it, and no cycle joins two groups."""
    labels, n = evidence.node_values(), evidence.graph.n
    tails, heads, everyone = evidence.tails, evidence.graph.outward.targets, np.arange(n)
    smallest = (labels <= everyone) & (labels[labels] == labels)
    evidence.require(smallest, "the label of {} is not its component's smallest node", everyone)
    inside, roots = labels[tails] == labels[heads], np.unique(labels).tolist()
    for ends in ((tails[inside], heads[inside]), (heads[inside], tails[inside])):
        reached = Walker(csr_of(n, *ends)).reached(roots)
        evidence.require(reached, "{} and {} do not reach each other", everyone, labels)
    between = Walker(csr_of(n, labels[tails[~inside]], labels[heads[~inside]]))
    evidence.require(between.unhindered().all(), "a cycle joins two of its components")
    evidence.require_value(len(roots))


def order(evidence: Evidence) -> None:
    positions = evidence.amounts(evidence.node_values(), floats=False)
    tails, heads = evidence.tails, evidence.graph.outward.targets
    in_turn = np.sort(positions) == np.arange(len(positions))
    evidence.require(in_turn.all(), "its positions are not 0, 1, 2 and so on")
    forward = positions[tails] < positions[heads]
    evidence.require(forward, "the edge from {} to {} points backwards", tails, heads)
    evidence.require_value(None)


def sides(evidence: Evidence) -> None:
    side = evidence.amounts(evidence.node_values(), floats=False)
    tails, heads = evidence.graph.edges.sources(), evidence.graph.edges.targets
    evidence.require((side == 0) | (side == 1), "{} is on neither side", np.arange(len(side)))
    evidence.require(side[tails] != side[heads], "{} and {} are on one side", tails, heads)
    evidence.require_value(None)
