"""Solving a request on one revision of a graph, with the engine that fits."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar

from graphstore import _kernels as kernels
from graphstore._common.messages import logger
from graphstore._problems import catalogue
from graphstore._problems.framework import limits
from graphstore._problems.framework.job import Execution, Job
from graphstore._problems.framework.request import Request
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._routing.searches import translating_kernel_errors
from graphstore._storage.bulk.spool import Spool, Ticket
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.results.result_writer import ResultHeading, ResultRows
from graphstore._storage.snapshots import snapshots
from graphstore._storage.views.named import GraphRef, definition_of
from graphstore.errors import MissingDependencyError, UsageError

T = TypeVar("T")

_MEMORY = 64 << 20  # Rows beyond this wait in a temporary file.


class SpooledRows:
    """Rows that wait for the write lock."""

    def __init__(self, job: Job, batches: Iterable[ResultRows], spool: Spool) -> None:
        self.size, self._spool = 0, spool
        self._batches: list[tuple[ResultRows, list[Ticket]]] = []
        for rows in batches:
            if rows.size:
                self.size += rows.size
                limits.refuse_rows(job, self.size, "at least")
                self._batches.append((rows._replace(columns=()), spool.put(rows.columns)))

    def __iter__(self) -> Iterator[ResultRows]:
        for rows, tickets in self._batches:
            yield rows._replace(columns=tuple(self._spool.get(tickets)))

    def of_view(self, view: str) -> Iterator[ResultRows]:
        return (rows for rows in self if rows.view == view)


@dataclass
class Solution:
    """What a run found, ready to be stored."""

    job: Job
    heading: ResultHeading
    rows: SpooledRows

    @classmethod
    def of(cls, solver: Solver[Any], engine: str, rows: SpooledRows, seconds: float) -> Self:
        job, name = solver.job, solver.job.request.name
        problem = catalogue.KINDS.get(name) or catalogue.problem_of(name)
        request = job.request.resolved(job.nodes, job.numbers)
        parameters = request.parameters(definition_of(job.reader))
        what = problem.name, solver.ran, engine, parameters, solver.value, rows.size
        heading = ResultHeading(*what, seconds, request.stored(), " ".join(problem.views))
        return cls(job, heading, rows)


@contextmanager
def solved(
    db: Database, graph: GraphRef, request: Request, execution: Execution
) -> Iterator[Solution]:
    started = time.perf_counter()
    with Spool(_MEMORY) as spool:
        consume = partial(SpooledRows, spool=spool)
        solver, engine, rows = solve(db, graph, request, execution, consume)
        yield Solution.of(solver, engine, rows, time.perf_counter() - started)


def solve(
    db: Database,
    graph: GraphRef,
    request: Request,
    execution: Execution,
    consume: Callable[[Job, Iterable[ResultRows]], T],
    by_class: bool = False,
) -> tuple[Solver[Any], str, T]:
    """The solver, the engine that ran, and what `consume` made of the rows.

    `request` is checked, and its lists are read. `by_class`: a kernel could not answer exactly.
    """
    problem = catalogue.problem_of(request.name)
    with graph.reading(db) as reader:
        job = Job(reader, request, execution)
        following.mention_left_out(db, job.info)
        algorithm = problem.algorithm_for(job)
        compiled = not by_class and _uses_kernel(job, algorithm)
        solver = problem.solver(job, algorithm)
        if execution.cluster is not None and not (compiled and solver.suits_a_cluster):
            raise UsageError(
                "a cluster runs tables of distances and betweenness, with the compiled engine only"
            )
        job.read(with_edges=compiled)
        limits.refuse_slow(job, algorithm, compiled)
        solver.prepare(compiled)
        execution.progress(f"Running {algorithm.name}", 0, None)
        if not compiled:
            consumed = consume(job, solver.rows(solver.by_class()))
    if compiled or job.is_on_view:
        snapshots.save_if_easy(job.snapshot)
    if not compiled:
        return solver, "reference", consumed
    try:
        with translating_kernel_errors(job.nodes), ExitStack() as stack:
            answer = solver.by_kernel()
            if isinstance(answer, Generator):  # It may have threads or a cluster to stop.
                stack.enter_context(closing(answer))
            return solver, "compiled", consume(job, solver.rows(answer))
    except kernels.OutOfRange as why:
        _fall_back(request, str(why))
    return solve(db, graph, request, execution, consume, by_class=True)


def _uses_kernel(job: Job, algorithm: Algorithm) -> bool:
    engine = job.request.engine
    if engine == "reference":
        return False
    if algorithm.kernel is None:
        if engine == "compiled":
            raise UsageError(f"{algorithm.name} has no kernel; leave out `engine='compiled'`")
        return False
    if not kernels.available():
        if engine == "compiled":
            raise MissingDependencyError(kernels.MISSING)
        kernels.say_once_why_slow()
        return False
    if not job.snapshot.suits_kernels:
        _fall_back(job.request, "floats mix with integers that no float can hold")
    return job.snapshot.suits_kernels


def _fall_back(request: Request, why: str) -> None:
    if request.engine == "compiled":
        raise UsageError(f"no kernel can run this: {why}; leave out `engine='compiled'`")
    logger.warning("%s, so the slower reference engine runs", why)
