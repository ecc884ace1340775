"""Solving a request on one revision of a graph, with the engine that fits."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from graphstore import kernels
from graphstore._messages import logger
from graphstore._problems import catalogue, limits
from graphstore._problems.request import Request
from graphstore._problems.solver import Job, Means, Solver, explained
from graphstore._routing import index
from graphstore.errors import MissingDependencyError, UsageError
from graphstore.storage import registry
from graphstore.storage.database import Database
from graphstore.storage.result_writer import Heading, Rows
from graphstore.storage.results import DISTANCES
from graphstore.storage.spool import Spool, Ticket

T = TypeVar("T")

_MEMORY = 64 << 20  # Rows beyond this wait in a temporary file.


class Held:
    """Rows that wait for the write lock."""

    def __init__(self, job: Job, batches: Iterable[Rows], spool: Spool) -> None:
        self.size, self._spool = 0, spool
        self._batches: list[tuple[Rows, list[Ticket]]] = []
        for rows in batches:
            if rows.size:
                self.size += rows.size
                limits.refuse_rows(job, self.size, "at least")
                self._batches.append((rows._replace(columns=()), spool.put(rows.columns)))

    def __iter__(self) -> Iterator[Rows]:
        for rows, tickets in self._batches:
            yield rows._replace(columns=tuple(self._spool.get(tickets)))


@dataclass
class Solved:
    job: Job
    heading: Heading
    rows: Held

    @classmethod
    def of(cls, solver: Solver, engine: str, rows: Held, seconds: float) -> "Solved":
        job = solver.job
        request = job.request.resolved(job.nodes, job.numbers)
        what = request.problem.name, solver.ran, engine, request.parameters(), solver.value
        return cls(job, Heading(*what, rows.size, seconds, request.stored()), rows)


@contextmanager
def solved(db: Database, graph: str, request: Request, means: Means) -> Iterator[Solved]:
    started = time.perf_counter()
    with Spool(_MEMORY) as spool:
        solver, engine, rows = solve(db, graph, request, means, partial(Held, spool=spool))
        yield Solved.of(solver, engine, rows, time.perf_counter() - started)


def solve(
    db: Database,
    graph: str,
    request: Request,
    means: Means,
    consume: Callable[[Job, Iterable[Rows]], T],
    by_class: bool = False,
) -> tuple[Solver, str, T]:
    """The solver, the engine that ran, and what `consume` made of the rows.

    `request` is checked, and its lists are read. `by_class`: a kernel could not answer exactly.
    """
    with db.reading():
        job = Job(db, registry.named(db, graph), request, means)
        solver: Solver = catalogue.imported(request.problem.solver)(job)
        compiled = not by_class and _uses_kernel(solver)
        if means.cluster is not None and not (compiled and request.problem.views[0] == DISTANCES):
            raise UsageError("a cluster runs tables of distances, with the compiled engine only")
        job.numbers  # noqa: B018  (A missing node is the first thing to report.)
        limits.refuse_slow(job, solver.algorithm, compiled)
        solver.prepare(compiled)
        means.progress(f"Running {solver.algorithm.name}", 0, None)
        if not compiled:
            return solver, "reference", consume(job, solver.reference())
    index.save_if_easy(db, job.snapshot)
    try:
        with explained(job.nodes), ExitStack() as stack:
            batches = solver.compiled()
            if isinstance(batches, Generator):
                stack.enter_context(closing(batches))
            return solver, "compiled", consume(job, batches)
    except kernels.OutOfRange as why:
        _fall_back(request, str(why))
    return solve(db, graph, request, means, consume, by_class=True)


def _uses_kernel(solver: Solver) -> bool:
    job, engine = solver.job, solver.job.request.engine
    if engine == "reference":
        return False
    if not solver.algorithm.has_kernel:
        if engine == "compiled":
            raise UsageError(f"{solver.algorithm.name} has no kernel; leave out --engine compiled")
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
        raise UsageError(f"no kernel can run this: {why}; leave out --engine compiled")
    logger.warning("%s, so the slower reference engine runs", why)
