"""Loading a generated graph, by the same fast path as a file."""

import numpy as np
import pyarrow as pa

from graphstore._common.messages import no_progress
from graphstore._graphs.generated_edges import Generated
from graphstore._kernels.buffers import from_numpy
from graphstore._loading.load import load
from graphstore._loading.options import LoadOptions
from graphstore._storage.connection.database import Database
from graphstore._storage.sqlite_graph import SQLiteGraph


def load_generated(
    db: Database, name: str, nodes: int, made: Generated, replace: bool
) -> SQLiteGraph:
    edges = pa.Table.from_arrays(list(map(from_numpy, made[1:])), ["source", "target", "weight"])
    every_node = pa.Table.from_arrays([from_numpy(np.arange(nodes))], ["id"])
    load_options = LoadOptions(directed=made.directed, replace=replace, nodes=every_node)
    return load(db, name, edges, load_options, no_progress)
