"""Storing what an algorithm object found, be it ours or graphtheory's."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from graphstore import algorithms
from graphstore._common.messages import quoted
from graphstore._problems import catalogue
from graphstore._problems.framework.evidence import TOLERANCE, Evidence
from graphstore._problems.framework.request import Request
from graphstore._problems.framework.solver import Execution, Job
from graphstore._runs.running import Solution, SpooledRows
from graphstore._storage.bulk.spool import Spool
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore.algorithms._views import arcs
from graphstore.errors import InvalidTypeError, UsageError, VerificationError

# An object has not run while the first of these that it has is empty.
_RESULTS = ("distance", "mst", "component", "sorted_nodes", "reachable", "mate")


@contextmanager
def verified(db: Database, graph: str, instance: Any) -> Iterator[Solution]:
    started, title = time.perf_counter(), type(instance).__name__
    name, ours = catalogue_name(instance)
    with Spool() as spool:
        with db.reading():
            info = registry.named(db, graph)
            request = _request(name, instance, info.nodes)
            job = Job(db, info, request, Execution(limit_rows=False))
            job.snapshot  # noqa: B018  (Read first, it brings the nodes with it.)
            solver = catalogue.imported(request.problem.solver)(job)
            foreign_table = request.problem.name == "apsp" and not ours
            try:
                found = solver.rows_of(_trees(instance)) if foreign_table else solver.read(instance)
                rows = SpooledRows(job, found, spool)
            except KeyError as node:
                raise VerificationError(
                    f"this {title} did not run on graph {quoted(graph)} as it is now: {node}"
                ) from None
            evidence = Evidence(job, solver.value, lambda view: (r for r in rows if r.view == view))
            evidence.check(f"this {title}")
        solver.ran = name if ours else f"{type(instance).__module__.partition('.')[0]}.{title}"
        yield Solution.of(solver, "reference", rows, time.perf_counter() - started)


def catalogue_name(instance: Any) -> tuple[str, bool]:
    """The name under which the object's result is read, and whether its class is one of ours."""
    known = {entry.textbook_class: entry.name for entry in catalogue.ALGORITHMS.values()}
    known[algorithms.FloydWarshall] = "floyd-warshall"
    for cls in type(instance).__mro__:
        if cls in known:
            return known[cls], True
    if hasattr(instance, "mst"):
        return "mst", False
    if hasattr(instance, "distance"):
        return "sssp" if hasattr(instance, "source") else "apsp", False
    raise InvalidTypeError(
        f"cannot save a {type(instance).__name__}: give an object from graphstore.algorithms, "
        "or one of graphtheory's for spanning trees or shortest paths"
    )


def _request(name: str, instance: Any, nodes: int) -> Request:
    title, problem = type(instance).__name__, catalogue.problem_of(name)
    if "sources" not in problem.needs:
        found = next((getattr(instance, a) for a in _RESULTS if hasattr(instance, a)), True)
        if nodes and not found:
            raise UsageError(f"call run() on this {title} before saving it")
        return Request(name)
    if instance.source is None:
        raise UsageError(f"call run() on this {title}, with a source, before saving it")
    target, cutoff = getattr(instance, "_limits", (getattr(instance, "target", None), None))
    return Request(name, [instance.source], target, cutoff=cutoff).checked()


def _trees(instance: Any) -> Iterator[tuple[Any, Any, Any]]:
    """A table that has no parents gets them from a search along its tight edges."""
    outedges: dict[Any, list[Any]] = {node: [] for node in instance.distance}
    for edge in arcs(instance.graph):
        outedges[edge.source].append(edge)
    heaviest = max((abs(e.weight) for edges in outedges.values() for e in edges), default=0)
    for source, row in instance.distance.items():
        parent, queue = {source: None}, [source]
        for node in queue:
            for edge in outedges[node]:
                gap = abs(row[node] + edge.weight - row[edge.target])
                scale = abs(row[node]) + (heaviest if gap else 0)
                if edge.target not in parent and gap <= TOLERANCE * scale * (type(gap) is float):
                    parent[edge.target] = node
                    queue.append(edge.target)
        yield source, row, dict.fromkeys(row) | parent
