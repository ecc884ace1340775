"""The SQL that makes a row of a graph out of a row of a table, and the triggers that run it.

The first load and every later check select the same expressions, so all three agree.
"""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from graphstore._common.messages import quoted
from graphstore._common.values import MAX_NAME_LENGTH
from graphstore._graphs.edge_rows import ROWS
from graphstore._storage.following.table import ROWID, Roles, TableShape, Unique
from graphstore._storage.format.names import sql_name
from graphstore._storage.graphs.registry import GraphInfo

_LARGEST_SUMMAND = 2**53


class RowSql(NamedTuple):
    """The arguments of `_gs_take_row`. `problem` is NULL for a row that can be an edge."""

    key: str
    source: str
    target: str
    weight: str
    data: str
    flipped: str
    problem: str


def prefix_for(graph_id: int) -> str:
    return f"_gs_follow_{graph_id}_"


def row_sql(roles: Roles, row: str, directed: bool, rule: str) -> RowSql:
    """`row` is NEW, OLD or the table's alias. A plus takes a column's type off its value."""

    def cell(name: str) -> str:
        return f"(+{row}.{sql_name(name)} COLLATE BINARY)"

    source, target, key = cell(roles.source), cell(roles.target), _key([*map(cell, roles.key)])
    weight = "1" if roles.weight is None else _number(cell(roles.weight))
    too_large = f"NOT BETWEEN -{_LARGEST_SUMMAND} AND {_LARGEST_SUMMAND}"
    problems = {
        "bad row: the source is missing, or cannot be a node": _is_no_node(source),
        "bad row: the target is missing, or cannot be a node": _is_no_node(target),
        "loop": f"{source} = {target}",
        "bad row: the weight is missing, or is no finite number": (
            f"typeof({weight}) NOT IN ('integer', 'real') OR {weight} IN (9e999, -9e999)"
        ),
        "bad row: the weight is too large to add up": rule == "sum" and f"{weight} {too_large}",
        "bad row: the key is neither an integer nor text": (
            f"typeof({key}) NOT IN ('integer', 'text') OR {key} = ''"
        ),
    }
    whens = " ".join(f"WHEN {test} THEN {_text(why)}" for why, test in problems.items() if test)
    members = [
        f"ifnull({_text(f',{json.dumps(name)}:')} || {_json(cell(name))}, '')"
        for name in roles.attributes
        if name != ROWS
    ]
    data = (
        f"nullif('{{' || substr({' || '.join(members)}, 2) || '}}', '{{}}')" if members else "NULL"
    )
    flipped = "0" if directed else f"{source} > {target}"
    return RowSql(key, source, target, weight, data, flipped, f"CASE {whens} END")


def watched_by(update_trigger: str) -> list[str]:
    """The names of `Roles.watched` today: SQLite rewrites triggers when a column is renamed."""
    names = re.findall(r'"((?:[^"]|"")*)" IS NOT OLD\."\1" COLLATE BINARY OR', update_trigger)
    return [name.replace('""', '"') for name in names]


def definitions(info: GraphInfo, table: TableShape, roles: Roles) -> Iterator[str]:
    """Of each trigger, what follows CREATE TRIGGER."""
    name, graph, prefix = sql_name(table.name), info.id, prefix_for(info.id)
    # The condition of a partial index may name the table, so an alias is a last resort.
    row = "_gs_row" if table.name.lower() in ("old", "new") else name
    rows = f"{name} AS {row}" if row != name else name
    new, old, stored = (
        row_sql(roles, which, info.directed, info.merge_rule) for which in ("NEW", "OLD", row)
    )
    place = f"(SELECT place FROM _gs_edge_rows WHERE key = {old.key} AND graph_id = {graph})"

    # A cascade or another trigger may have changed the row again, and that was taken in already.
    same = (f"{row}.{column} IS NEW.{column}" for column in map(sql_name, roles.watched))
    is_newest = f"EXISTS (SELECT 1 FROM {rows} WHERE {' AND '.join(same)})"

    def trigger(suffix: str, event: str, when: str, *steps: str, on: str = name) -> str:
        body = "".join(f"  {step};\n" for step in steps)
        return f"{prefix}{suffix} {event} ON {on} WHEN {when} BEGIN\n{body}END"

    forget = f"INSERT INTO _gs_forget_row SELECT {graph}, {old.key}, {old.source}, {old.target}"
    values = ", ".join(new)
    take = f"INSERT INTO _gs_take_row VALUES ({graph}, NULL, {values})"
    yield trigger("insert", "AFTER INSERT", is_newest, take)
    yield trigger("delete", "AFTER DELETE", "1", forget)
    yield trigger(
        "update",
        "AFTER UPDATE",
        _differ(roles.watched),
        f"{forget} WHERE {old.key} IS NULL OR {old.key} IS NOT {new.key}",
        f"INSERT INTO _gs_take_row SELECT {graph}, {place}, {values} WHERE {is_newest}",
    )

    # REPLACE deletes rows with no trigger. So each row that is in the way is noted beforehand, and
    # forgotten afterwards if it has gone. Taking a row in replaces one of the same key anyway.
    locator = sql_name(roles.key[0])
    alias = [[ROWID], table.primary_key] if _is_rowid(table) else []
    others = [
        u for u in table.uniques if not _is_key(u, [roles.key, *alias * (roles.key in alias)])
    ]
    for event in ("insert", "update") if others else ():
        notes = (
            f"INSERT INTO _gs_displaced (graph_id, key, locator) SELECT {graph}, {stored.key}, "
            f"{locator} FROM {rows} WHERE {_conflict(unique)}"
            + f" AND {stored.key} IS NOT {old.key}"
            * (event == "update")
            for unique in others
        )
        yield trigger(f"before_{event}", f"BEFORE {event.upper()}", "1", *notes)
        yield trigger(
            f"after_{event}",
            f"AFTER {event.upper()}",
            "EXISTS (SELECT 1 FROM _gs_displaced)",
            f"INSERT INTO _gs_forget_row SELECT {graph}, key, NULL, NULL FROM _gs_displaced "
            f"WHERE graph_id = {graph} AND NOT EXISTS (SELECT 1 FROM {rows} WHERE "
            f"{row}.{locator} = _gs_displaced.locator AND {stored.key} IS _gs_displaced.key)",
            f"DELETE FROM _gs_displaced WHERE graph_id = {graph}",
        )

    refusal = f"{info.title} follows the table {quoted(table.name)}; change its edges there"
    yield trigger(
        "guard",
        "INSTEAD OF INSERT",
        f"NEW.of_edges AND NEW.graph = {_text(info.name)}",
        f"SELECT RAISE(ABORT, {_text(refusal)})",
        on="_gs_revise",
    )


