"""A distance table as a folder of Parquet files, for one that is too large to store."""

import os
from collections.abc import Iterable
from contextlib import closing

from graphstore._files import new_file
from graphstore._problems import running
from graphstore._problems.request import Request
from graphstore._problems.solver import Job, Means
from graphstore.errors import UsageError
from graphstore.formats import parquet_writer
from graphstore.storage.database import Database
from graphstore.storage.result_writer import Rows
from graphstore.storage.results import COLUMNS, DISTANCES


def write(
    db: Database, graph: str, request: Request, means: Means, folder: str | os.PathLike[str]
) -> int:
    """Write each batch as it comes, and return the number of rows."""
    if request.problem.views != (DISTANCES,):
        raise UsageError(
            f"--parquet takes a table of distances; store {request.name} and export it"
        )
    means.limit_rows = False
    with new_file(folder, replace=False) as partial:

        def consume(job: Job, batches: Iterable[Rows]) -> int:
            names, floats = job.nodes.stored, bool(job.info.floats)
            with closing(parquet_writer.Parts(partial, COLUMNS[DISTANCES], names, floats)) as parts:
                return sum(parts.add(*rows.columns) for rows in batches)

        return running.solve(db, graph, request, means, consume)[2]
