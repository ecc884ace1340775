"""A graph database in one SQLite file.

The public names are those below, and the modules `algorithms`, `generators`, `errors`, `printing`
and `sqlalchemy`.
"""

import importlib
from typing import TYPE_CHECKING

from graphstore._common.values import NodeText
from graphstore.edges import Edge, EdgeRow
from graphstore.errors import GraphStoreError, NegativeCycleError
from graphstore.graphs import Graph, GraphProtocol, ReadableGraph

if TYPE_CHECKING:
    from graphstore._api.installation import catalogue, explain, has_kernels
    from graphstore._api.result import Result
    from graphstore._api.store import GraphStore
    from graphstore._common.rows import Row
    from graphstore._graphs.load_summary import LoadSummary
    from graphstore._routing.functions import register
    from graphstore._routing.router import Router
    from graphstore._routing.summary import IndexSummary
    from graphstore._storage.sqlite_graph import SQLiteGraph

__version__ = "0.2.0"

__all__ = [
    "Edge",
    "EdgeRow",
    "Graph",
    "GraphProtocol",
    "GraphStore",
    "GraphStoreError",
    "IndexSummary",
    "LoadSummary",
    "NegativeCycleError",
    "NodeText",
    "ReadableGraph",
    "Result",
    "Router",
    "Row",
    "SQLiteGraph",
    "catalogue",
    "explain",
    "has_kernels",
    "register",
]

# These load on first use, because start-up is much of a command's time.
_LAZY = {
    "GraphStore": "graphstore._api.store",
    "IndexSummary": "graphstore._routing.summary",
    "LoadSummary": "graphstore._graphs.load_summary",
    "Result": "graphstore._api.result",
    "Router": "graphstore._routing.router",
    "Row": "graphstore._common.rows",
    "SQLiteGraph": "graphstore._storage.sqlite_graph",
    "catalogue": "graphstore._api.installation",
    "explain": "graphstore._api.installation",
    "has_kernels": "graphstore._api.installation",
    "register": "graphstore._routing.functions",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'graphstore' has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
