"""How the rows between two nodes make one edge: its weight, and the attributes that it shows."""

import numbers
from collections.abc import Sequence
from typing import TypeAlias

from graphstore._common.messages import no_such_edge, quoted
from graphstore._common.values import (
    INT64_MAX,
    INT64_MIN,
    Key,
    Node,
    Weight,
    as_weight,
    total,
)
from graphstore._graphs.attributes import Attributes
from graphstore.errors import EdgeNotFoundError, GraphStoreError, InvalidTypeError

Ends: TypeAlias = tuple[Node, Node]
WeightedRow: TypeAlias = tuple[Weight, Attributes]

RULES = ("min", "max", "sum", "first", "last", "error")

ROWS = "_rows"
"""Under this name, an edge of several rows shows each of them."""


def as_key(value: object) -> Key:
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral) and INT64_MIN <= int(value) <= INT64_MAX:
        return int(value)
    raise InvalidTypeError(f"a key is a 64-bit integer or text, not {quoted(value)}")


def no_such_row(ends: Ends | None, key: Key | None) -> EdgeNotFoundError:
    if ends is not None and key is None:
        return no_such_edge(*ends)
    between = "" if ends is None else f" from {quoted(ends[0])} to {quoted(ends[1])}"
    return EdgeNotFoundError(f"the graph has no row{between} with the key {quoted(key)}")


def winner(weights: Sequence[Weight], rule: str) -> int:
    """The place of the row that gives the edge its weight. A sum counts as its first row."""
    if rule in ("min", "max"):
        return weights.index((min if rule == "min" else max)(weights))
    return len(weights) - 1 if rule == "last" else 0


def merged_weight(weights: Sequence[Weight], rule: str) -> Weight:
    return total(weights) if rule == "sum" else weights[winner(weights, rule)]


def summary(rows: Sequence[WeightedRow]) -> Attributes:
    """The attributes of an edge. Of several rows, it has a list where they differ, and `_rows`."""
    if len(rows) == 1 or not any(values for _, values in rows):
        return rows[0][1]
    shown = {}
    for name in dict.fromkeys(name for _, values in rows for name in values):
        distinct = list({repr(values.get(name)): values.get(name) for _, values in rows}.values())
        shown[name] = distinct[0] if len(distinct) == 1 else distinct
    return shown | {ROWS: [{"weight": weight, **values} for weight, values in rows]}


def own_attributes(values: Attributes) -> Attributes:
    """What one row can hold of the attributes that an edge shows."""
    return {name: v for name, v in values.items() if name != ROWS} if ROWS in values else values


def summarised_rows(weight: Weight, shown: Attributes, rule: str) -> list[WeightedRow] | None:
    """The rows that a summary lists, if they merge to this weight by this rule."""
    parts = shown.get(ROWS)
    if not (isinstance(parts, list) and len(parts) > 1) or rule == "error":
        return None
    try:
        weights = [as_weight(part["weight"]) for part in parts]
        merged = merged_weight(weights, rule)
    except (GraphStoreError, KeyError, TypeError):
        return None
    if merged != weight:
        return None
    hidden = {ROWS, "weight"} - ({"weight"} & shown.keys())
    values = [{name: v for name, v in part.items() if name not in hidden} for part in parts]
    return list(zip(weights, values, strict=True))
