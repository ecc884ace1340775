"""PageRank."""

from functools import partial
from itertools import islice

import numpy as np

from graphstore import algorithms
from graphstore._common.values import as_weight
from graphstore._kernels import centrality
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.drawing import draw_values
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.options import SOURCES, Option, as_count
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore.algorithms import _pagerank as textbook
from graphstore.algorithms._weights import refuse_negative

CHAPTER = 11


def _as_chance(value: object) -> float:
    if not 0 <= (chance := as_weight(value)) <= 1:
        raise ValueError
    return float(chance)


DAMPING: Option[float] = Option("damping", _as_chance, "a number from 0 to 1", default=0.85)
ITERATIONS: Option[int] = Option("iterations", partial(as_count, least=0), "a whole number from 0")


def _jumps(job: Job) -> Array:
    """The chance of landing on each node."""
    sources, size = job.numbers.sources, len(job.nodes)
    jumps = np.ones(size) if sources is None else np.bincount(sources, minlength=size).clip(max=1)
    return jumps / max(int(np.count_nonzero(jumps)), 1)


class RankSolver(Solver[Array]):
    def prepare(self, compiled: bool) -> None:
        refuse_negative(self.job.graph, textbook.NO_NEGATIVES)

    def by_kernel(self) -> Array:
        job, graph, fixed = self.job, self.job.snapshot.arrays, self.job.request[ITERATIONS]
        rank, jumps = np.full(graph.n, 1 / max(graph.n, 1)), _jumps(job)
        damping, workers = job.request.settings["damping"], job.execution.workers
        steps = centrality.rank_steps(graph, damping, rank, jumps, jumps, workers)
        most = textbook.MOST_ITERATIONS if fixed is None else fixed
        for done, (rank, change) in enumerate(islice(steps, most), 1):
            if fixed is None and change < textbook.TOLERANCE:
                return rank
            job.execution.progress("Iterating", done, fixed)
        if fixed is None:
            raise textbook.not_converged()
        return rank

    def by_class(self) -> Array:
        job, instance = self.job, algorithms.PageRank(self.job.graph)
        sources = None if job.numbers.sources is None else job.nodes.nodes(job.numbers.sources)
        instance.run(sources=sources, **job.request.settings)
        return self.read(instance)

    def read(self, instance: algorithms.PageRank) -> Array:
        return self.attribute(instance, "rank", np.float64)

    def rows(self, answer: Array) -> list[ResultRows]:
        return [self.node_rows(answer)]


def certify(evidence: Evidence) -> None:
    """One more step changes next to nothing. A fixed number of steps is taken again."""
    refuse_negative(evidence.job.graph, textbook.NO_NEGATIVES)
    job, arcs, tails = evidence.job, evidence.graph.outward, evidence.tails
    damping, jumps, weights = (
        job.request.settings["damping"],
        _jumps(job),
        arcs.weights.astype(float),
    )
    strengths = np.bincount(tails, weights, arcs.n)
    shares = np.divide(weights, strengths[tails], out=np.zeros(len(tails)), where=weights > 0)

    def step(rank: Array) -> Array:
        passed = np.bincount(arcs.targets, rank[tails] * shares, arcs.n)
        return np.asarray(
            damping * (passed + rank[strengths == 0].sum() * jumps) + (1 - damping) * jumps
        )

    if (fixed := job.request[ITERATIONS]) is None:
        stored = evidence.reals(evidence.node_values())
        evidence.require_node_values(step(stored), absolute=2 * textbook.TOLERANCE)
        evidence.require(not arcs.n or abs(stored.sum() - 1) < 1e-9, "its ranks do not add up to 1")
    else:
        rank = np.full(arcs.n, 1 / max(arcs.n, 1))
        for _ in range(fixed):
            rank = step(rank)
        evidence.require_node_values(rank, 1e-9, 1e-300)
    evidence.require_value(None)


PROBLEMS = [
    Problem(
        name="pagerank",
        summary="PageRank, with weights as strengths",
        about="Each node gets the chance of finding a random walker there, so the values add up to "
        "1. The walker prefers heavy edges; to treat all alike, run it on a view whose "
        "weight is 1. With sources, the walker jumps only to those. It iterates until the "
        "ranks settle, and it is an error if they do not.",
        example={"damping": 0.9},
        views=(NODE_VALUES,),
        takes=(DAMPING, ITERATIONS, SOURCES),
        algorithms=(Algorithm("pagerank", algorithms.PageRank, "V + E", centrality.rank_steps),),
        answer="rank",
        solver=RankSolver,
        certify=certify,
        draw=draw_values("PageRank"),
    )
]
