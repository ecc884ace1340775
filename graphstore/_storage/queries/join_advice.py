"""Noticing a join that a column's declared type keeps from our indexes.

To compare with an INTEGER column, SQLite reads the text '007' as 7. An index that keeps the two
apart, as ours must, cannot answer that. A unary plus takes the type off the column.
"""

import re
import sqlite3
from collections.abc import Iterator

from graphstore._common.messages import logger, printable
from graphstore._storage.connection.channel import Parameters
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import sql_name

_SELECT = re.compile(r"(?is)\b(?:with|select)\b.*?(?=;?\s*$)")
_OUR_VIEW = re.compile(r"(?i)\bgs_(?!distance\b|path\b|graphs\b|results\b)")
_LOOK_UP_BY_NODE = re.compile(r"(?:graph|result|_id)=\? AND (?:source|target|node|name)=\?")
_NUMERIC_COLUMNS = """
SELECT name, type FROM pragma_table_info(?)
WHERE type LIKE '%INT%' OR NOT (type = '' OR type LIKE '%CHAR%' OR type LIKE '%CLOB%'
  OR type LIKE '%TEXT%' OR type LIKE '%BLOB%')"""
_TABLES = """SELECT name FROM sqlite_master WHERE type IN ('table', 'view')
             AND name NOT GLOB 'gs_*' AND name NOT GLOB '_gs_*' AND instr(lower(?), lower(name))"""
_MOST_REMEMBERED = 1000


def give(db: Database, statement: str, parameters: Parameters) -> None:
    """Log what to write in place of such a join, once for each statement."""
    if hash(statement) in db.advised or not _OUR_VIEW.search(statement):
        return
    if len(db.advised) == _MOST_REMEMBERED:
        db.advised.clear()
    db.advised.add(hash(statement))
    try:
        select = _SELECT.search(statement)
        found = list(_hindering_columns(db, select.group(), parameters)) if select else []
    except (sqlite3.Error, OverflowError, ValueError):
        return  # If the statement itself is at fault, running it will say so.
    for column, declared in found:
        written = re.search(rf"(?i)\b(?:\w+\.)?{re.escape(column)}\b", statement)
        name = printable(written.group() if written else column)
        logger.warning(
            "%s is declared %s, which keeps SQLite from looking nodes up by it. If the nodes are "
            "numbers, compare with +%s, as in `ON d.target = +%s`",
            *(name, printable(declared), name, name),
        )


def _hindering_columns(
    db: Database, select: str, parameters: Parameters
) -> Iterator[tuple[str, str]]:
    """Each column without whose type the plan has more look-ups by node."""

    def look_ups(table: str, untyped: set[str]) -> int:
        """A WITH clause stands in for the table, so the query needs no rewriting."""
        names = [row[0] for row in db.rows("SELECT name FROM pragma_table_info(?)", [table])]
        columns = ", ".join(f"{'+' * (n in untyped)}{sql_name(n)} AS {sql_name(n)}" for n in names)
        stand_in = f"WITH {sql_name(table)} AS (SELECT {columns} FROM main.{sql_name(table)})"
        plan = db.rows(f"EXPLAIN QUERY PLAN {stand_in} SELECT * FROM ({select}\n)", parameters)
        return sum(len(_LOOK_UP_BY_NODE.findall(step[3])) for step in plan)

    text = select.lower()
    for (table,) in db.rows(_TABLES, [select]):
        numeric = dict(db.rows(_NUMERIC_COLUMNS, [table]))
        used = {column for column in numeric if column.lower() in text or "natural" in text}
        for column in sorted(used):
            # A source and a target may help only together.
            if any(
                look_ups(table, others | {column}) > look_ups(table, others)
                for others in (set(), used - {column})
            ):
                yield column, numeric[column]
