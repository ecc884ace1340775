"""A flow of least cost, by successive shortest paths."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from graphstore._common.messages import quoted
from graphstore._common.values import Node, Weight, as_weight, total
from graphstore._graphs.attributes import in_any_case
from graphstore.algorithms._paths import require_nodes
from graphstore.algorithms._weights import as_written
from graphstore.errors import GraphStoreError, InfeasibleError, UnsuitableGraphError, UsageError

_Exact: TypeAlias = int | Fraction


def unbalanced(supplied: Weight, demanded: Weight) -> InfeasibleError:
    return InfeasibleError(
        f"the nodes' supplies add up to {supplied}, but their demands to {demanded}; "
        "these must be equal. To leave supply unused, add a node that demands the rest, with an "
        "edge of weight 0 from each supplier"
    )


def unmet(node: Node) -> InfeasibleError:
    return InfeasibleError(
        "no flow meets the supplies and the lower bounds within the capacities; "
        f"some cannot get away from {quoted(node)}"
    )


def unusable_row(source: Node, target: Node, why: str) -> UnsuitableGraphError:
    return UnsuitableGraphError(f"the row from {quoted(source)} to {quoted(target)} {why}")


BAD_BOUNDS = "needs numbers with 0 <= lower <= capacity"
ONE_WAY_ONLY = "is undirected, so it can have neither a negative cost nor a lower bound"
ONE_OR_BOTH = (
    "a cheapest flow takes one `source=` together with a different `target=`; for several of "
    "either, give neither, and give the nodes the attribute 'supply'"
)


@dataclass
class _Arc:
    """An arc of the residual network. What flows along it is room on its `opposite`."""

    head: Node
    cost: _Exact
    room: _Exact
    opposite: "_Arc" = None  # type: ignore[assignment]


class MinCostFlow:
    """The cheapest flow. A row's weight is the cost of each unit that flows along it.

    It reads each edge's rows and each node's attributes, so it takes one of our graphs. After
    `run`, `flow[u][v]` sums the flows of the rows from u to v, and `cost` is the total. Raises
    `InfeasibleError`. Time O(F V E), where F is the number of paths used. Space O(V + E).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for source, target, cost, most in [("s", "a", 1, 2), ("a", "t", 1, 5), ("s", "t", 7, 1)]:
    ...     graph.add_edge((source, target, cost))
    ...     graph.update_edge(source, target, data={"capacity": most})
    >>> algorithm = MinCostFlow(graph)
    >>> algorithm.run("s", "t")
    >>> algorithm.cost, algorithm.flow["s"]
    (11, {'a': 2, 't': 1})
    """

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self.source: Node | None = None
        self.target: Node | None = None
        self.capacity: Any = None
        self.flow: dict[Node, dict[Node, Weight]] = {}
        self.cost: Weight = 0

    def run(
        self, source: Node | None = None, target: Node | None = None, capacity: Any = "capacity"
    ) -> None:
        """Send as much as can go from `source` to `target`, or else meet each node's `supply`.

        :param capacity: The attribute that limits each row, or else a view whose weights do. The
            attribute `lower` is the least that must flow.
        """
        if (source is None) != (target is None) or (source is not None and source == target):
            raise UsageError(ONE_OR_BOTH)
        self.source, self.target, self.capacity = source, target, capacity
        self._arcs: dict[Node, list[_Arc]] = {node: [] for node in self.graph.iternodes()}
        self._excess: dict[Node, _Exact] = dict.fromkeys(self._arcs, 0)
        if source is None:
            self._excess.update(self._supplies())
        rows = [
            (tail, cost, self._connect(tail, head, cost, lower, upper), lower)
            for tail, head, cost, lower, upper in self._rows()
        ]
        if source is not None:  # A way back that pays more than any path costs draws all it can.
            require_nodes(self.graph, source, target)
            reward = 1 + sum(max(cost, -cost) for _, cost, _, _ in rows)
            most = sum(lower + arc.room + arc.opposite.room for _, _, arc, lower in rows)
            self._connect(target, source, -reward, 0, most)
        for node in self._arcs:
            while self._excess[node] > 0:
                self._send_from(node)
        flows = [(u, arc.head, cost, lower + arc.opposite.room) for u, cost, arc, lower in rows]
        self.flow = {node: {} for node in self._arcs}
        for u, v, _, amount in (row for row in flows if row[-1]):
            self.flow[u][v] = self.flow[u].get(v, 0) + _plain(amount)
        self.cost = total([_plain(cost) * _plain(amount) for *_, cost, amount in flows])

    def _supplies(self) -> Iterator[tuple[Node, _Exact]]:
        try:
            given = {n: in_any_case(self.graph.node_data(n), "supply") for n in self._arcs}
            supplies = {node: _exact(0 if s is None else s) for node, s in given.items()}
        except GraphStoreError as error:
            raise UnsuitableGraphError(f"a supply is no number: {error}") from None
        if sum(supplies.values()):
            supplied = sum(amount for amount in supplies.values() if amount > 0)
            raise unbalanced(_plain(supplied), _plain(supplied - sum(supplies.values())))
        yield from supplies.items()

    def _rows(self) -> Iterator[tuple[Node, Node, _Exact, _Exact, _Exact]]:
        """The ends, the cost and the two bounds. An undirected row comes in both directions."""
        for edge in self.graph.iteredges():
            ends, rows = (edge.source, edge.target), self.graph.edge_rows(edge)
            if isinstance(self.capacity, str):
                limits = [in_any_case(row.data, self.capacity) for row in rows]
            else:
                limits = [row.weight for row in self.capacity.edge_rows(edge)]
            for row, limit in zip(rows, limits, strict=True):
                try:
                    lower, upper = _exact(in_any_case(row.data, "lower") or 0), _exact(limit)
                except GraphStoreError:
                    raise unusable_row(*ends, BAD_BOUNDS) from None
                if not 0 <= lower <= upper:
                    raise unusable_row(*ends, BAD_BOUNDS)
                yield *ends, _exact(row.weight), lower, upper
                if not self.graph.is_directed():
                    if lower or row.weight < 0:
                        raise unusable_row(*ends, ONE_WAY_ONLY)
                    yield ends[1], ends[0], _exact(row.weight), lower, upper

    def _connect(self, tail: Node, head: Node, cost: _Exact, lower: _Exact, upper: _Exact) -> _Arc:
        """An arc of negative cost starts out full, so that no cycle has a negative cost."""
        arc, back = _Arc(head, cost, upper - lower), _Arc(tail, -cost, 0)
        arc.opposite, back.opposite = back, arc
        self._arcs[tail].append(arc)
        self._arcs[head].append(back)
        self._excess[tail] -= lower
        self._excess[head] += lower
        if cost < 0:
            self._push(arc, arc.room)
        return arc

    def _push(self, arc: _Arc, amount: _Exact) -> None:
        arc.room -= amount
        arc.opposite.room += amount
        self._excess[arc.opposite.head] -= amount
        self._excess[arc.head] += amount

    def _send_from(self, start: Node) -> None:
        """Along a cheapest path to a node that lacks flow, as Bellman-Ford finds it."""
        cost: dict[Node, _Exact] = {start: 0}
        reached_by: dict[Node, _Arc] = {}
        queue = deque([(start, cost[start])])
        while queue:
            node, so_far = queue.popleft()
            for arc in self._arcs[node] if so_far == cost[node] else ():
                if arc.room and so_far + arc.cost < cost.get(arc.head, math.inf):
                    cost[arc.head], reached_by[arc.head] = so_far + arc.cost, arc
                    queue.append((arc.head, cost[arc.head]))
        lacking = [node for node in cost if self._excess[node] < 0]
        if not lacking:
            raise unmet(start)
        path = [reached_by[min(lacking, key=cost.__getitem__)]]
        while path[-1].opposite.head != start:
            path.append(reached_by[path[-1].opposite.head])
        amount = min(self._excess[start], -self._excess[path[0].head], *(a.room for a in path))
        for arc in path:
            self._push(arc, amount)


def _exact(value: object) -> _Exact:
    number = as_weight(value)
    return number if isinstance(number, int) else as_written(number)


def _plain(amount: _Exact) -> Weight:
    return amount if isinstance(amount, int) else float(amount)
