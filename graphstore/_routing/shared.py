"""What answers routes on one state of a graph. The whole process shares these."""

import os
import threading
from collections import OrderedDict
from contextlib import nullcontext
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.values import checked_sum
from graphstore._kernels.alternatives import DetourSearch
from graphstore._kernels.arrays import Array, ArrayGraph, Path
from graphstore._kernels.detours import RoutingIndex
from graphstore._kernels.pairs import FromBothEnds, FromTheSource, trees_are_faster
from graphstore._routing import index
from graphstore._routing.searches import AnySearch, translating_kernel_errors
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.snapshots import places, snapshots
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.views.named import GraphRef
from graphstore.errors import UsageError

_DEFAULT_MEGABYTES = 1024
_STATES_OF_ONE_GRAPH = 2  # The committed one, and one that a writer sees.


class Revision:
    """It refers to no database, so it keeps none open."""

    def __init__(self, snapshot: Snapshot, index: RoutingIndex | None) -> None:
        self.info, self.nodes, self.arrays = snapshot.info, snapshot.nodes, snapshot.arrays
        self.index, self.both_ends = index, snapshot.suits_routing
        self._any = AnySearch(self.nodes, self.arrays, bool(self.info.floats))
        self.trees = FromTheSource(self._any, bool(self.info.negative))
        # An estimate, with the reversed edges, the searches' memory and a dictionary of names.
        arcs = self.info.edges + (index.hierarchy.shortcuts if index else 0)
        self.size = 48 * arcs + (200 if self.nodes.integers else 300) * self.info.nodes

    @property
    def search(self) -> FromBothEnds | FromTheSource:
        return self._from_both_ends if self.both_ends else self.trees

    @property
    def detours(self) -> DetourSearch:
        return self._from_both_ends if self.both_ends else self._any

    def search_for(self, sources: Array, pairs: int) -> FromBothEnds | FromTheSource:
        """The quickest search for this many pairs, which start at these nodes."""
        if self.index is not None and self.index.hierarchy.is_deep:
            return self._from_both_ends.for_many(pairs)
        return self.trees if trees_are_faster(sources, pairs) else self.search

    def path(self, source: int, target: int, closed: Array) -> Path:
        # A search from both ends cannot fail, and its microseconds count.
        with nullcontext() if self.both_ends else translating_kernel_errors(self.nodes):
            if len(closed):
                return self.detours.detour(source, target, closed, closed[:0])
            return self.search.path(source, target)

    def path_through(self, stops: list[int], closed: Array) -> Path:
        nodes, distances = self.path(stops[0], stops[1], closed)
        for ends in pairwise(stops[1:]):
            leg = self.path(*ends, closed)
            if not (len(nodes) and len(leg.nodes)):
                return Path(nodes[:0], distances[:0])
            checked_sum(distances.item(-1) + leg.distances.item(-1))
            nodes = np.append(nodes, leg.nodes[1:])
            distances = np.append(distances, distances[-1] + leg.distances[1:])
        return Path(nodes, distances)

    def weights_along(self, path: Array) -> Array:
        """The weight of each edge. The nodes must make a path."""
        arcs = self.arrays.outward
        weights: Array = arcs.weights[arcs.find(path[:-1], path[1:])]
        return weights

    @cached_property
    def unweighted(self) -> ArrayGraph:
        edges = self.arrays.edges
        ones = np.ones(len(edges.targets), np.int32)
        return ArrayGraph(self.arrays.directed, edges._replace(weights=ones))

    @cached_property
    def _from_both_ends(self) -> FromBothEnds:
        return FromBothEnds(self.index or RoutingIndex.flat(self.arrays))


class _Key(NamedTuple):
    """A stamp is random, so it tells one state from all others, in any database."""

    graph: tuple[object, ...]
    stamp: int


_revisions: OrderedDict[_Key, Revision] = OrderedDict()  # The last is the one used last.
_being_read: dict[_Key, threading.Lock] = {}
_lock = threading.Lock()


def revision_of(db: Database, graph: GraphRef, may_write: bool) -> Revision:
    """The graph as this connection sees it now. It is read only if the process does not have it."""
    if known := _known(_key_of(graph.open(db))):
        return known
    with graph.reading(db) as reader:
        key = _key_of(reader)
        try:
            with _being_read.setdefault(key, threading.Lock()):
                if known := _known(key):  # Another thread was reading it.
                    return known
                snapshot = snapshots.read(reader)
                _keep(key, revision := Revision(snapshot, index.current(snapshot)))
        finally:
            _being_read.pop(key, None)
    if not kernels.available():
        kernels.say_once_why_slow()
    if may_write:
        snapshots.save_if_easy(snapshot)
    return revision


def _key_of(reader: Reader) -> _Key:
    graph = reader.found.token, reader.title, reader.cache_kind(""), kernels.available()
    return _Key(graph, reader.found.stamp)


def forget_all() -> None:
    with _lock:
        _revisions.clear()
    index.forget_all()
    places.forget_all()


def _known(key: _Key) -> Revision | None:
    with _lock:
        if key in _revisions:
            _revisions.move_to_end(key)
        return _revisions.get(key)


def _keep(key: _Key, revision: Revision) -> None:
    room = _limit()
    with _lock:
        if revision.size <= room:
            _revisions[key] = revision
        states = [other for other in _revisions if other.graph == key.graph]
        for older in states[:-_STATES_OF_ONE_GRAPH]:
            del _revisions[older]
        while sum(kept.size for kept in _revisions.values()) > room:
            _revisions.popitem(last=False)


def _limit() -> float:
    given = os.environ.get("GRAPHSTORE_ROUTER_MB", _DEFAULT_MEGABYTES)
    try:
        return max(float(given), 0) * 2**20
    except ValueError:
        raise UsageError(f"GRAPHSTORE_ROUTER_MB is a number of megabytes, not {given!r}") from None
