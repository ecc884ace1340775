"""The problems whose answer is a value for each node."""

from typing import Any

import numpy as np

from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.solver import Solver
from graphstore._storage.results.result_writer import ResultRows
from graphstore.algorithms._bipartite import not_bipartite
from graphstore.algorithms._dag import require_directed


class Components(Solver):
    def compiled(self) -> list[ResultRows]:
        return self._rows(structure.components(self.job.snapshot.arrays))

    def read(self, instance: Any) -> list[ResultRows]:
        return self._rows(self.job.nodes.numbers(self.by_node(instance.component)))

    def _rows(self, labels: Array) -> list[ResultRows]:
        self.value = int(np.count_nonzero(labels == np.arange(len(labels))))
        return [self.node_rows(labels, labels=True)]


class StrongComponents(Components):
    def compiled(self) -> list[ResultRows]:
        return self._rows(structure.strong_components(self.job.snapshot.arrays))


class Order(Solver):
    def prepare(self, compiled: bool) -> None:
        require_directed(self.job.graph)

    def compiled(self) -> list[ResultRows]:
        return self._rows(structure.topological_order(self.job.snapshot.arrays))

    def read(self, instance: Any) -> list[ResultRows]:
        return self._rows(self.job.nodes.numbers(instance.sorted_nodes))

    def _rows(self, order: Array) -> list[ResultRows]:
        return [self.node_rows(np.argsort(order))]


class Sides(Solver):
    def read(self, instance: Any) -> list[ResultRows]:
        if instance.odd_cycle:
            raise not_bipartite(instance.odd_cycle)
        return [self.node_rows(np.array(self.by_node(instance.side), np.int64))]
