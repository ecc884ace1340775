"""The Leiden algorithm of Traag, Waltman and van Eck, with a greedy refinement."""

from collections import deque
from collections.abc import Iterable
from itertools import chain
from random import Random
from typing import NamedTuple

from graphstore._common.seeded import shuffled_blocks
from graphstore._common.values import Node, node_key, sorted_nodes
from graphstore.algorithms._weights import refuse_negative
from graphstore.graphs import ReadableGraph

ROUNDS = 2  # The second starts from the communities of the first.
NO_NEGATIVES = "communities need weights of zero or more, which are the strengths of ties"
_NOISE = 1e-12


class _Level(NamedTuple):
    """Nodes go by number. `scale` is the resolution over the sum of the strengths."""

    ties: list[list[tuple[int, float]]]
    strength: list[float]
    scale: float


class Leiden:
    """Communities of high modularity, each of them connected. Weights are the strengths of ties.

    `community[node]` is the smallest node of its community. Direction is ignored, and opposite
    edges add up. Time is about O(V + E) for each level, and space O(V + E).

    >>> from graphstore import Graph
    >>> graph = Graph()
    >>> for edge in ["ab", "bc", "ac", "cx", "xy", "yz", "xz"]:
    ...     graph.add_edge(tuple(edge))
    >>> algorithm = Leiden(graph)
    >>> algorithm.run()
    >>> "".join(algorithm.community.values()), round(algorithm.modularity, 3)
    ('aaaxxx', 0.357)
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.resolution = 1.0
        self.seed = 0
        self.community: dict[Node, Node] = {}
        self.modularity = 0.0

    def run(self, resolution: float = 1.0, seed: int = 0) -> None:
        """A higher `resolution` gives smaller communities. The `seed` orders the visits."""
        refuse_negative(self.graph, NO_NEGATIVES)
        self.resolution, self.seed = resolution, seed
        nodes, random = sorted_nodes(self.graph.iternodes()), Random(seed)
        first, labels = self._first_level(nodes), list(range(len(nodes)))
        for _ in range(ROUNDS):
            labels = _improved(first, labels, random)
        smallest: dict[int, Node] = {}
        self.community = {n: smallest.setdefault(c, n) for n, c in zip(nodes, labels, strict=True)}
        whole, last = sum(first.strength), _aggregated(first, labels)
        between = sum(weight for ties in last.ties for _, weight in ties)
        expected = last.scale * sum(strength**2 for strength in last.strength)
        self.modularity = (whole - between - expected) / whole if whole else 0.0

    def _first_level(self, nodes: list[Node]) -> _Level:
        number, ties = {node: place for place, node in enumerate(nodes)}, []
        for node in nodes:
            inward = [~e for e in self.graph.iterinedges(node)] if self.graph.is_directed() else []
            sides = inward, self.graph.iteroutedges(node)
            edges = chain(*(sorted(side, key=lambda e: node_key(e.target)) for side in sides))
            ties.append([(number[edge.target], float(edge.weight)) for edge in edges])
        strength = [_added(weight for _, weight in own) for own in ties]
        return _Level(ties, strength, self.resolution / (_added(strength) or 1))


def _improved(level: _Level, community: list[int], random: Random) -> list[int]:
    """Move nodes, split the communities into connected parts, and go on with those as nodes."""
    inside = list(range(len(community)))  # For each first node, the node of this level.
    while True:
        order = list(chain(*shuffled_blocks(len(community), random)))
        _move(level, community, order)
        part = _renumbered(_refined(level, community, order))
        if len(set(part)) == len(part):
            return _renumbered(inside)
        community = _renumbered([*dict(zip(part, community, strict=True)).values()])
        inside, level = [part[node] for node in inside], _aggregated(level, part)


def _move(level: _Level, community: list[int], order: list[int]) -> None:
    """Each node goes where it gains most, perhaps by itself, until no neighbour has cause to."""
    total, size = [0.0] * len(order), [0] * len(order)
    for node, label in enumerate(community):
        total[label] += level.strength[node]
        size[label] += 1
    unused = [label for label in range(len(order)) if not size[label]]
    queue, waiting = deque(order), set(order)
    while queue:
        waiting.remove(node := queue.popleft())
        own, strength = community[node], level.strength[node]
        total[own] -= strength
        tied, pull = _ties_by(community, level.ties[node]), strength * level.scale
        best, most = own, tied.get(own, 0.0) - pull * total[own] + _NOISE * strength
        for label, weight in tied.items():
            if weight - pull * total[label] > most:
                best, most = label, weight - pull * total[label]
        if most < 0 and size[own] > 1:
            best = unused.pop()
        total[best] += strength
        if best != own:
            community[node], size[own], size[best] = best, size[own] - 1, size[best] + 1
            if not size[own]:
                unused.append(own)
            for other, _ in level.ties[node]:
                if community[other] != best and other not in waiting:
                    waiting.add(other)
                    queue.append(other)


def _refined(level: _Level, community: list[int], order: list[int]) -> list[int]:
    """Within each community, a node that is still alone joins the part that gains most."""
    part, total, alone = list(range(len(order))), level.strength.copy(), set(order)
    for node in filter(alone.__contains__, order):
        ties = (tie for tie in level.ties[node] if community[tie[0]] == community[node])
        best, most, pull = node, 0.0, level.strength[node] * level.scale
        for label, weight in _ties_by(part, ties).items():
            if weight - pull * total[label] > most:
                best, most = label, weight - pull * total[label]
        if best != node:
            part[node] = best
            total[best] += level.strength[node]
            alone -= {node, best}
    return part


def _aggregated(level: _Level, part: list[int]) -> _Level:
    members: list[list[int]] = [[] for _ in set(part)]
    for node, label in enumerate(part):
        members[label].append(node)
    tied = [_ties_by(part, chain(*(level.ties[node] for node in nodes))) for nodes in members]
    ties = [[tie for tie in own.items() if tie[0] != label] for label, own in enumerate(tied)]
    strength = [_added(level.strength[node] for node in nodes) for nodes in members]
    return _Level(ties, strength, level.scale)


def _ties_by(labels: list[int], ties: Iterable[tuple[int, float]]) -> dict[int, float]:
    weights: dict[int, float] = {}
    for other, weight in ties:
        weights[labels[other]] = weights.get(labels[other], 0.0) + weight
    return weights


def _renumbered(labels: list[int]) -> list[int]:
    numbers: dict[int, int] = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def _added(weights: Iterable[float]) -> float:
    """One by one, as the kernel adds them. From Python 3.12, `sum` rounds differently."""
    result = 0.0
    for weight in weights:
        result += weight
    return result
