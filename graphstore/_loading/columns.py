"""Choosing the columns that hold the ends, the weight and what else is kept."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from graphstore._common.messages import quoted, suggestion
from graphstore._formats.table import InputTable
from graphstore._formats.text import vocabulary
from graphstore._loading.options import LoadOptions
from graphstore.errors import LoadError, UsageError

TWO_WAY = ("undirected", "mutual")  # As Gephi marks an edge that is not "directed".


class ChosenColumns(NamedTuple):
    """Places in a table's row. `direction` is Gephi's Type column."""

    source: int
    target: int
    weight: int | None
    direction: int | None
    key: int | None
    kept: list[int]

    @property
    def wanted(self) -> list[int]:
        return list(dict.fromkeys(p for p in (*self[:5], *self.kept) if p is not None))

    def described(self, table: InputTable) -> str:
        weight = "none (1 each)" if self.weight is None else _titles(table, [self.weight])
        parts = [
            f"source {_titles(table, [self.source])}",
            f"target {_titles(table, [self.target])}",
            f"weight {weight}",
        ]
        keys = [] if self.key is None else [self.key]
        ignored = [place for place in range(len(table.columns)) if place not in self.wanted]
        for verb, places in (("key", keys), ("kept", self.kept), ("ignored", ignored)):
            if places:
                parts.append(f"{verb} {_titles(table, places)}")
        return "; ".join(parts)


def choose(table: InputTable, label: str, options: LoadOptions) -> ChosenColumns:
    key = None if options.key_col is None else find(table, label, options.key_col, "`key_col=`")
    ends = _choose_ends(table, label, options.source_col, options.target_col, key)
    _note_conventions(table, ends)
    others = other_columns(table, [*ends, key])
    direction = next((place for place in others if _tells_direction(table, place)), None)
    others = [place for place in others if place != direction]
    weight = None
    if options.weight_col is not None:
        weight = find(table, label, options.weight_col, "`weight_col=`")
        if weight in ends:
            raise UsageError("`weight_col=` names a column that holds the source or the target")
    elif not options.unweighted:
        weight = _choose_weight(table, ends, others)
    kept = [find(table, label, name, "`keep=`") for name in options.keep]
    if options.keep_all:
        kept += [place for place in others if place != weight]
    return ChosenColumns(*ends, weight, direction, key, list(dict.fromkeys(kept)))


def other_columns(table: InputTable, taken: Sequence[int | None]) -> list[int]:
    """The places of the columns that are neither taken nor mere row numbers."""
    names = enumerate(table.columns)
    return [p for p, name in names if p not in taken and not vocabulary.is_row_number(name)]


def _choose_ends(
    table: InputTable,
    label: str,
    source_col: str | int | None,
    target_col: str | int | None,
    key: int | None,
) -> tuple[int, int]:
    width = len(table.columns)
    if width < 2:
        raise LoadError(
            f"{label} has fewer than two columns, but each row needs a source and a target; "
            "`separator=` names what parts them"
        )
    known = (0, 1) if table.fixed_ends else vocabulary.end_columns(table.columns)
    unsure = not (known or table.named or (source_col is not None and target_col is not None))
    others = [place for place in range(width) if place != key]
    if unsure and len(others) >= 4 and not _is_numeric(table, others[2]):
        raise LoadError(
            f"{label} has {width} columns and no header; name the ends by number, with "
            "`source_col=` and `target_col=`. "
            f"Its first row is {quoted(list(table.sample[0]), 120)}"
        )
    source, target = (
        None if name is None else find(table, label, name, keyword)
        for name, keyword in ((source_col, "`source_col=`"), (target_col, "`target_col=`"))
    )
    guessed = not known and (source is None or target is None)
    first, second = _first_two(table, label, key) if guessed else known or (0, 1)
    if source is None:
        source = second if first == target else first
    if target is None:
        target = first if second == source else second
    if source == target:
        raise UsageError("`source_col=` and `target_col=` name the same column")
    return source, target


def _first_two(table: InputTable, label: str, key: int | None) -> tuple[int, int]:
    """The ends, where no names show them: the first columns that could hold nodes."""
    names, rows = table.columns, table.sample
    labelled = len(names) > 3 and [str(row[0]) for row in rows] == names[1 : len(rows) + 1]
    square = len(rows) == len(names) > 3 and all(
        str(r[p]) in ("0", "0.0") for p, r in enumerate(rows)
    )
    if rows and (labelled or square):
        raise LoadError(
            f"{label} looks like an adjacency matrix; list its edges, or give store.load a SciPy "
            "sparse array. If it does list edges, "
            "name the ends with `source_col=` and `target_col=`"
        )
    start = int(len(names) > 2 and vocabulary.is_row_number(names[0]))
    usable = [p for p in range(start, len(names)) if vocabulary.folded(names[p]) != "weight"]
    if len(usable) > 2 and key in usable:
        usable.remove(key)
    weights = [p for p in usable if vocabulary.folded(names[p]) in vocabulary.WEIGHT_NAMES]
    if len(usable) > 2 and weights and _is_numeric(table, weights[0]):
        usable.remove(weights[0])
    if len(usable) < 2:
        raise LoadError(f"{label} lacks a column for one end; `target_col=` names it")
    if table.named and len(usable) > 2 and not _are_two_ends_and_a_weight(table, usable):
        table.note(
            f"the ends are taken to be {_titles(table, usable[:2])}; "
            "`source_col=` and `target_col=` name others"
        )
    return usable[0], usable[1]


def _are_two_ends_and_a_weight(table: InputTable, places: list[int]) -> bool:
    source, target, *rest = (_is_numeric(table, place) for place in places)
    first, last = table.columns[places[0]], table.columns[places[-1]]
    is_key = vocabulary.is_id(first) and not vocabulary.is_id(table.columns[places[1]])
    return source == target and rest == [True] and not (is_key or vocabulary.is_id(last))


def _note_conventions(table: InputTable, ends: tuple[int, int]) -> None:
    """Say where Neo4j or pgRouting would read the same columns otherwise."""
    spaces = {space for end in ends for space in re.findall(r"_ID\((.+)\)$", table.columns[end])}
    if len(spaces) == 2:
        table.note("its ends have different ID spaces, but equal ids become one node")
    if vocabulary.named_column(table.columns, ["reversecost"]) is not None:
        table.note(
            "each row is one edge, whatever its reverse_cost, and a negative cost is a weight; "
            "`query=` can select both directions from a table"
        )


def choose_node(table: InputTable, label: str, node_col: str | int | None = None) -> int:
    if node_col is not None:
        return find(table, label, node_col, "`node_col=`")
    known = vocabulary.named_column(table.columns, vocabulary.NODE_NAMES)
    first = int(len(table.columns) > 1 and vocabulary.is_row_number(table.columns[0]))
    # A column such as `station_id` comes before a `name`, which is then only a label.
    is_own_id = vocabulary.is_id(table.columns[first]) and "id" not in map(str.lower, table.columns)
    return first if known is None or is_own_id else known


def find(table: InputTable, label: str, name: str | int, keyword: str) -> int:
    """A column by its name, in any case, or by its number from 1."""
    text, names = str(name), table.columns
    if isinstance(name, str):
        for same in (str, str.casefold):
            if same(text) in map(same, names):
                return [*map(same, names)].index(same(text))
    if text.isdecimal() and 0 < int(text) <= len(names):
        return int(text) - 1
    numbers = f"; its columns go by the numbers 1 to {len(names)}"
    hint = suggestion(text, names) if table.named and not text.isdecimal() else numbers
    raise LoadError(f"{keyword}: {label} has no column {quoted(name)}{hint}")


def _choose_weight(table: InputTable, ends: tuple[int, int], others: list[int]) -> int | None:
    names = [table.columns[place] for place in others]
    known = vocabulary.named_column(names, vocabulary.WEIGHT_NAMES)
    numeric = [place for place in others if _is_numeric(table, place)]
    if known is not None:
        return others[known]
    if not table.named and others and max(ends) == 1:
        return others[0]
    if len(others) == 1 and numeric and not vocabulary.is_id(names[0]):
        return others[0]
    if numeric:
        table.note(
            "every edge weighs 1; `weight_col=` can name a numeric column: "
            + _titles(table, numeric)
        )
    return None


def _is_numeric(table: InputTable, place: int) -> bool:
    return vocabulary.is_numeric([row[place] for row in table.sample])


def _tells_direction(table: InputTable, place: int) -> bool:
    if vocabulary.folded(table.columns[place]) != "type":
        return False
    values = {str(row[place]).casefold() for row in table.sample if row[place]}
    return bool(values) and values <= {"directed", *TWO_WAY}


def _titles(table: InputTable, places: list[int]) -> str:
    titles = [quoted(table.columns[p], 40) if table.named else f"column {p + 1}" for p in places]
    return ", ".join(titles[:20]) + ", ..." * (len(titles) > 20)
