"""The k shortest paths with no loops, by Yen's algorithm over any search that can take a detour."""

from bisect import insort
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array, Path

_ROUNDING = 1e-9  # Of a whole path's length. A limit that is a little too high does no harm.


class DetourSearch(Protocol):
    def detour(
        self, source: int, target: int, closed: Array, barred: Array, limit: Weight | None = None
    ) -> Path: ...


class _Candidate(NamedTuple):
    """It leaves the path that it came from at the place `fork`, and avoids `barred` there."""

    length: Weight
    nodes: list[int]
    distances: list[Weight]
    fork: int
    barred: list[int]


def shortest_paths(
    search: DetourSearch, source: int, target: int, k: int, closed: Array
) -> Iterator[tuple[Weight, list[int]]]:
    """The length and the nodes of each, the shortest first."""
    first = search.detour(source, target, closed, closed[:0])
    distances = first.distances.tolist()
    if not distances:
        return
    waiting = [_Candidate(distances[-1], first.nodes.tolist(), distances, 0, [])]
    for missing in range(k - 1, -1, -1):
        if not waiting:
            return
        path = waiting.pop(0)
        yield path.length, path.nodes
        passed = np.append(closed, np.array(path.nodes, np.int32))
        for fork in range(path.fork, len(path.nodes) - 1) if missing else ():
            barred = [path.nodes[fork + 1], *(path.barred if fork == path.fork else ())]
            so_far, limit = path.distances[fork], None
            if len(waiting) >= missing:
                longest = waiting[missing - 1].length
                limit = longest - so_far + abs(longest) * _ROUNDING
            rest = search.detour(
                path.nodes[fork], target, passed[: len(closed) + fork], np.array(barred), limit
            )
            if len(rest.nodes):
                distances = path.distances[:fork] + [so_far + d for d in rest.distances.tolist()]
                nodes = path.nodes[:fork] + rest.nodes.tolist()
                insort(waiting, _Candidate(distances[-1], nodes, distances, fork, barred))
                del waiting[missing:]