def _is_rowid(table: TableShape) -> bool:
    """Whether the primary key is another name for the rowid, and so has no index of its own."""
    indexed = [[name for name, _ in unique.columns] for unique in table.uniques]
    return len(table.primary_key) == 1 and table.primary_key not in indexed


def _is_key(unique: Unique, keys: list[list[str]]) -> bool:
    names, collations = zip(*unique.columns, strict=True)
    return list(names) in keys and {c.upper() for c in collations} == {"BINARY"}


def _conflict(unique: Unique) -> str:
    same = (f"{sql_name(c)} = NEW.{sql_name(c)} COLLATE {sql_name(by)}" for c, by in unique.columns)
    return " AND ".join([*same, *([f"({unique.condition}\n)"] if unique.condition else [])])


def _differ(columns: list[str]) -> str:
    pairs = [(f"NEW.{name}", f"OLD.{name}") for name in map(sql_name, columns)]
    return " OR ".join(
        f"{new} IS NOT {old} COLLATE BINARY OR typeof({new}) <> typeof({old})" for new, old in pairs
    )


def _text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _key(cells: list[str]) -> str:
    """A BLOB is known by its hexadecimal text, and several columns by a JSON array."""
    if len(cells) > 1:
        parts = (f"""CASE WHEN {c} = '' THEN '""' ELSE {_json(c)} END""" for c in cells)
        return "('[' || " + " || ',' || ".join(parts) + " || ']')"
    return f"CASE typeof({cells[0]}) WHEN 'blob' THEN lower(hex({cells[0]})) ELSE {cells[0]} END"


def _number(cell: str) -> str:
    """Text that spells a number is that number, as in a table that was imported from CSV."""
    number = f"CAST({cell} AS NUMERIC)"
    return f"CASE WHEN typeof({cell}) = 'text' AND {number} = {cell} THEN {number} ELSE {cell} END"


def _is_no_node(cell: str) -> str:
    return (
        f"CASE typeof({cell}) WHEN 'integer' THEN 0 WHEN 'null' THEN 1 "
        f"WHEN 'real' THEN abs({cell}) > 9223372036854775807 "
        f"ELSE length({cell}) NOT BETWEEN 1 AND {MAX_NAME_LENGTH} "
        f"OR (typeof({cell}) = 'blob' AND hex(substr({cell}, 1, 1)) IN ('5B', '7B')) END"
    )


def _json(cell: str) -> str:
    """NULL for what is empty. SQLite's own JSON would round a float, and refuse a BLOB."""
    return (
        f"CASE typeof({cell}) WHEN 'integer' THEN {cell} "
        f"WHEN 'text' THEN nullif(json_quote({cell} || ''), '\"\"') "
        f"WHEN 'blob' THEN nullif('\"' || lower(hex({cell})) || '\"', '\"\"') "
        f"WHEN 'real' THEN CASE WHEN {cell} IN (9e999, -9e999) THEN NULL "
        f"WHEN CAST({cell} || '' AS REAL) = {cell} THEN {cell} "
        f"ELSE printf('%!.20e', {cell}) END END"
    )
