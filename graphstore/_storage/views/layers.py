"""A view's expressions, with their names tied to the columns of a graph's rows."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from graphstore._common.messages import closest, quoted, suggestion
from graphstore._common.values import SqlValue
from graphstore._graphs.attributes import from_json
from graphstore._storage.format.names import encoded, sql_name
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.graphs.rows import NamedRow
from graphstore._storage.views.definition import Definition
from graphstore._storage.views.evaluation import Formula, RowFailure, as_cell
from graphstore._storage.views.parser import Term, parse
from graphstore.errors import ExpressionError

OWN_COLUMNS = ("source", "target", "key", "weight")
STORED_WEIGHT = "stored weight"
"""The column of the weight that no view has changed."""
DATA = "data."
"""An attribute's column is its name after this."""


class Layer(NamedTuple):
    """One view in a stack. It drops rows, then weighs them, and then may turn them round."""

    definition: Definition
    where: Formula | None
    weight: Formula | None

    @property
    def columns(self) -> list[str]:
        return [name for part in (self.where, self.weight) if part for name in part.columns]


def layers_of(definition: Definition, info: GraphInfo, attributes: Sequence[str]) -> list[Layer]:
    """From the lowest view up. Raises `ExpressionError`."""
    column = partial(_column, info, attributes)

    def formula(keyword: str, layer: Definition) -> Formula | None:
        if (text := getattr(layer, keyword)) is None:
            return None
        try:
            term = parse(text, layer.params or {}, column)
            made = Formula(Term("and", (term,)) if keyword == "where" else term)
            made.try_out()
        except (ExpressionError, RecursionError) as error:
            why = error if isinstance(error, ExpressionError) else "it is nested too deeply"
            raise ExpressionError(f"`{keyword}=` {quoted(text)}: {why}") from None
        return made

    return [Layer(d, formula("where", d), formula("weight", d)) for d in definition.layers]


def _column(info: GraphInfo, attributes: Sequence[str], prefix: str | None, name: str) -> Term:
    """Like SQL, this minds the case of a name only where it has to."""
    own = {column: column for column in OWN_COLUMNS}
    aliases = {info.key_name: "key", info.weight_name: STORED_WEIGHT}
    of_row = {alias: column for alias, column in aliases.items() if alias} | own
    if prefix not in (None, "row", "data"):
        raise ExpressionError(f"{quoted(prefix)} is unknown; a name may follow row. or data.")
    known = [*(() if prefix == "data" else of_row), *(() if prefix == "row" else attributes)]
    alike = {other for other in known if other.casefold() == name.casefold()}
    if name not in known and len(alike) != 1:
        raise ExpressionError(_unknown(name, known, bool(attributes)))
    name = name if name in known else alike.pop()
    in_data = Term("column", value=DATA + name)
    if prefix == "data" or name not in of_row:
        return in_data
    in_row = Term("column", value=of_row[name])
    if prefix == "row" or name not in attributes:
        return in_row
    if name in own:
        raise ExpressionError(
            f"{name} could mean the row's own {name} or its attribute; "
            f"write row.{name} or data.{name}"
        )
    return Term("coalesce", (in_data, in_row))  # The column was kept as an attribute too.


def _unknown(name: str, known: Sequence[str], has_attributes: bool) -> str:
    message = f"there is no name {sql_name(name)[:80]}{suggestion(name, known)}"
    if (meant := closest(name, known)) is not None:
        return message + f" In an expression, write {sql_name(meant)}" * (not meant.isidentifier())
    remedy = "" if has_attributes else ", and `keep_all=True` loads the input's other columns"
    return f"{message}\nText takes single quotes{remedy}"


def is_weight(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def shown_rows(layers: Sequence[Layer], stored: Sequence[NamedRow]) -> list[NamedRow]:
    """What the layers make of these rows. Raises `ExpressionError`, which names a row."""
    rows = [(row, row) for row in stored]  # Each as it is by now, and as it is stored.
    for definition, where, weight in layers:
        if where:
            with _naming_the_row("where", definition.where, rows):
                kept = where.values(_cells(where, rows))
            rows = [pair for pair, is_kept in zip(rows, kept, strict=True) if is_kept]
        if weight:
            with _naming_the_row("weight", definition.weight, rows):
                weights = weight.values(_cells(weight, rows))
                _require_weights(weights)
            pairs = zip(rows, weights, strict=True)
            rows = [(row._replace(weight=value), original) for (row, original), value in pairs]
        if definition.reverse:
            rows = [(row.reversed(), original) for row, original in rows]
    return [row for row, _ in rows]


def _cells(formula: Formula, rows: Sequence[tuple[NamedRow, NamedRow]]) -> list[list[SqlValue]]:
    reads_data = any(column.startswith(DATA) for column in formula.columns)

    def cells(row: NamedRow, original: NamedRow) -> Iterator[SqlValue]:
        data = from_json(row.data) if reads_data else {}
        for column in formula.columns:
            if column in ("source", "target"):
                yield encoded(getattr(row, column))
            elif column.startswith(DATA):
                yield as_cell(data.get(column.removeprefix(DATA)))
            else:
                yield original.weight if column == STORED_WEIGHT else getattr(row, column)

    return [list(cells(*pair)) for pair in rows]


def _require_weights(values: Sequence[object]) -> None:
    for position, value in enumerate(values):
        if value is None:
            raise RowFailure(
                position,
                "it is NULL, as with a missing attribute or a division by zero; coalesce() gives "
                "it a value, and `where=` can leave such rows out",
            )
        if not is_weight(value):
            what = f"{'the text ' * isinstance(value, str)}{quoted(value, 40)}"
            raise RowFailure(position, f"it is {what}, which is no finite number")


@contextmanager
def _naming_the_row(
    keyword: str, text: str | None, rows: Sequence[tuple[NamedRow, NamedRow]]
) -> Iterator[None]:
    try:
        yield
    except RowFailure as failure:
        row = rows[failure.position][1]
        key = "" if row.key is None else f" (key {quoted(row.key, 40)})"
        raise ExpressionError(
            f"`{keyword}=` {quoted(text)} fails on the row from {quoted(row.source, 40)} to "
            f"{quoted(row.target, 40)}{key}: {failure.why}"
        ) from None
