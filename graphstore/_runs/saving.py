"""Storing what an algorithm object found, be it ours or graphtheory's."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from graphstore._problems import catalogue
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Execution, Job
from graphstore._problems.framework.options import SOURCES
from graphstore._problems.framework.request import Request
from graphstore._problems.framework.solver import Algorithm
from graphstore._problems.mappings import MAPPING
from graphstore._runs.arguments import checked_request
from graphstore._runs.running import Solution, SpooledRows
from graphstore._runs.verifying import refusing
from graphstore._storage.bulk.spool import Spool
from graphstore._storage.connection.database import Database
from graphstore._storage.views.named import GraphRef
from graphstore.algorithms import AStar
from graphstore.errors import InvalidTypeError, UsageError, VerificationError

_NAME_OF_CLASS = {
    textbook: algorithm.name
    for problem in catalogue.PROBLEMS.values()
    for algorithm in problem.algorithms
    for textbook in (algorithm.textbook, *algorithm.variants)
}


def name_for(instance: object) -> str:
    """What `run` calls this object's algorithm, or else its problem."""
    return _our_name(instance) or _foreign_problem(instance)


def _request_of(name: str, instance: Any) -> Request:
    """The run that would give what this object holds."""
    problem, title = catalogue.problem_of(name), type(instance).__name__
    options = {o.name: getattr(instance, o.name, None) for o in (*problem.needs, *problem.takes)}
    if getattr(instance, "source", None) is not None and SOURCES.name in options:
        options[SOURCES.name] = [instance.source]
    elif SOURCES in problem.needs:
        raise UsageError(f"call run() on this {title}, with a source, before saving it")
    return checked_request(name, options)


@contextmanager
def verified(db: Database, graph: GraphRef, name: str, instance: Any) -> Iterator[Solution]:
    started, title = time.perf_counter(), type(instance).__name__
    problem, request = catalogue.problem_of(name), _request_of(name, instance)
    with Spool() as spool:
        with graph.reading(db) as reader:
            job = Job(reader, request, Execution(limit_rows=False))
            found = getattr(instance, "distance", getattr(instance, problem.answer or "", True))
            if job.info.nodes and not found:
                raise UsageError(f"call run() on this {title} before saving it")
            solver = problem.solver(job, problem.algorithm_for(job))
            try:
                job.read(with_edges=True)
                rows = SpooledRows(job, solver.rows(solver.read(instance)), spool)
            except KeyError as node:
                raise VerificationError(
                    f"this {title} did not run on {job.reader.title} as it is now: {node}"
                ) from None
            with refusing(f"this {title}", job.reader.title):
                problem.certify(Evidence(job, solver.value, rows.of_view))
        library = type(instance).__module__.partition(".")[0]
        solver.ran = _our_name(instance) or f"{library}.{title}"
        yield Solution.of(solver, "reference", rows, time.perf_counter() - started)


@contextmanager
def as_given(db: Database, graph: GraphRef, mapping: Any) -> Iterator[Solution]:
    """Values for nodes or for pairs, of which only the nodes can be checked."""
    started = time.perf_counter()
    with Spool() as spool:
        with graph.reading(db) as reader:
            job = Job(reader, Request(MAPPING.name), Execution(limit_rows=False))
            job.read(with_edges=False)
        solver = MAPPING.solver(job, Algorithm("mapping", dict, ""))
        given = solver.read(mapping)
        rows = SpooledRows(job, solver.rows(given), spool)
        solution = Solution.of(solver, "external", rows, time.perf_counter() - started)
        solution.heading = solution.heading._replace(views=given.view)
        yield solution


def _our_name(instance: object) -> str | None:
    return next(filter(None, map(_NAME_OF_CLASS.get, type(instance).__mro__)), None)


def _foreign_problem(instance: object) -> str:
    if isinstance(instance, AStar):
        raise InvalidTypeError("an AStar knows only one path; save a Dijkstra with its target")
    if hasattr(instance, "mst"):
        return "mst"
    if hasattr(instance, "distance"):
        return "sssp" if hasattr(instance, "source") else "apsp"
    raise InvalidTypeError(
        f"cannot save a {type(instance).__name__}: give a dictionary, an object from "
        "graphstore.algorithms, or one of graphtheory's for spanning trees or shortest paths"
    )
