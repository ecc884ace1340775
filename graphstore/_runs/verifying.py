"""Checking a stored result against its graph as that is now."""

from graphstore._common.messages import Progress, quoted
from graphstore._problems.framework.evidence import Evidence, stored_batches
from graphstore._problems.framework.request import Request
from graphstore._problems.framework.solver import Execution, Job
from graphstore._storage.connection.database import Database
from graphstore._storage.results import results
from graphstore._storage.results.results import ResultInfo
from graphstore.errors import VerificationError


def verify(db: Database, info: ResultInfo, origin: Database, progress: Progress) -> None:
    """`db` holds the result, and `origin` its graph."""
    with db.reading(), origin.reading():
        info = results.current(db, info)
        request = Request.restored(results.request_of(db, info))
        job = Job(origin, results.graph_of(origin, info), request, Execution(progress=progress))
        what = f"{'the stale ' * info.stale}result {quoted(info.result)}"
        Evidence(job, info.value, stored_batches(job, db, info)).check(what)
        if (rows := results.count_rows(db, info)) != info.row_count:
            raise VerificationError(f"{what} has {rows:,} of its {info.row_count:,} rows")
