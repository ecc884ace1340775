"""The edges of each generated kind of graph, as arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphstore._common.messages import quoted, suggestion
from graphstore._common.values import Weight, as_weight
from graphstore.errors import UsageError

_Ints: TypeAlias = NDArray[np.int64]
_Ends: TypeAlias = tuple[_Ints, _Ints]
_MAX_SIZE = 200_000_000
_ALWAYS_DIRECTED = ("dag", "flow-network")
_TAKES_EDGES = ("random", "connected", "bipartite", "dag", "flow-network")


class Generated(NamedTuple):
    directed: bool
    sources: _Ints
    targets: _Ints
    weights: NDArray[Any]


@dataclass
class _Specification:
    """What was asked for. `split` is a grid's width, or the left side of a bipartite graph."""

    n: int
    m: int | None
    split: int | None
    directed: bool
    random: np.random.Generator

    def draw(self, possible: int, taken: _Ints | None = None) -> _Ints:
        """Distinct numbers below `possible`, one for each edge, including those in `taken`."""
        taken = np.empty(0, np.int64) if taken is None else taken
        m = min(4 * self.n, possible) if self.m is None else self.m
        if not len(taken) <= m <= possible:
            raise UsageError(
                f"this graph has between {len(taken):,} and {possible:,} edges, not {m:,}"
            )
        drawn = self.random.choice(possible, m, replace=False) if m else taken
        return np.concatenate([taken, drawn[~np.isin(drawn, taken)][: m - len(taken)]])

    def pairs(self, ordered: bool, taken: _Ends | None = None) -> _Ends:
        """Distinct random pairs, including `taken`. Unless `ordered`, the smaller node is first."""
        n = self.n
        if ordered:
            known = taken and taken[0] * (n - 1) + taken[1] - (taken[1] > taken[0])
            sources, rest = np.divmod(self.draw(n * (n - 1), known), max(n - 1, 1))
            return sources, rest + (rest >= sources)
        before = np.arange(n) * (np.arange(n) - 1) // 2  # How many pairs end below each node.
        numbers = self.draw(n * (n - 1) // 2, taken and before[taken[1]] + taken[0])
        targets = np.searchsorted(before, numbers, side="right") - 1
        return numbers - before[targets], targets


def _path(wanted: _Specification) -> _Ends:
    return np.arange(wanted.n - 1), np.arange(1, wanted.n)


def _cycle(wanted: _Specification) -> _Ends:
    if wanted.n < 3 - wanted.directed:
        raise UsageError(f"a cycle needs at least {3 - wanted.directed} nodes")
    return np.arange(wanted.n), (np.arange(wanted.n) + 1) % wanted.n


def _both_ways(wanted: _Specification, one: _Ints, other: _Ints) -> _Ends:
    return (np.r_[one, other], np.r_[other, one]) if wanted.directed else (one, other)


def _complete(wanted: _Specification) -> _Ends:
    _check_size(wanted.n * (wanted.n - 1) // (2 - wanted.directed))
    return _both_ways(wanted, *np.triu_indices(wanted.n, 1))


def _grid(wanted: _Specification) -> _Ends:
    width = wanted.split or max(math.isqrt(wanted.n), 1)
    nodes = np.arange(wanted.n)
    right, down = nodes[:-1][(nodes[:-1] + 1) % width != 0], nodes[:-width]
    return _both_ways(wanted, np.r_[right, down], np.r_[right + 1, down + width])


def _tree(wanted: _Specification) -> _Ends:
    children = np.arange(1, wanted.n)
    return wanted.random.integers(0, children), children


def _bipartite(wanted: _Specification) -> _Ends:
    left = wanted.n // 2 if wanted.split is None else wanted.split
    if left > wanted.n:
        raise UsageError(f"the left side cannot have {left:,} of {wanted.n:,} nodes")
    sources, rest = np.divmod(wanted.draw(left * (wanted.n - left)), max(wanted.n - left, 1))
    return sources, left + rest


def _flow_network(wanted: _Specification) -> _Ends:
    if wanted.n < 2:
        raise UsageError("a flow network needs at least 2 nodes")
    return wanted.pairs(False, _path(wanted))


KINDS: dict[str, Callable[[_Specification], _Ends]] = {
    "path": _path,
    "cycle": _cycle,
    "complete": _complete,
    "grid": _grid,
    "tree": _tree,
    "random": lambda wanted: wanted.pairs(wanted.directed),
    "connected": lambda wanted: wanted.pairs(wanted.directed, _tree(wanted)),
    "bipartite": _bipartite,
    "dag": lambda wanted: wanted.pairs(False),
    "flow-network": _flow_network,
}


def _check_size(size: int) -> None:
    if not 0 <= size <= _MAX_SIZE:
        raise UsageError(f"a generated graph has 0 to {_MAX_SIZE:,} nodes and edges, not {size:,}")


def generate(
    kind: str,
    nodes: int,
    edges: int | None,
    split: int | None,
    directed: bool | None,
    weights: tuple[Weight, Weight],
    seed: int,
) -> Generated:
    kind = kind.replace("_", "-")
    if kind not in KINDS:
        raise UsageError(f"there is no kind of graph {quoted(kind)}{suggestion(kind, KINDS)}")
    if edges is not None and kind not in _TAKES_EDGES:
        raise UsageError(f"the edges of a {kind} graph follow from its nodes; leave out `edges=`")
    if split is not None and kind not in ("grid", "bipartite"):
        raise UsageError("`split=` is for a grid or a bipartite graph")
    if kind in _ALWAYS_DIRECTED and directed is False:
        raise UsageError(f"a {kind} is always directed")
    for size in (nodes, edges or 0, split or 0):
        _check_size(size)
    low, high = map(as_weight, weights)
    if low > high or seed < 0:
        raise UsageError("the lowest weight must not exceed the highest, nor the seed be negative")
    random = np.random.default_rng(seed)
    wanted = _Specification(nodes, edges, split, bool(directed) or kind in _ALWAYS_DIRECTED, random)
    sources, targets = KINDS[kind](wanted)
    if isinstance(low, int) and isinstance(high, int):
        drawn: NDArray[Any] = random.integers(low, high, len(sources), endpoint=True)
    else:
        drawn = random.uniform(low, high, len(sources))
    return Generated(wanted.directed, sources, targets, drawn)
