"""graphstore beside an application's own SQLAlchemy models and Alembic history.

For each SQL view, such as `gs_edges` or `gs_distances`, it has a `Table` of that name with the same
columns. `metadata` holds them all.
"""

import importlib
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from graphstore.sqlalchemy._tables import (
        gs_arcs,
        gs_distances,
        gs_edge_rows,
        gs_edge_values,
        gs_edges,
        gs_graphs,
        gs_load_notes,
        gs_node_values,
        gs_nodes,
        gs_paths,
        gs_results,
        gs_tree_edges,
        gs_views,
        metadata,
    )

__all__ = [
    "gs_arcs",
    "gs_distances",
    "gs_edge_rows",
    "gs_edge_values",
    "gs_edges",
    "gs_graphs",
    "gs_load_notes",
    "gs_node_values",
    "gs_nodes",
    "gs_paths",
    "gs_results",
    "gs_tree_edges",
    "gs_views",
    "include_name",
    "metadata",
]


def include_name(name: str | None, type_: str, parent_names: Mapping[str, str | None]) -> bool:
    """Keep `alembic revision --autogenerate` from dropping graphstore's tables.

    Pass it to `context.configure(include_name=...)` in `env.py`. Alembic 1.18 and later need no
    such change, since they load graphstore's plugin.

    :param name: The name of an object that Alembic found in the database.
    :param type_: Its kind, such as `table`.
    :param parent_names: The names of its schema and its table.
    :return: False for an object of graphstore's.

    >>> include_name("_gs_edges", "table", {}), include_name("orders", "table", {})
    (False, True)
    """
    return not (type_ == "table" and (name or "").startswith("_gs_"))


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The tables load on first use, because every run of Alembic imports this package."""
        if name not in __all__:
            raise AttributeError(f"module 'graphstore.sqlalchemy' has no attribute {name!r}")
        return getattr(importlib.import_module("graphstore.sqlalchemy._tables"), name)
