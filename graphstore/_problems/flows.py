"""Maximum flows and minimum cuts."""

from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._common.messages import logger, quoted
from graphstore._common.values import Weight
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework.drawing import Picture, draw_flows
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.options import SOURCES, TARGET
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._storage.graphs import rows
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES, NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._flow import require_network
from graphstore.errors import UsageError

CHAPTER = 9

_NO_CAPACITIES = ("cost", "length", "distance", "dist", "duration", "time")

_Flow = tuple[Weight, EdgeRows, Array]
"""The flow's value, the edges that carry some, and a mask of the source's side of the cut."""


class FlowSolver(Solver[_Flow]):
    def prepare(self, compiled: bool) -> None:
        job, sources, target = self.job, self.job.numbers.sources, self.job.numbers.target
        if sources is None or target is None or len(sources) > 1:
            raise UsageError(f"{job.request.name} takes one `source=` and one `target=`")
        self._ends = int(sources[0]), target
        require_network(job.graph, *map(job.nodes.node, self._ends))
        _doubt_capacities(job)
        if job.info.merged_by not in (None, "sum"):
            place = "its load" if job.reader.found.lost_rows else "a view"
            logger.warning(
                "%s merged repeated edges by %s; capacities add up only with `duplicates='sum'` "
                "in %s",
                *(job.reader.title, job.info.merged_by, place),
            )

    def by_kernel(self) -> _Flow:
        return structure.max_flow(self.job.snapshot.arrays, *self._ends)

    def by_class(self) -> _Flow:
        instance = self.algorithm.textbook(self.job.graph)
        instance.run(*map(self.job.nodes.node, self._ends))
        return self.read(instance)

    def read(self, instance: Any) -> _Flow:
        flows = ((u, v, f) for u, row in instance.flow.items() for v, f in row.items() if f > 0)
        inside = np.zeros(len(self.job.nodes), bool)
        inside[self.job.nodes.numbers(instance.source_side)] = True
        return instance.max_flow, self.numbered_edges(flows), inside

    def rows(self, answer: _Flow) -> list[ResultRows]:
        self.value, flows, inside = answer
        return [ResultRows(EDGE_VALUES, flows), self.node_rows((~inside).astype(np.int8))]


def _doubt_capacities(job: Job) -> None:
    name = job.info.weight_name
    is_kept = "capacity" in rows.attribute_names(job.db, job.info)
    if name is not None and name != "capacity" and (is_kept or name.casefold() in _NO_CAPACITIES):
        remedy = (
            "`weight='capacity'` in a view" if is_kept else "`weight_col='capacity'` in its load"
        )
        logger.warning(
            "the capacities are the weights of %s, which are the column %s; %s takes another",
            *(job.reader.title, quoted(name), remedy),
        )


def certify(evidence: Evidence) -> None:
    """The flow is feasible, and it fills a cut, so that neither can be bettered."""
    sources, targets, flows = evidence.whole(EDGE_VALUES)
    side = evidence.amounts(evidence.node_values(), floats=False)
    numbers, arcs, everyone = evidence.job.numbers, evidence.graph.outward, np.arange(len(side))
    assert numbers.sources is not None
    assert numbers.target is not None
    start, end, tails, heads = numbers.sources[0], numbers.target, evidence.tails, arcs.targets
    capacity, flows = evidence.amounts(arcs.weights), evidence.amounts(flows)
    used = np.zeros(len(tails), np.result_type(capacity, flows))
    used[evidence.arcs(sources, targets)] = flows
    within = (used >= 0) & (used <= capacity + evidence.slack(capacity))
    evidence.require(within, "the flow from {} to {} does not fit its edge", tails, heads)
    out, into = np.zeros((2, len(side)), used.dtype)
    np.add.at(out, tails, used)
    np.add.at(into, heads, used)
    kept = (abs(out - into) <= evidence.slack(out, into)) | (everyone == start) | (everyone == end)
    evidence.require(kept, "what flows into {} does not flow out", everyone)
    parts = ((side == 0) | (side == 1)).all() and side[start] == 0 and side[end] == 1
    evidence.require(parts, "its cut does not part the source from the target")
    full = (side[tails] >= side[heads]) | (used >= capacity - evidence.slack(capacity))
    empty = (side[tails] <= side[heads]) | (used == 0)
    evidence.require(full & empty, "its cut has room to spare between {} and {}", tails, heads)
    sent, returned = out.item(start), into.item(start)
    evidence.require_value(sent - returned, evidence.slack(sent, returned))


def draw(picture: Picture, result: StoredResult) -> None:
    draw_flows(picture, result)
    sides = "source's side of the cut", "target's side of the cut"
    picture.groups({node: sides[side] for node, side in result.rows(NODE_VALUES)})


PROBLEMS = [
    Problem(
        name="maxflow",
        summary="maximum flow and minimum cut",
        about="The most that can flow from the source to the target, if each weight is a capacity. "
        "Each edge that carries flow has a row, and the value is the whole flow. In "
        "gs_node_values, the nodes on the source's side of the minimum cut have 0, and the "
        "others 1.",
        example={"source": "Alderby", "target": "Westhaven"},
        views=(EDGE_VALUES, NODE_VALUES),
        value="flow",
        needs=(SOURCES, TARGET),
        algorithms=(
            Algorithm("dinic", algorithms.Dinic, "V^2 E", structure.max_flow),
            Algorithm("edmonds-karp", algorithms.EdmondsKarp, "V E^2"),
            Algorithm("ford-fulkerson", algorithms.FordFulkerson, "E F"),
        ),
        solver=FlowSolver,
        certify=certify,
        draw=draw,
    )
]
