"""Betweenness centrality."""

from contextlib import suppress

import numpy as np

from graphstore import _kernels as kernels
from graphstore import algorithms
from graphstore._common.seeded import sampled_places
from graphstore._kernels.arrays import Array
from graphstore._kernels.centrality import Dependencies
from graphstore._problems.framework import limits
from graphstore._problems.framework.drawing import draw_values
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.options import SEED, Option, as_count
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.sharing import shared_out
from graphstore._problems.framework.solver import Algorithm, Solver, in_memory
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore._storage.snapshots.snapshots import as_graph
from graphstore.algorithms._betweenness import not_positive
from graphstore.graphs import ReadableGraph

CHAPTER = 12

SAMPLES: Option[int] = Option("samples", as_count, "a whole number from 1")

_MOST_STEPS = {True: 5e10, False: 5e8}  # By a kernel, or else by the class: some ten minutes.
_STEPS_CHECKED_BY_CLASS = 2e6


def _sources(job: Job) -> Array:
    settings = job.request.settings
    return np.array(
        sampled_places(len(job.nodes), settings.get("samples"), settings["seed"]), np.int32
    )


def _steps(job: Job) -> int:
    return min(job.request[SAMPLES] or job.info.nodes, job.info.nodes) * (
        job.info.nodes + job.info.edges
    )


def _by_kernel(job: Job) -> Array:
    graph, sources = job.snapshot.arrays, _sources(job)
    if len(places := np.flatnonzero(graph.edges.weights <= 0)[:1]):
        ends = job.nodes.nodes([graph.edges.sources()[places[0]], graph.edges.targets[places[0]]])
        raise not_positive(ends[0], ends[1], graph.edges.weights.item(places[0]))
    work, sums = Dependencies(graph), np.zeros(graph.n)
    for part in shared_out(work, work.batches(sources), job.execution, job.execution.workers):
        sums += part
    return sums * (graph.n / max(len(sources), 1) / (1 if graph.directed else 2))


class BetweennessSolver(Solver[Array]):
    suits_a_cluster = True

    def prepare(self, compiled: bool) -> None:
        job, most = self.job, _MOST_STEPS[compiled]
        if _steps(job) > most and not job.request.force:
            samples = max(min(1000, int(most / (job.info.nodes + job.info.edges))), 1)
            remedy = f"`samples={samples}` estimates it from so many sources, and "
            raise limits.too_slow(self.algorithm, _steps(job), most, remedy)

    def graph_for_class(self) -> ReadableGraph:
        return in_memory(self.job.graph)

    def by_kernel(self) -> Array:
        return _by_kernel(self.job)

    def read(self, instance: algorithms.Betweenness) -> Array:
        return self.attribute(instance, "betweenness", np.float64)

    def rows(self, answer: Array) -> list[ResultRows]:
        return [self.node_rows(answer)]


def certify(evidence: Evidence) -> None:
    """Nothing is cheaper than doing the work again: by the class if the graph is small."""
    job, expected = evidence.job, None
    if _steps(job) > _STEPS_CHECKED_BY_CLASS and job.snapshot.suits_kernels:
        with suppress(kernels.OutOfRange):
            expected = _by_kernel(job)
    if expected is None:
        instance = algorithms.Betweenness(as_graph(job.nodes, evidence.graph))
        instance.run(**job.request.settings)
        expected = np.array([instance.betweenness[node] for node in job.nodes.names.tolist()])
    evidence.require_node_values(expected, 1e-9)
    evidence.require_value(None)


PROBLEMS = [
    Problem(
        name="betweenness",
        summary="the shortest paths through each node",
        about="Each node gets the number of shortest paths between other nodes that pass through "
        "it, with no normalising. Equally short paths share their count. Weights are "
        "lengths, and must be above zero. It takes a search from every node, so on a large "
        "graph, estimate it from samples.",
        example={"samples": 20},
        views=(NODE_VALUES,),
        takes=(SAMPLES, SEED),
        algorithms=(
            Algorithm("betweenness", algorithms.Betweenness, "V (V + E) log V", Dependencies),
        ),
        answer="betweenness",
        solver=BetweennessSolver,
        certify=certify,
        draw=draw_values("betweenness"),
    )
]
