"""Many point-to-point queries on one graph."""

from collections.abc import Iterable
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from graphstore._common.messages import count, quoted
from graphstore._common.threads import checked_workers, map_in_threads
from graphstore._common.values import Node, Weight
from graphstore._kernels.arrays import Array
from graphstore._kernels.pairs import trees_are_faster
from graphstore._routing.searches import translating_kernel_errors
from graphstore._routing.shared import Revision, revision_of
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.graphs import registry
from graphstore._storage.views.named import GraphRef
from graphstore.errors import UsageError


class Step(NamedTuple):
    """An edge of a path, and the length of the path up to its end."""

    source: Node
    target: Node
    weight: Weight
    distance: Weight


class Router:
    """Shortest paths between pairs of nodes. `GraphStore.router` makes one.

    It holds the graph's arrays, and its routing index if that is current. All routers in the
    process share these, so a new one is cheap. Every call first checks
    that the graph has not changed, in any process. Threads may share a router.
    """

    def __init__(self, db: Database, graph: GraphRef, *, may_write: bool = True) -> None:
        self._db, self._graph, self._may_write = db, graph, may_write
        self._revision = self._read()

    def __repr__(self) -> str:
        index = "with" if self._revision.hierarchy else "without"
        of_view = "a view of " * (self._graph.view is not None)
        return f"<Router on {of_view}{quoted(self._graph.name)}, {index} an index>"

    @property
    def indexed(self) -> bool:
        """Whether a routing index answers the queries."""
        return self._current().hierarchy is not None

    def distance(self, source: Node, target: Node) -> Weight | None:
        """The length of a shortest path, or None where there is no path."""
        revision = self._current()
        ends = revision.nodes.number(source), revision.nodes.number(target)
        # A search from both ends cannot fail, and its microseconds count.
        with nullcontext() if revision.both_ends else translating_kernel_errors(revision.nodes):
            distance: Weight | None = revision.search.distance(*ends)
        return distance

    def path(self, source: Node, target: Node) -> list[Node] | None:
        """The nodes of a shortest path, both ends included, or None."""
        return self.route(source, target)[1]

    def route(self, source: Node, target: Node) -> tuple[Weight | None, list[Node] | None]:
        """The distance and the path, from one search."""
        revision = self._current()
        rows = revision.path(source, target)
        if not len(rows.targets):
            return None, None
        return rows.distances.item(-1), revision.nodes.nodes(rows.targets)

    def steps(self, source: Node, target: Node) -> list[Step] | None:
        """The edges of a shortest path, as (source, target, weight, distance so far), or None."""
        revision = self._current()
        rows = revision.path(source, target)
        if not len(rows.targets):
            return None
        tails, heads, graph = rows.targets[:-1], rows.targets[1:], revision.arrays
        stored = (tails, heads) if graph.directed else np.sort([tails, heads], axis=0)
        weights = graph.edges.weights[graph.edges.find(*stored)].tolist()
        ends = revision.nodes.nodes(tails), revision.nodes.nodes(heads)
        return list(map(Step, *ends, weights, rows.distances[1:].tolist()))

    def distances(
        self, sources: Iterable[Node], targets: Iterable[Node], *, workers: int | None = None
    ) -> list[Weight | None]:
        """The distance from each source to the target in the same place, on every core."""
        if any(isinstance(nodes, str | int) for nodes in (sources, targets)):
            raise UsageError("distances takes a list of sources, and a list of as many targets")
        revision = self._current()
        starts, ends = revision.nodes.numbers(sources), revision.nodes.numbers(targets)
        if len(starts) != len(ends):
            raise UsageError(f"got {count(len(starts), 'source')} for {count(len(ends), 'target')}")
        workers = checked_workers(workers)
        search, size = revision.search, 2000
        order = np.argsort(starts, kind="stable")  # Searches from one place share its memory.
        if revision.hierarchy is None or not revision.hierarchy.is_deep:
            size = 16
            if trees_are_faster(starts) or not revision.both_ends:
                search, size = revision.trees, max(1, len(starts) // (8 * workers))

        def solve(batch: Array) -> tuple[Array, Array]:
            return search.distances(starts[batch], ends[batch])

        batches = [order[start : start + size] for start in range(0, len(order), size)]
        answers = np.empty(len(order), object)
        with translating_kernel_errors(revision.nodes):
            solved = map_in_threads(solve, batches, workers if len(batches) > 1 else 1)
            for batch, (distances, found) in zip(batches, solved, strict=True):
                answers[batch[found]] = distances[found]
        return list(answers.tolist())

    def _current(self) -> Revision:
        revision = self._revision
        if revision.info.followed_table is not None:
            following.require_in_step(self._db, revision.info)
        if registry.stamp_of(self._db, revision.info.name) != revision.info.stamp:
            revision = self._revision = self._read()
        return revision

    def _read(self) -> Revision:
        return self._db.retrying(revision_of, self._db, self._graph, self._may_write)
