"""Columns that say which way a row goes: those of pgRouting, GTFS, GMNS, Gephi and OSM."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore._common.messages import quoted
from graphstore._formats import arrow
from graphstore._formats.table import Column, InputTable
from graphstore._formats.text import vocabulary
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array
from graphstore._loading.staging import BACKWARD, BOTH_WAYS, FORWARD
from graphstore._loading.weights import WeightReader

_REVERSE = re.compile(r"(?i)reverse[_ ](.+)")


def _by_truth(if_true: int, if_false: int, if_empty: int) -> dict[str, int]:
    truths = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), if_true)
    return truths | dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), if_false) | {"": if_empty}


# With the spellings of osm2pgrouting, which has 2 for no.
ONEWAY = _by_truth(FORWARD, BOTH_WAYS, BOTH_WAYS) | dict.fromkeys(("2", "unknown"), BOTH_WAYS)
ONEWAY |= dict.fromkeys(("-1", "-1.0", "reverse", "reversed"), BACKWARD)
GEPHI = {"directed": FORWARD, "undirected": BOTH_WAYS, "mutual": BOTH_WAYS, "": FORWARD}
_TWO_WAY = _by_truth(BOTH_WAYS, FORWARD, FORWARD)
_DIRECTED = _by_truth(FORWARD, BOTH_WAYS, FORWARD)
_BY_NAME = {"isbidirectional": _TWO_WAY, "directed": _DIRECTED, "type": GEPHI}


class Marks(NamedTuple):
    """The column at `place`, and the ways that each of its values stands for."""

    place: int
    meanings: Mapping[str, int]

    def read(self, column: Column, title: str) -> tuple[Array, dict[int, str]]:
        """Each row's ways, and what is wrong with each bad row."""
        if isinstance(column, list) or column.type != pa.string() or column.null_count:
            column = buffers.from_texts(map(_as_mark, arrow.as_list(column)))
        coded = pc.dictionary_encode(column)
        marks, codes = coded.dictionary.to_pylist(), buffers.to_numpy(coded.indices)
        ways = np.array([self.meanings.get(_as_mark(mark), 0) for mark in marks], np.int8)[codes]
        known = ", ".join(mark for mark in self.meanings if mark and "." not in mark)
        bad = {
            row: f"{quoted(title)} is {quoted(marks[codes[row]], 40)}, and none of {known}"
            for row in np.flatnonzero(ways == 0).tolist()
        }
        return ways, bad


def _as_mark(cell: object) -> str:
    return "" if vocabulary.is_missing(cell) else ascii(str(cell).strip().casefold())[1:-1]


def marks_in(table: InputTable, places: list[int]) -> Marks | None:
    """A column is believed only if its name is a known one, and its first values fit that."""
    if table.two_way_column is not None:
        return Marks(table.two_way_column, _TWO_WAY)
    for place in places:
        meanings = _BY_NAME.get(vocabulary.folded(table.columns[place]))
        values = {_as_mark(row[place]) for row in table.sample} - {""}
        if meanings is GEPHI and values and values <= GEPHI.keys():
            return Marks(place, GEPHI)
        if meanings not in (None, GEPHI) and table.directed is None and values & {*meanings}:
            return Marks(place, meanings)
    return None


def reverse_columns(table: InputTable, places: list[int]) -> dict[str, int]:
    """The place of each `reverse_X`, by its X. A graph's own attributes give no direction."""
    found = {at: _REVERSE.fullmatch(table.columns[at]) for at in places if table.directed is None}
    return {name[1]: at for at, name in found.items() if name}


def one_way_weights(reader: WeightReader, column: Column) -> tuple[Array, Array, dict[int, str]]:
    """The weights, a mask of the rows that go this way, and what is wrong with each bad one.

    Where there is a weight for each direction, one that is negative or empty stands for no row.
    """
    is_there = np.ones(len(column), bool)
    if isinstance(column, list):
        is_there = np.array(
            [not vocabulary.is_missing(cell) and cell == cell for cell in column], bool
        )
        column = [cell if there else 0 for cell, there in zip(column, is_there, strict=True)]
    elif column.null_count or column.type == pa.string():
        is_gap = pc.is_null(column, nan_is_null=True)
        if column.type == pa.string():
            is_gap = pc.or_(is_gap, pc.is_in(column, buffers.from_texts(["", "NA", "NULL", "\\N"])))
        is_there = ~buffers.to_numpy(is_gap)
        if not is_there.all():
            column = pc.if_else(is_gap, buffers.from_texts(["0"]).cast(column.type)[0], column)
    weights, bad = reader.read(column)
    return weights, is_there & (weights >= 0), bad
