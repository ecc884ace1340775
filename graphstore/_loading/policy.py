"""How a load treats rows that lie between the same two nodes."""

from typing import NamedTuple

from graphstore._loading.options import LoadOptions
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import rows
from graphstore._storage.graphs.registry import GraphInfo


class RowPolicy(NamedTuple):
    """This load merges by `rule`, and the graph by `graph_rule`.

    With `keeps_rows` the graph keeps every row. Otherwise `has_rows` says whether it has some,
    which an edit gave it. A load with neither needs to know nothing of a row but its weight.
    """

    rule: str
    graph_rule: str
    keeps_rows: bool
    has_rows: bool


def policy_for(
    db: Database, extended: GraphInfo | None, options: LoadOptions, default_rule: str
) -> RowPolicy:
    rule, keeps_rows = options.duplicates or default_rule, options.keeps_rows
    if extended is None or is_blank(extended):
        return RowPolicy(rule, rule, keeps_rows, keeps_rows)
    if extended.key_name is not None or options.key_col is not None:
        return RowPolicy(extended.merge_rule, extended.merge_rule, True, True)
    keeps_rows = keeps_rows or bool(extended.keeps_rows)
    has_rows = keeps_rows or rows.are_kept(db, extended)
    return RowPolicy(rule, extended.merge_rule, keeps_rows, has_rows)


def is_blank(info: GraphInfo) -> bool:
    """Whether the next load is the graph's first, which decides its rule."""
    return info.rule is None and not info.edges
