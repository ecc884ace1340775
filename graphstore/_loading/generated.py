"""Loading a generated graph, by the same fast path as a file."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphstore._common.messages import no_progress
from graphstore._formats.arrow import from_numpy
from graphstore._graphs import generated_edges
from graphstore._loading.load import load
from graphstore._loading.options import LoadOptions
from graphstore._storage.connection.database import Database
from graphstore._storage.sqlite_graph import SQLiteGraph


def load_generated(
    db: Database, name: str, kind: str, nodes: int, replace: bool, **options: Any
) -> SQLiteGraph:
    directed, *columns = generated_edges.generate(kind, nodes, **options)
    edges = pa.Table.from_arrays(list(map(from_numpy, columns)), ["source", "target", "weight"])
    every_node = pa.Table.from_arrays([from_numpy(np.arange(nodes))], ["id"])
    load_options = LoadOptions(directed=directed, replace=replace, nodes=every_node)
    return load(db, name, edges, load_options, no_progress)
