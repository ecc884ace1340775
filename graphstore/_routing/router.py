"""Many point-to-point queries on one graph."""

import math
import numbers
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from graphstore._common.messages import count, quoted
from graphstore._common.threads import checked_workers, map_in_threads
from graphstore._common.values import Node, Weight, as_weight, checked_sum
from graphstore._kernels.alternatives import shortest_paths
from graphstore._kernels.arrays import Array, Path
from graphstore._kernels.pairs import FromBothEnds, parts
from graphstore._routing import streets
from graphstore._routing.searches import translating_kernel_errors
from graphstore._routing.shared import Revision, revision_of
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.views.named import GraphRef
from graphstore.edges import EdgeRow
from graphstore.errors import TooLargeError, UsageError

_Nodes = Iterable[Node] | Node

_NO_NODES = np.empty(0, np.int32)
_LARGEST_TABLE = 2**30


class Step(NamedTuple):
    """An edge of a path, and the length of the path up to its end."""

    source: Node
    target: Node
    weight: Weight
    distance: Weight


class Router:
    """Shortest paths between pairs of nodes. `GraphStore.router` makes one.

    It holds the graph's arrays and its routing index. All routers in the process share these, so a
    new one is cheap. Every call first checks that the graph has not changed, in any process.
    Threads may share a router.

    A route passes the nodes of `via` in their order, and touches none of `avoid`.

    :param source: Where a route starts.
    :param target: Where it ends.
    :param via: Stops to pass on the way, in this order.
    :param avoid: Nodes that it may not touch.
    :param workers: How many threads to use. The default is one for each core.
    :raises NodeNotFoundError: The graph lacks a given node.
    :raises NegativeCycleError: The weights around a cycle add up to less than zero.
    """

    def __init__(self, db: Database, graph: GraphRef, *, may_write: bool = True) -> None:
        self._db, self._graph, self._may_write = db, graph, may_write
        self._revision = self._read()

    def __repr__(self) -> str:
        index = "with" if self._revision.index else "without"
        of_view = "a view of " * (self._graph.view is not None)
        return f"<Router on {of_view}{quoted(self._graph.name)}, {index} an index>"

    @property
    def indexed(self) -> bool:
        """Whether a routing index answers the queries."""
        return self._current().index is not None

    def distance(
        self, source: Node, target: Node, *, via: _Nodes = None, avoid: _Nodes = None
    ) -> Weight | None:
        """The length of a shortest path, or None where there is no path."""
        if via is not None or avoid is not None:
            return self.route(source, target, via=via, avoid=avoid)[0]
        revision = self._current()
        ends = revision.nodes.number(source), revision.nodes.number(target)
        # A search from both ends cannot fail, and its microseconds count.
        with nullcontext() if revision.both_ends else translating_kernel_errors(revision.nodes):
            distance: Weight | None = revision.search.distance(*ends)
        return distance

    def path(
        self, source: Node, target: Node, *, via: _Nodes = None, avoid: _Nodes = None
    ) -> list[Node] | None:
        """The nodes of a shortest path, both ends included, or None."""
        return self.route(source, target, via=via, avoid=avoid)[1]

    def route(
        self, source: Node, target: Node, *, via: _Nodes = None, avoid: _Nodes = None
    ) -> tuple[Weight | None, list[Node] | None]:
        """The distance and the path, from one search.

        :return: The pair (distance, nodes), or (None, None) where there is no path.
        """
        revision = self._current()
        path = _path(revision, source, target, via, avoid)
        if not len(path.nodes):
            return None, None
        return path.distances.item(-1), revision.nodes.nodes(path.nodes)

    def steps(
        self, source: Node, target: Node, *, via: _Nodes = None, avoid: _Nodes = None
    ) -> list[Step] | None:
        """The edges of a shortest path, as (source, target, weight, distance so far), or None."""
        revision = self._current()
        path = _path(revision, source, target, via, avoid)
        if not len(path.nodes):
            return None
        nodes, weights = revision.nodes.nodes(path.nodes), revision.weights_along(path.nodes)
        return list(map(Step, nodes, nodes[1:], weights.tolist(), path.distances[1:].tolist()))

    def edges(
        self, source: Node, target: Node, *, via: _Nodes = None, avoid: _Nodes = None
    ) -> list[EdgeRow] | None:
        """The row that each step of a shortest path takes, as `edges_along` gives it; or None."""
        with self._reading() as reader:
            path = self.path(source, target, via=via, avoid=avoid)
            return None if path is None else streets.rows_along(reader, path)

    def edges_along(self, path: Sequence[Node]) -> list[EdgeRow]:
        """For each step of a path, the row that gives the edge its weight, in that direction.

        Rows that are summed have no such one, so they come as one row with no key.

        :param path: Nodes that follow each other along edges.
        :raises EdgeNotFoundError: The nodes make no path.
        """
        with self._reading() as reader:
            return streets.rows_along(reader, path)

    def geojson(self, *paths: Sequence[Node], by_step: bool = False) -> dict[str, Any]:
        """A GeoJSON feature collection with a line for each path, from its rows' geometries.

        :param by_step: Give each step a line of its own, with its key and its attributes.
        :param paths: Each is a list of nodes, as `path` gives it.
        :raises UnsuitableGraphError: No node has coordinates.
        """
        with self._reading() as reader:
            return streets.as_geojson(reader, paths, by_step)

    def routes(
        self, source: Node, target: Node, k: int = 3, *, avoid: _Nodes = None
    ) -> list[tuple[Weight, list[Node]]]:
        """The `k` shortest paths that touch no node twice, as (distance, nodes), or all of them.

        :param k: How many to find.
        """
        if not isinstance(k, numbers.Integral) or k < 1:
            raise UsageError(f"`k=` is a whole number from 1, not {quoted(k)}")
        revision = self._current()
        nodes = revision.nodes
        ends, closed = (nodes.number(source), nodes.number(target)), _numbers(nodes, avoid)
        with translating_kernel_errors(nodes):
            found = shortest_paths(revision.detours, *ends, int(k), closed)
            return [(checked_sum(length), nodes.nodes(path)) for length, path in found]

    def reach(self, source: Node, cutoff: Weight | None = None) -> dict[Node, Weight]:
        """The distance of each node that is no farther than `cutoff`, the nearest first.

        :param cutoff: The greatest distance.
        """
        cutoff = None if cutoff in (None, math.inf) else as_weight(cutoff)
        revision = self._current()
        start = np.array([revision.nodes.number(source)], np.int32)
        with translating_kernel_errors(revision.nodes):
            tree = revision.trees.tree(start, cutoff)
        tree = tree if cutoff is None else tree.where(tree.distances <= cutoff)
        tree = tree.where(np.argsort(tree.distances, kind="stable"))
        return dict(zip(revision.nodes.nodes(tree.targets), tree.distances.tolist(), strict=True))

    def distances(
        self, sources: Iterable[Node], targets: Iterable[Node], *, workers: int | None = None
    ) -> list[Weight | None]:
        """The distance from each source to the target in the same place, on every core.

        :param sources: The first node of each pair.
        :param targets: The last node of each pair.
        :return: A list with None for each pair that has no path.
        """
        if any(isinstance(nodes, str | int) for nodes in (sources, targets)):
            raise UsageError("distances takes a list of sources, and a list of as many targets")
        revision, workers = self._current(), checked_workers(workers)
        starts, ends = revision.nodes.numbers(sources), revision.nodes.numbers(targets)
        if len(starts) != len(ends):
            raise UsageError(f"got {count(len(starts), 'source')} for {count(len(ends), 'target')}")
        search = revision.search_for(starts, len(starts))
        order = np.argsort(starts, kind="stable")  # Searches from one place share its memory.
        is_quick = revision.index is not None and isinstance(search, FromBothEnds)
        batches = parts(len(order), min(8 * workers, 1 + len(order) // (200 if is_quick else 8)))

        def solve(batch: slice) -> tuple[Array, Array]:
            return search.distances(starts[order[batch]], ends[order[batch]])

        answers = np.empty(len(order), object)
        with translating_kernel_errors(revision.nodes):
            solved = map_in_threads(solve, batches, workers if len(batches) > 1 else 1)
            for batch, (distances, found) in zip(batches, solved, strict=True):
                answers[order[batch][found]] = distances[found]
        return list(answers.tolist())

    def table(
        self, sources: _Nodes, targets: _Nodes = None, *, workers: int | None = None
    ) -> Array:
        """A NumPy array of floats, with a row for each source and `inf` where there is no path.

        :param targets: The nodes of its columns. By default, they are the sources.
        :param workers: How many threads to use. The default is one for each core.
        :param sources: The nodes of its rows.
        :raises TooLargeError: The table would have too many cells.
        """
        revision, workers = self._current(), checked_workers(workers)
        starts = _numbers(revision.nodes, sources)
        ends = starts if targets is None else _numbers(revision.nodes, targets)
        if len(starts) * len(ends) > _LARGEST_TABLE:
            raise TooLargeError(
                f"a table of {len(starts):,} by {len(ends):,} is too large for memory; "
                "ask for fewer sources at a time"
            )
        table = np.empty((len(starts), len(ends)))
        if table.size:
            with translating_kernel_errors(revision.nodes):
                revision.search_for(starts, table.size).fill(table, starts, ends, workers)
        return table

    @contextmanager
    def _reading(self) -> Iterator[Reader]:
        """The rows and the arrays are of one state."""
        self._current()  # What has to be stored can be only before the reading begins.
        with self._graph.reading(self._db) as reader:
            yield reader

    def _current(self) -> Revision:
        revision = self._revision
        if revision.info.followed_table is not None:
            following.require_in_step(self._db, revision.info)
        if registry.stamp_of(self._db, revision.info.name) != revision.info.stamp:
            revision = self._revision = self._read()
        return revision

    def _read(self) -> Revision:
        return self._db.retrying(revision_of, self._db, self._graph, self._may_write)


def _path(revision: Revision, source: Node, target: Node, via: _Nodes, avoid: _Nodes) -> Path:
    nodes = revision.nodes
    stops = [nodes.number(source), *_numbers(nodes, via).tolist(), nodes.number(target)]
    return revision.path_through(stops, _numbers(nodes, avoid))


def _numbers(nodes: NodeTable, given: _Nodes) -> Array:
    """Of one node or several. A tuple is one if the graph has it."""
    if given is None:
        return _NO_NODES
    is_one = not isinstance(given, Iterable) or isinstance(given, str | bytes)
    is_one = is_one or (type(given) is tuple and nodes.find(given) >= 0)
    if is_one or (isinstance(given, list) and len(given) < 20):  # Quicker than NumPy, for a few.
        return np.array([*map(nodes.number, [given] if is_one else given)], np.int32)
    return nodes.numbers(given)
