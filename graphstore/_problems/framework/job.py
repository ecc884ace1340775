"""One request on one revision of a graph."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphstore._common.messages import Progress, no_progress
from graphstore._problems.framework.request import NodeNumbers, Request
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import rebuild, snapshots
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.sqlite_graph import stored_graph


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
    """Call `read`, and use `graph`, within the `db.reading()` that gave `info`.

    A class reads `graph`, and a kernel reads `snapshot.arrays`. Rows name a node by its place
    among `nodes`, and `numbers` holds the places of the nodes in the request.
    """

    def __init__(
        self, db: Database, info: GraphInfo, request: Request, execution: Execution
    ) -> None:
        self.db, self.info, self.request, self.execution = db, info, request, execution
        self.graph = stored_graph(db, info)

    def read(self, with_edges: bool) -> None:
        """Read the nodes, and find those of the request. A class needs no edges in memory."""
        nodes = self.snapshot.nodes if with_edges else rebuild.read_nodes(self.db, self.info)[0]
        self.nodes: NodeTable = nodes
        self.numbers: NodeNumbers = self.request.numbers(nodes)

    @cached_property
    def snapshot(self) -> Snapshot:
        return snapshots.read(self.db, self.info)
