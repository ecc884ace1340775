"""Certificates for the problems of `edge_sets`."""

import numpy as np

from graphstore._common.values import total
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.walks import Walker, csr_of, smallest_joined
from graphstore._storage.results.results import EDGE_VALUES, TREE_EDGES


def forest(evidence: Evidence) -> None:
    """Each edge of the forest is a lightest one out of some part, and the parts end as one."""
    sources, targets, weights = evidence.whole(TREE_EDGES)
    edges, n = evidence.graph.edges, evidence.graph.n
    tails, heads = edges.sources(), edges.targets
    places = _places_either_way(evidence, sources, targets, evidence.amounts(weights))
    ranks = np.unique(edges.weights, return_inverse=True)[1]
    places = places[np.argsort(ranks[places], kind="stable")]
    part, crossing = np.arange(n), np.arange(len(tails))
    while len(places):
        one, other = part[tails[places]], part[heads[places]]
        evidence.require(one != other, "{} to {} closes a cycle", tails[places], heads[places])
        lightest = np.full(n, len(places))
        for end in (one, other):
            np.minimum.at(lightest, end, np.arange(len(places)))
        limit = np.append(ranks[places], -1)[lightest]
        for end in (tails, heads):
            heavy = ranks[crossing] >= limit[part[end[crossing]]]
            complaint = "the edge between {} and {} is lighter than the one taken in its place"
            evidence.require(heavy, complaint, tails[crossing], heads[crossing])
        taken = np.isin(np.arange(len(places)), lightest)
        part = smallest_joined(n, one[taken], other[taken])[part]
        places, crossing = places[~taken], crossing[part[tails[crossing]] != part[heads[crossing]]]
    evidence.require(part[tails] == part[heads], "it does not join {} and {}", tails, heads)
    evidence.require_value(total(weights.tolist()))


def matching(evidence: Evidence) -> None:
    """No alternating path leads from a free node on the left to a free one on the right."""
    sources, targets, ones = evidence.whole(EDGE_VALUES)
    edges, n = evidence.graph.edges, evidence.graph.n
    evidence.require(ones == 1, "the value for {} and {} is not 1", sources, targets)
    _places_either_way(evidence, sources, targets)
    uses, everyone = np.bincount(np.r_[sources, targets], minlength=n), np.arange(n)
    evidence.require(uses <= 1, "{} has two mates", everyone)
    # Two copies of each node, with edges between the copies, are joined just by an odd cycle.
    tails, heads = np.r_[edges.sources(), edges.targets], np.r_[edges.targets, edges.sources()]
    copies = smallest_joined(2 * n, tails, n + heads.astype(np.int64)).reshape(2, n)
    evidence.require(copies[0] != copies[1], "the component of {} is not bipartite", everyone)
    left = copies[0] < copies[1]
    mate = everyone.copy()
    mate[sources], mate[targets] = targets, sources
    steps = left[tails] != (mate[tails] == heads)
    free = (left & (uses == 0)).nonzero()[0].tolist()
    reached = Walker(csr_of(n, tails[steps], heads[steps])).reached(free)
    evidence.require(~reached | left | (uses == 1), "an augmenting path ends at {}", everyone)
    evidence.require_value(len(sources))


def cycle(evidence: Evidence) -> None:
    sources, targets, places = evidence.whole(EDGE_VALUES)
    graph, size = evidence.graph, len(sources)
    if size:
        places = evidence.amounts(places, floats=False)
        order = np.argsort(places)
        evidence.arcs(sources, targets)
        simple = len(np.unique(sources)) == size >= 3 - graph.directed
        closed = np.array_equal(targets[order], np.roll(sources[order], -1))
        numbered = np.array_equal(places[order], np.arange(size))
        evidence.require(simple and closed and numbered, "its edges do not form one cycle")
    elif graph.directed:
        evidence.require(Walker(graph.edges).unhindered().all(), "the graph has a cycle")
    else:
        trees = np.unique(smallest_joined(graph.n, graph.edges.sources(), graph.edges.targets))
        evidence.require(len(graph.edges.targets) + len(trees) == graph.n, "the graph has a cycle")
    evidence.require_value(size)


def closure(evidence: Evidence) -> None:
    walker, everyone, pairs = Walker(evidence.graph.outward), np.arange(evidence.graph.n), 0
    for source, (_, targets, ones) in evidence.by_source(EDGE_VALUES, everyone):
        listed = np.zeros(len(everyone), bool)
        listed[targets] = True
        right = listed == (walker.reached([source]) & (everyone != source))
        evidence.require(right, "it is wrong on whether {} reaches {}", source, everyone)
        evidence.require(ones == 1, "the value for {} and {} is not 1", source, targets)
        pairs += len(targets)
    evidence.require_value(pairs)


def flow(evidence: Evidence) -> None:
    """The flow is feasible, and it fills a cut, so that neither can be bettered."""
    sources, targets, flows = evidence.whole(EDGE_VALUES)
    side = evidence.amounts(evidence.node_values(), floats=False)
    numbers, arcs, everyone = evidence.job.numbers, evidence.graph.outward, np.arange(len(side))
    assert numbers.sources is not None
    start, end, tails, heads = numbers.sources[0], numbers.target, evidence.tails, arcs.targets
    capacity, flows = evidence.amounts(arcs.weights), evidence.amounts(flows)
    used = np.zeros(len(tails), np.result_type(capacity, flows))
    used[evidence.arcs(sources, targets)] = flows
    within = (used >= 0) & (used <= capacity + evidence.slack(capacity))
    evidence.require(within, "the flow from {} to {} does not fit its edge", tails, heads)
    out, into = np.zeros((2, len(side)), used.dtype)
    np.add.at(out, tails, used)
    np.add.at(into, heads, used)
    kept = (abs(out - into) <= evidence.slack(out, into)) | (everyone == start) | (everyone == end)
    evidence.require(kept, "what flows into {} does not flow out", everyone)
    parts = ((side == 0) | (side == 1)).all() and side[start] == 0 and side[end] == 1
    evidence.require(parts, "its cut does not part the source from the target")
    full = (side[tails] >= side[heads]) | (used >= capacity - evidence.slack(capacity))
    empty = (side[tails] <= side[heads]) | (used == 0)
    evidence.require(full & empty, "its cut has room to spare between {} and {}", tails, heads)
    sent, returned = out.item(start), into.item(start)
    evidence.require_value(sent - returned, evidence.slack(sent, returned))


def _places_either_way(
    evidence: Evidence, sources: Array, targets: Array, weights: Array | None = None
) -> Array:
    """Where the graph has these edges, in either direction, and with these weights if given."""
    edges = evidence.graph.edges
    both = [edges.find(sources, targets), edges.find(targets, sources)]
    evidence.require(np.maximum(*both) >= 0, "no edge joins {} and {}", sources, targets)
    if weights is not None:
        both = [np.where(edges.weights[at] == weights, at, -1) for at in both]
        evidence.require(np.maximum(*both) >= 0, "{} to {} has another weight", sources, targets)
    places: Array = np.maximum(*both)
    return places
