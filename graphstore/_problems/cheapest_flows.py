"""Flows of least cost."""

import numpy as np

from graphstore import algorithms
from graphstore._common.values import Weight, as_weight
from graphstore._kernels.cheapest_flow import cheapest_flow
from graphstore._kernels.sorting import run_starts
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework import networks
from graphstore._problems.framework.drawing import draw_flows
from graphstore._problems.framework.options import SOURCES, TARGET, Option
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES
from graphstore.algorithms._cheapest_flow import unmet

CHAPTER = 9.5


def _as_expression(value: object) -> str:
    return value if isinstance(value, str) else repr(as_weight(value))


CAPACITY: Option[str] = Option("capacity", _as_expression, "an SQL expression", default="capacity")


class CheapestFlowSolver(Solver[tuple[Weight, EdgeRows]]):
    """The answer is the cost, and the flows. Parallel rows may each have one."""

    def prepare(self, compiled: bool) -> None:
        self._ends, self._network = networks.ends_of(self.job), networks.network_of(self.job)

    def by_kernel(self) -> tuple[Weight, EdgeRows]:
        flows, stuck = cheapest_flow(self._network, self._ends)
        if stuck >= 0:
            raise unmet(self.job.nodes.node(stuck))
        rows = EdgeRows(*self._network[:2], flows).where(flows > 0).sorted()
        return networks.cost_of(self._network, flows), rows

    def by_class(self) -> tuple[Weight, EdgeRows]:
        instance, graph = algorithms.MinCostFlow(self.job.graph), self.job.graph
        source, target = self.named(*self._ends) or (None, None)
        instance.run(source, target, graph.view(weight=self.job.request[CAPACITY]))
        return self.read(instance)

    def read(self, instance: algorithms.MinCostFlow) -> tuple[Weight, EdgeRows]:
        flows = ((u, v, amount) for u, row in instance.flow.items() for v, amount in row.items())
        return instance.cost, self.numbered_edges(flows)

    def rows(self, answer: tuple[Weight, EdgeRows]) -> list[ResultRows]:
        self.value, (sources, targets, flows) = answer
        if not self.job.info.directed:  # Flows both ways cost nothing, and cancel out.
            flows = np.where(sources < targets, flows, -flows)
            ends = np.minimum(sources, targets), np.maximum(sources, targets)
            sources, targets, flows = EdgeRows(*ends, flows).sorted()
        firsts = np.flatnonzero(run_starts(sources, targets))
        sums = np.add.reduceat(flows, firsts) if len(firsts) else flows
        ends, back = (sources[firsts], targets[firsts]), sums < 0
        rows = EdgeRows(np.where(back, *ends[::-1]), np.where(back, *ends), abs(sums))
        return [ResultRows(EDGE_VALUES, rows.where(sums != 0).sorted())]


PROBLEMS = [
    Problem(
        name="min-cost-flow",
        summary="flow of least cost",
        about="Here each weight is the cost of one unit of flow, and the attribute 'capacity' "
        "limits each edge row. With a source and a target, it sends as much as can go, as "
        "cheaply as it can. Otherwise it meets each node's attribute 'supply', which is "
        "negative for a demand, and supplies and demands must add up to zero. A row with the "
        "attribute 'lower' must carry at least so much. Each edge that carries flow has a "
        "row, with the sum over its parallel rows, and the value is the total cost. A "
        "missing capacity, or supplies that cannot be met, are errors.",
        example={
            "source": "Alderby",
            "target": "Westhaven",
            "capacity": "iif(class = 'main', 3, 1)",
        },
        views=(EDGE_VALUES,),
        value="cost",
        takes=(SOURCES, TARGET, CAPACITY),
        algorithms=(Algorithm("min-cost-flow", algorithms.MinCostFlow, "F V E", cheapest_flow),),
        answer="flow",
        solver=CheapestFlowSolver,
        certify=networks.certify,
        draw=draw_flows,
    )
]
