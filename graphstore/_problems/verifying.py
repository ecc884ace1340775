"""Checking a stored result against its graph as that is now."""

from graphstore._messages import Progress, shown
from graphstore._problems.evidence import Evidence, stored_batches
from graphstore._problems.request import Request
from graphstore._problems.solver import Job, Means
from graphstore.errors import VerificationError
from graphstore.storage import results
from graphstore.storage.database import Database
from graphstore.storage.results import ResultInfo


def verify(db: Database, info: ResultInfo, origin: Database, progress: Progress) -> None:
    """`db` holds the result, and `origin` its graph."""
    with db.reading(), origin.reading():
        info = results.current(db, info)
        request = Request.restored(results.request_of(db, info))
        job = Job(origin, results.graph_of(origin, info), request, Means(progress=progress))
        what = f"{'the stale ' * info.stale}result {shown(info.result)}"
        Evidence(job, info.value, stored_batches(job, db, info)).check(what)
        if (rows := results.count_rows(db, info)) != info.row_count:
            raise VerificationError(f"{what} has {rows:,} of its {info.row_count:,} rows")
