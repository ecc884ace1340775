"""The problems whose answer is a set of edges or of pairs."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from graphstore._common.messages import logger, quoted
from graphstore._common.values import Node, precedes, total
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework import limits
from graphstore._problems.framework.solver import Solver, in_memory
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES, TREE_EDGES
from graphstore.algorithms._flow import require_network
from graphstore.algorithms._views import undirected
from graphstore.errors import UsageError
from graphstore.graphs import ReadableGraph

_ROWS_AT_ONCE = 200_000


class _IgnoresDirection(Solver):
    def prepare(self, compiled: bool) -> None:
        if self.job.info.directed:
            logger.warning(
                "graph %s is directed; %s ignores direction, and the lighter of two arcs counts",
                quoted(self.job.info.name),
                self.job.request.problem.name,
            )


class Forest(_IgnoresDirection):
    def compiled(self) -> list[ResultRows]:
        return self._rows(structure.spanning_forest(self.job.snapshot.arrays))

    def graph_for_class(self) -> ReadableGraph:
        directed = self.job.info.directed
        return in_memory(undirected(self.job.graph)) if directed else super().graph_for_class()

    def read(self, instance: Any) -> list[ResultRows]:
        if getattr(instance, "mst", None) is not None:
            edges = [(edge.source, edge.target, edge.weight) for edge in instance.mst.iteredges()]
        else:  # graphtheory's Prim classes leave only parents, or the edges to them.
            ends = ((node, getattr(up, "target", up)) for node, up in instance.parent.items())
            edges = [(u, v, instance.distance[u]) for u, v in ends if v is not None]
        oriented = ((u, v, w) if precedes(u, v) else (v, u, w) for u, v, w in edges)
        return self._rows(self.edge_rows(oriented))

    def _rows(self, edges: EdgeRows) -> list[ResultRows]:
        self.value = total(edges.values.tolist())
        return [ResultRows(TREE_EDGES, edges)]


class Matching(_IgnoresDirection):
    def compiled(self) -> list[ResultRows]:
        mates = structure.matching(self.job.snapshot.arrays)
        smaller = np.flatnonzero(mates > np.arange(len(mates)))
        return self._rows(EdgeRows(smaller, mates[smaller], np.ones(len(smaller), np.int64)))

    def read(self, instance: Any) -> list[ResultRows]:
        pairs = (pair for pair in instance.mate.items() if pair[1] is not None and precedes(*pair))
        return self._rows(self.edge_rows((one, other, 1) for one, other in pairs))

    def _rows(self, pairs: EdgeRows) -> list[ResultRows]:
        self.value = len(pairs.sources)
        return [ResultRows(EDGE_VALUES, pairs)]


class Cycle(Solver):
    def read(self, instance: Any) -> list[ResultRows]:
        cycle = instance.cycle or []
        self.value = len(cycle)
        steps = enumerate(pairwise(cycle + cycle[:1]))
        return [ResultRows(EDGE_VALUES, self.edge_rows((*ends, place) for place, ends in steps))]


class Closure(Solver):
    def prepare(self, compiled: bool) -> None:
        limits.refuse_many_rows(self.job, np.arange(self.job.info.nodes, dtype=np.int32))

    def reference(self) -> Iterator[ResultRows]:
        return self._rows(self.algorithm.textbook_class(self.job.graph)._rows())

    def read(self, instance: Any) -> Iterator[ResultRows]:
        names = self.job.nodes.names.tolist()
        return self._rows(zip(names, self.by_node(instance.reachable), strict=True))

    def _rows(self, reached: Iterable[tuple[Node, set[Node]]]) -> Iterator[ResultRows]:
        nodes, self.value = self.job.nodes, 0
        waiting: list[Array] = []
        size = 0
        for source, (_, targets) in enumerate(reached):
            waiting.append(np.sort(nodes.numbers(targets)))
            size += len(targets)
            if size >= _ROWS_AT_ONCE or source == len(nodes) - 1:
                sources = np.arange(source + 1 - len(waiting), source + 1)
                ends = np.repeat(sources, list(map(len, waiting))), np.concatenate(waiting)
                yield ResultRows(EDGE_VALUES, (*ends, np.ones(size, np.int8)))
                self.job.execution.progress("Searching", source + 1, len(nodes))
                self.value, waiting, size = self.value + size, [], 0


class Flow(Solver):
    def prepare(self, compiled: bool) -> None:
        job = self.job
        sources, target, *_ = job.numbers
        if sources is None or target is None or len(sources) > 1:
            raise UsageError(f"{job.request.name} takes one `source=` and one `target=`")
        self._ends = int(sources[0]), target
        require_network(job.graph, *map(job.nodes.node, self._ends))
        if job.info.merged_by not in (None, "sum"):
            logger.warning(
                "the load of graph %s merged repeated edges by %s; capacities add up only with "
                "`duplicates='sum'`",
                quoted(job.info.name),
                job.info.merged_by,
            )

    def compiled(self) -> list[ResultRows]:
        self.value, flows, inside = structure.max_flow(self.job.snapshot.arrays, *self._ends)
        return self._rows(flows, inside)

    def reference(self) -> list[ResultRows]:
        instance = self.algorithm.textbook_class(self.job.graph)
        instance.run(*map(self.job.nodes.node, self._ends))
        return self.read(instance)

    def read(self, instance: Any) -> list[ResultRows]:
        self.value = instance.max_flow
        flows = ((u, v, f) for u, row in instance.flow.items() for v, f in row.items() if f > 0)
        inside = np.zeros(len(self.job.nodes), bool)
        inside[self.job.nodes.numbers(instance.source_side)] = True
        return self._rows(self.edge_rows(flows), inside)

    def _rows(self, flows: EdgeRows, inside: Array) -> list[ResultRows]:
        return [ResultRows(EDGE_VALUES, flows), self.node_rows((~inside).astype(np.int8))]
