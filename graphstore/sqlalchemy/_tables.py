"""A `Table` for each public SQL view, on a `MetaData` that no application's migrations see."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Float,
    Integer,
    Join,
    MetaData,
    Select,
    Table,
    Text,
    literal,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import operators
from sqlalchemy.sql.elements import BinaryExpression, ColumnElement, UnaryExpression
from sqlalchemy.sql.selectable import ScalarSelect
from sqlalchemy.types import TypeEngine, UserDefinedType

from graphstore._common.values import Node, Weight, as_node
from graphstore._storage.format.names import decoded, encoded

metadata = MetaData()


class _Name(UserDefinedType[Node]):
    """A node or a key: an integer, text, or whatever else the graph has."""

    cache_ok = True

    def bind_processor(self, dialect: object) -> Callable[[Any], Any]:
        return lambda value: None if value is None else encoded(as_node(value))

    def result_processor(self, dialect: object, coltype: object) -> Callable[[Any], Any]:
        return decoded

    def literal_processor(self, dialect: object) -> Callable[[Any], str]:
        return lambda value: _literal(encoded(as_node(value)), dialect)


class _Number(UserDefinedType[Weight]):
    """An integer or a float, each as it is stored."""

    cache_ok = True

    def literal_processor(self, dialect: object) -> Callable[[Any], str]:
        return lambda value: _literal(value, dialect)


def _literal(value: object, dialect: Any) -> str:
    if isinstance(value, bytes):
        return f"x'{value.hex()}'"
    return str(literal(value).compile(dialect=dialect, compile_kwargs={"literal_binds": True}))


_TYPES: dict[str, TypeEngine[Any]] = {
    **dict.fromkeys(("node", "source", "target", "parent", "key"), _Name()),
    **dict.fromkeys(("weight", "distance", "value"), _Number()),
    **dict.fromkeys(("nodes", "edges", "revision", "row_count", "line", "path", "step"), Integer()),
    **dict.fromkeys(("directed", "stale"), Boolean()),
    **dict.fromkeys(("data", "parameters", "definition"), JSON(none_as_null=True)),
    "seconds": Float(),
}


def _view(name: str, identity: str, others: str, **types: TypeEngine[Any]) -> Table:
    """The columns of `identity` tell its rows apart, so that the ORM can map it."""
    columns = (
        Column(
            column,
            (_TYPES | types).get(column, Text()),
            primary_key=column in identity.split(),
            autoincrement=False,
            nullable=column not in identity.split() or column == "key",
        )
        for column in f"{identity} {others}".split()
    )
    return Table(name, metadata, *columns, implicit_returning=False)


gs_graphs = _view("gs_graphs", "graph", "directed nodes edges revision")
gs_views = _view("gs_views", "view", "graph definition")
gs_nodes = _view("gs_nodes", "graph node", "data")
gs_edges = _view("gs_edges", "graph source target", "weight data")
gs_edge_rows = _view("gs_edge_rows", "graph source target key", "weight data")
gs_arcs = _view("gs_arcs", "graph source target", "weight")
gs_results = _view(
    "gs_results",
    "result",
    "graph kind algorithm engine parameters revision stale value row_count created_at seconds",
)
gs_distances = _view("gs_distances", "result source target", "distance parent")
gs_tree_edges = _view("gs_tree_edges", "result source target", "weight")
gs_node_values = _view("gs_node_values", "result node", "value", value=_Name())
gs_edge_values = _view("gs_edge_values", "result source target", "value")
gs_paths = _view("gs_paths", "result path step", "source target key weight distance")
gs_load_notes = _view("gs_load_notes", "graph file line", "reason source target weight")


def _untyped(column: ColumnElement[Any]) -> ColumnElement[Any]:
    return UnaryExpression(column.self_group(), operator=operators.custom_op("+"))


def _can_be_looked_up(node: object, other: object, statement: dict[str, Any]) -> bool:
    """Whether SQLite may start from the other column. A subquery or an outer join can forbid it."""
    tables = statement.get("asfrom_froms", ())
    ours, theirs = getattr(node, "table", None), getattr(other, "table", None)
    optional = [join.right for join in tables if isinstance(join, Join) and join.isouter]
    return ours in tables and not any(
        side.is_derived_from(theirs) and not side.is_derived_from(ours) for side in optional
    )


@compiles(BinaryExpression, "sqlite")
def _with_our_index(comparison: BinaryExpression[Any], compiler: Any, **how: Any) -> str:
    """Compare a node with an application's column so that our index can answer.

    A column's type keeps SQLite from using that index, and a plus takes the type off. This has to
    be done as the SQL is written, because `Order.customer == node` never asks the node's type.
    """
    left, right, operator = comparison.left, comparison.right, comparison.operator
    ours, theirs = (left, right) if isinstance(left.type, _Name) else (right, left)
    if isinstance(ours.type, _Name) and not isinstance(theirs.type, _Name) and compiler.stack:
        if operator is operators.eq and _can_be_looked_up(ours, theirs, compiler.stack[-1]):
            untyped = BinaryExpression[bool](ours, _untyped(theirs), operator)
            return f"unlikely({compiler.visit_binary(untyped, **how)})"
        inner = theirs.element if isinstance(theirs, ScalarSelect) else None
        if operator is operators.in_op and ours is left and isinstance(inner, Select):
            columns = map(_untyped, inner.selected_columns)
            listed = inner.with_only_columns(*columns, maintain_column_froms=True)
            comparison = BinaryExpression(left, listed.scalar_subquery(), operator)
    return str(compiler.visit_binary(comparison, **how))
