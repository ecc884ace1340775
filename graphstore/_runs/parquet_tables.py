"""A distance table as a folder of Parquet files, for one that is too large to store."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

from graphstore._common.files import new_file
from graphstore._common.values import FilePath
from graphstore._formats.writers import parquet_writer
from graphstore._problems import catalogue
from graphstore._problems.framework.job import Execution, Job
from graphstore._problems.framework.request import Request
from graphstore._runs import running
from graphstore._storage.connection.database import Database
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import COLUMNS, DISTANCES
from graphstore._storage.views.named import GraphRef
from graphstore.errors import UsageError


def write(
    db: Database, graph: GraphRef, request: Request, execution: Execution, folder: FilePath
) -> int:
    """Write each batch as it comes, and return the number of rows."""
    if catalogue.problem_of(request.name).views != (DISTANCES,):
        raise UsageError(
            "`store.run_to_parquet()` takes a table of distances; "
            f"store {request.name} and export it"
        )
    execution = replace(execution, limit_rows=False)
    with new_file(folder, replace=False) as partial:

        def consume(job: Job, batches: Iterable[ResultRows]) -> int:
            names, floats = job.nodes.stored, bool(job.info.floats)
            with closing(parquet_writer.Parts(partial, COLUMNS[DISTANCES], names, floats)) as parts:
                return sum(parts.add(*rows.columns) for rows in batches)

        return running.solve(db, graph, request, execution, consume)[2]
