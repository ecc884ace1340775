"""One request on one revision of a graph."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphstore._common.messages import Progress, no_progress
from graphstore._problems.framework.request import NodeNumbers, Request
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.snapshots import rebuild, snapshots
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.sqlite_graph import stored_graph
from graphstore._storage.views.reader import ViewReader


@dataclass(frozen=True)
class Execution:
    """How a run is carried out, which has no bearing on its result.

    `cluster` is a Dask client, or the address of a scheduler.
    """

    workers: int = 1
    cluster: Any = None
    progress: Progress = no_progress
    limit_rows: bool = True


class Job:
    """Make it, call `read` and use `graph` within one `db.reading()`.

    A class reads `graph`, and a kernel reads `snapshot.arrays`. Rows name a node by its place
    among `nodes`, and `numbers` holds the places of the nodes in the request. For a view, `info`
    has the view's own direction and counts.
    """

    def __init__(self, reader: Reader, request: Request, execution: Execution) -> None:
        self.reader, self.db, self.request, self.execution = reader, reader.db, request, execution
        self.is_on_view = isinstance(reader, ViewReader)
        self.info = self.snapshot.info if self.is_on_view else reader.info()
        self.graph = stored_graph(reader, self.info)

    def read(self, with_edges: bool) -> None:
        """Read the nodes, and find those of the request. A class needs no edges in memory."""
        has_snapshot = with_edges or self.is_on_view
        nodes = self.snapshot.nodes if has_snapshot else rebuild.read_nodes(self.db, self.info)[0]
        self.nodes: NodeTable = nodes
        self.numbers: NodeNumbers = self.request.numbers(nodes)

    def save_snapshot(self) -> None:
        """Within a write, store the snapshot if it was rebuilt and could not be stored before."""
        if "snapshot" in vars(self):
            snapshots.save_if_current(self.snapshot)

    @cached_property
    def snapshot(self) -> Snapshot:
        return snapshots.read(self.reader)
