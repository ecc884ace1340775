"""Choosing the columns that hold the ends, the weight and what else is kept."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from graphstore._common.messages import quoted, suggestion
from graphstore._formats.table import InputTable
from graphstore._formats.text import vocabulary
from graphstore._loading import directions
from graphstore._loading.directions import Marks
from graphstore._loading.ends import choose_ends, is_numeric, titles
from graphstore._loading.options import LoadOptions
from graphstore.errors import LoadError, UsageError


class ChosenColumns(NamedTuple):
    """Places in a table's row.

    `marks` or `two_weights` may say which ways a row goes. `backward` has the columns that the
    row from the target to the source keeps, by their names there.
    """

    source: int
    target: int
    weight: int | None
    key: int | None
    kept: list[int]
    marks: Marks | None = None
    two_weights: tuple[int, int] | None = None
    backward: dict[str, int] | None = None

    @property
    def directions(self) -> list[int]:
        return [*(self.marks or ())[:1], *(self.two_weights or ())[1:]]

    @property
    def wanted(self) -> list[int]:
        both = (*(self.two_weights or ()), *(self.backward or {}).values())
        places = (*self[:4], *self.kept, *self.directions, *both)
        return list(dict.fromkeys(place for place in places if place is not None))

    def described(self, table: InputTable) -> str:
        weight = "none (1 each)" if self.weight is None else titles(table, [self.weight])
        parts = [
            f"source {titles(table, [self.source])}",
            f"target {titles(table, [self.target])}",
            f"weight {weight}",
        ]
        groups = {
            "key": [] if self.key is None else [self.key],
            "two-way by": [place for place in self.directions if table.columns[place]],
            "kept": self.kept,
            "ignored": [place for place in range(len(table.columns)) if place not in self.wanted],
        }
        parts += [f"{verb} {titles(table, places)}" for verb, places in groups.items() if places]
        return "; ".join(parts)


def choose(table: InputTable, label: str, options: LoadOptions) -> ChosenColumns:
    def named(name: str | int | None, keyword: str) -> int | None:
        return None if name is None else find(table, label, name, keyword)

    key, weight = named(options.key_col, "`key_col=`"), named(options.weight_col, "`weight_col=`")
    given = named(options.source_col, "`source_col=`"), named(options.target_col, "`target_col=`")
    ends, numbering = choose_ends(table, label, *given, key)
    if weight in ends:
        raise UsageError("`weight_col=` names a column that holds the source or the target")
    asked = [*(find(table, label, name, "`keep=`") for name in options.keep), *table.always_kept]
    others = other_columns(table, [*ends, key])
    believed = [] if options.one_way_rows else [p for p in others if p not in (*asked, weight)]
    marks = _marks(table, others, believed, named(options.oneway_col, "`oneway_col=`"))
    reverse = directions.reverse_columns(table, believed)
    if marks and marks.meanings is directions.GEPHI:
        others.remove(marks.place)
    unfit = [*table.always_kept, numbering, marks and marks.place, *reverse.values()]
    candidates = [place for place in others if place not in unfit]
    if weight is None and (reverse or not options.unweighted):
        weight = _choose_weight(table, ends, candidates, reverse)
    two_weights = _two_weights(table, weight, reverse) if options.oneway_col is None else None
    _note_conventions(table, ends, options, bool(marks or two_weights), reverse)
    if not (two_weights or (marks and marks.meanings is not directions.GEPHI)):
        reverse = {}
    weight = None if options.unweighted else weight
    if options.keep_all:
        asked += [place for place in others if place not in (weight, *reverse.values())]
    kept = list(dict.fromkeys(asked))
    backward = _backward(table, kept, reverse, options.keep_all, weight)
    return ChosenColumns(*ends, weight, key, kept, marks, two_weights, backward)


def _marks(
    table: InputTable, others: list[int], believed: list[int], oneway: int | None
) -> Marks | None:
    if oneway is not None:
        return Marks(oneway, directions.ONEWAY)
    gephi = [place for place in others if vocabulary.folded(table.columns[place]) == "type"]
    return directions.marks_in(table, [*gephi, *believed])


def _two_weights(
    table: InputTable, weight: int | None, reverse: dict[str, int]
) -> tuple[int, int] | None:
    by_folded = {name.casefold(): place for name, place in reverse.items()}
    if weight is None or table.columns[weight].casefold() not in by_folded:
        return None
    return weight, by_folded[table.columns[weight].casefold()]


def _backward(
    table: InputTable, kept: list[int], reverse: dict[str, int], keep_all: bool, weight: int | None
) -> dict[str, int] | None:
    forward = {table.columns[place]: place for place in kept}
    spelled = {name.casefold(): name for name in table.columns}
    own = {spelled.get(name.casefold(), name): place for name, place in reverse.items()}
    weight_name = None if weight is None else table.columns[weight]
    own = {k: at for k, at in own.items() if k in forward or (keep_all and k != weight_name)}
    return forward | own if own else None


def other_columns(table: InputTable, taken: Sequence[int | None]) -> list[int]:
    """The places of the columns that are neither taken nor mere row numbers."""
    names = enumerate(table.columns)
    return [p for p, name in names if p not in taken and not vocabulary.is_row_number(name)]


def _note_conventions(
    table: InputTable,
    ends: tuple[int, int],
    options: LoadOptions,
    has_ways: bool,
    reverse: dict[str, int],
) -> None:
    """Say where Neo4j, pgRouting or OpenStreetMap would read the same columns otherwise."""
    spaces = {space for end in ends for space in re.findall(r"_ID\((.+)\)$", table.columns[end])}
    if len(spaces) == 2:
        table.note("its ends have different ID spaces, but equal ids become one node")
    if has_ways or options.one_way_rows or "reverse" in str([*options.keep, options.weight_col]):
        return
    unread = vocabulary.named_column(table.columns, ["dirflag", "isbidirectional", "directed"])
    if unread is not None and table.directed is None and not options.keeps_rows:
        table.note(f"each row is one edge, whatever its {quoted(table.columns[unread])}")
    if paired := [name for name in reverse if name in table.columns]:
        table.note(
            f"each row is one edge, since {quoted(table.columns[reverse[paired[0]]])} gives a way "
            f"back only where {quoted(paired[0])} is the weight"
        )
    oneway = vocabulary.named_column(table.columns, ["oneway"])
    if oneway is not None and options.directed is not False and table.directed is not False:
        table.note(
            f"each row is one edge, whatever its {quoted(table.columns[oneway])}; if a two-way "
            "street has just one row, `oneway_col=` names that column and adds the way back"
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


def _choose_weight(
    table: InputTable, ends: tuple[int, int], others: list[int], reverse: dict[str, int]
) -> int | None:
    names = [table.columns[place] for place in others]
    known = vocabulary.named_column(names, vocabulary.WEIGHT_NAMES)
    numeric = [place for place in others if is_numeric(table, place)]
    if known is not None:
        return others[known]
    if paired := [place for place in numeric if table.columns[place] in reverse]:
        return paired[0]
    if not table.named and others and max(ends) == 1:
        return others[0]
    is_code = others and (vocabulary.is_id(names[0]) or names[0].casefold().endswith("_type"))
    if len(others) == 1 and numeric and not is_code:
        return others[0]
    if numeric:
        table.note(
            "every edge weighs 1; `weight_col=` can name a numeric column: "
            + titles(table, numeric)
        )
    return None
