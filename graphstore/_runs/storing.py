"""Naming and storing what a run found. Only this step takes the write lock."""

import re

from graphstore._common.messages import Progress, logger, quoted
from graphstore._common.threads import cores
from graphstore._problems.framework.job import Execution, Job
from graphstore._problems.framework.options import PAIRS_QUERY
from graphstore._problems.framework.request import Request
from graphstore._problems.mappings import MAPPING
from graphstore._runs.arguments import with_lists_read
from graphstore._runs.running import Solution, solved
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.results import result_writer, results
from graphstore._storage.results.results import ResultInfo
from graphstore._storage.results.stored_result import StoredResult
from graphstore._storage.views.named import GraphRef, definition_of
from graphstore.errors import GraphStoreError, UsageError


def refuse_unstorable(db: Database, name: str | None, replace: bool) -> None:
    """What would fail after the work fails before it."""
    db.require_writable()
    if name is not None:
        registry.check_name(name, "result")
        if not replace:
            results.refuse_taken(db, name)


def store(solution: Solution, name: str | None, replace: bool) -> StoredResult:
    """The result bears the revision that was read, so it is stale if the graph has moved on."""
    db, info = solution.job.db, solution.job.info
    with db.writing():
        registry.current(db, info)
        stem = _default_name(solution.job)
        name = name or (stem if replace else results.unused_name(db, stem))
        if replace and (old := results.find(db, name)):
            results.delete(db, old)
        results.refuse_taken(db, name)
        stored = _write(db, name, solution)
        solution.job.save_snapshot()
    if stored.stale:
        logger.warning("graph %s changed during the run, so the result is stale", quoted(info.name))
    return StoredResult(db, stored, origin=db)


def refreshed(db: Database, info: ResultInfo, progress: Progress) -> StoredResult:
    """Run a result again as it was asked for. A query for its pairs runs again too."""
    db.require_writable()
    if info.kind == MAPPING.name:
        raise UsageError(
            f"result {quoted(info.result)} holds saved values, which only you can find anew; "
            "save them again with `replace=True`"
        )
    request = Request.restored(results.request_of(db, info))
    if request[PAIRS_QUERY] is not None:
        request = with_lists_read(db, request)
    try:
        graph = GraphRef(info.graph, results.view_of(info))
        with solved(db, graph, request, Execution(cores(), progress=progress)) as solution:
            return store(solution, info.result, replace=True)
    except GraphStoreError as error:
        error.args = (f"result {quoted(info.result)} stays stale: {error}", *error.args[1:])
        raise


def store_in_scratch(solution: Solution, name: str | None) -> StoredResult:
    db = Database(None)
    with db.writing():
        registry.copy_info(db, solution.job.info)
        info = _write(db, name or _default_name(solution.job), solution)
    return StoredResult(db, info, origin=solution.job.db)


def _write(db: Database, name: str, solution: Solution) -> ResultInfo:
    job = solution.job

    def report(done: int) -> None:
        job.execution.progress("Storing", done, solution.rows.size)

    return result_writer.write(
        db, name, job.info, solution.heading, job.nodes, solution.rows, report
    )


def _default_name(job: Job) -> str:
    words, sources = [job.reader.name[:100], job.request.name], job.numbers.sources
    view = definition_of(job.reader)
    if view is not None and _as_name(words[:1]) == _as_name([job.info.name[:100]]):
        words[1:1] = ["view", view.digest[:6]]
    if sources is not None and len(sources) == 1:
        words += ["from", str(job.nodes.node(sources[0]))[:40]]
    if job.numbers.target is not None:
        words += ["to", str(job.nodes.node(job.numbers.target))[:40]]
    return _as_name(words)


def _as_name(words: list[str]) -> str:
    return "_".join(re.findall(r"\w+", " ".join(words)))


def renewable(stored: list[ResultInfo]) -> list[ResultInfo]:
    """Those that can be run again. A note tells of stale values that a user saved."""
    for info in (info for info in stored if info.kind == MAPPING.name and info.stale):
        logger.warning("result %s holds saved values, and stays stale", quoted(info.result))
    return [info for info in stored if info.kind != MAPPING.name]
