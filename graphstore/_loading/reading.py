"""The first pass of a load: every row is checked and staged, and nothing is written."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from graphstore._common.messages import Progress, count, quoted
from graphstore._formats import arrow
from graphstore._formats.readers import matrices
from graphstore._formats.table import BadRow, Batch, bad_line
from graphstore._formats.text import vocabulary
from graphstore._graphs.attributes import Attributes
from graphstore._graphs.load_summary import LoadSummary
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array, objects
from graphstore._loading import columns
from graphstore._loading.attributes import AttributeTypes, as_plain
from graphstore._loading.directions import GEPHI, one_way_weights
from graphstore._loading.inputs import Input
from graphstore._loading.keys import Keys, read_keys
from graphstore._loading.names import NameReader, names_at
from graphstore._loading.options import LoadOptions
from graphstore._loading.staging import (
    BACKWARD,
    BOTH_IF_MIXED,
    BOTH_WAYS,
    FORWARD,
    StagingArea,
    locations_of,
)
from graphstore._loading.weights import WeightReader
from graphstore._storage.bulk.spool import Spool, Ticket
from graphstore._storage.ingest.attribute_block import AttributeBlock
from graphstore.errors import LoadError

MAX_LONE_NODES = 10_000_000  # Of those that a file only declares by their number.

_PYTHON_OBJECTS = ("edges", "graph", "networkx", "igraph")


@dataclass
class InputReader:
    """What is `stored` describes the names and the keys of the graph that is appended to."""

    options: LoadOptions
    stored_type: str | None
    stored_key_type: str | None
    stored_key_name: str | None
    summary: LoadSummary
    spool: Spool
    progress: Progress
    inputs: list[tuple[str, str, str]] = field(default_factory=list)  # Name, label and unit.
    directions: set[bool] = field(default_factory=set)
    rules: set[str] = field(default_factory=set)
    lacks_weights: bool = False
    keeps_rows: bool = False  # An input has attributes that are kept unasked.
    doubtful_header: bool = False  # Of the first input.
    skipped: list[list[Ticket]] = field(default_factory=list)  # Locations and reasons.
    node_data: list[tuple[Array, AttributeBlock]] = field(default_factory=list)  # By number.
    graph_data: Attributes = field(default_factory=dict)
    weight_name: str | None = None  # Of the first input that names its weights.
    key_name: str | None = None
    keys: Keys = field(default_factory=Keys)
    edge_attributes: AttributeTypes = field(default_factory=AttributeTypes)
    node_attributes: AttributeTypes = field(default_factory=AttributeTypes)

    def __post_init__(self) -> None:
        self.staging = StagingArea(self.spool)

    def read_edges(self, given: Input) -> None:
        table = given.table = matrices.edges_of(given.table, given.label, self.options.for_edges())
        before, self.keeps_rows = self.summary.rows, self.keeps_rows or bool(table.always_kept)
        self.inputs.append((given.name, given.label, table.unit))
        self.doubtful_header |= table.doubtful_header and len(self.inputs) == 1
        chosen = columns.choose(table, given.label, self._with_known_key(given))
        if chosen.weight is None and not self.options.unweighted:
            self.lacks_weights = True
        names = self._name_reader(given)
        weights = WeightReader(table, given.label, self.options.decimal)
        for batch in given.batches(chosen.wanted, self.progress):
            self._stage(given, chosen, batch, names, weights)
        if self.summary.rows == before and table.format in ("sql", "text"):
            table.note("it holds no edges")
        self._check_totals(given, chosen, self.summary.rows - before)
        if table.numbered is not None:
            numbers = buffers.from_numpy(np.arange(1, table.numbered + 1))
            self.staging.add_nodes(names.read(numbers, "node")[0], table.typed)
        if table.nodes:
            nodes, values = zip(*table.nodes, strict=True)
            batch = Batch({0: list(nodes)}, range(1, len(nodes) + 1))
            rows, comma = (row.items() for row in values), self._decimal_comma(given)
            self._stage_nodes(
                given, batch, 0, self.node_attributes.see_rows(rows, table.typed, comma)
            )
        self.graph_data |= as_plain(table.graph_data)
        if self.weight_name is None and chosen.weight is not None and table.named:
            name = table.columns[chosen.weight]
            self.weight_name = table.weight_name if name == "weight" else name
        if self.key_name is None and chosen.key is not None:
            self.key_name = (table.named and table.columns[chosen.key]) or "key"
        self.rules.add(table.duplicates)
        if table.directed is not None:
            self.directions.add(table.directed)
        self.summary.inputs.append(f"{given.described()}; {chosen.described(table)}")

    def read_nodes(self, given: Input) -> None:
        table = given.table
        self.inputs.append((given.name, given.label, table.unit))
        key = columns.choose_node(table, given.label, self.options.node_col)
        kept = columns.other_columns(table, [key])
        self.staging.flush()
        known, matched = len(self.staging.numbering), False
        for batch in given.batches([key, *kept], self.progress):
            named = [(table.columns[place], place) for place in kept]
            data = self._data(self.node_attributes, given, batch, named)
            numbers = self._stage_nodes(given, batch, key, data)
            matched |= bool((numbers < known).any())
        title = quoted(table.columns[key])
        self.graph_data = as_plain(table.graph_data) | self.graph_data
        if known and kept and given.source and not matched:
            table.note(
                f"no name in column {title} is the end of an edge; `node_col=` names another"
            )
        self.summary.inputs.append(f"{given.described()}; nodes from column {title}")

    def close(self, given: Input) -> None:
        if late := ", ".join(map(quoted, sorted(given.table.late_columns)[:10])):
            given.table.note(f"ignored what the first rows lack: {late}")
        for types in (self.edge_attributes, self.node_attributes):
            while types.notes:
                given.table.note(types.notes.pop(0))
        self.summary.passed_over += given.table.passed_over
        for note in given.table.notes:
            self.summary.add_note(f"{given.label}: {note}")

    def _with_known_key(self, given: Input) -> LoadOptions:
        """An append finds the keys in the column that the graph's came from."""
        name = self.stored_key_name
        if self.options.key_col is not None or name is None:
            return self.options
        if name.casefold() in map(str.casefold, given.table.columns):
            return replace(self.options, key_col=name)
        given.table.note("its rows get no keys, as the graph's have; `key_col=` names them")
        return self.options

    def _name_reader(self, given: Input) -> NameReader:
        follows = None if given.table.format in _PYTHON_OBJECTS else self.stored_type
        return NameReader(given.table, self.options.node_type or follows)

    def _stage(
        self,
        given: Input,
        chosen: columns.ChosenColumns,
        batch: Batch,
        names: NameReader,
        weight_reader: WeightReader,
    ) -> None:
        size, table = len(batch.lines), given.table
        sources, no_source = names.read(batch.columns[chosen.source], "source")
        targets, no_target = names.read(batch.columns[chosen.target], "target")
        rest, no_weight = self._weights_and_ways(given, chosen, batch, weight_reader)
        keys, no_key = None, dict[int, str]()
        if chosen.key is not None:
            follows = None if table.format in _PYTHON_OBJECTS else self.stored_key_type
            keys, no_key = read_keys(table, batch.columns[chosen.key], follows)
        bad = no_key | no_weight | no_target | no_source
        self.summary.rows += size + len(batch.bad)
        mostly_weights = len(no_weight.keys() - no_source.keys() - no_target.keys()) > size / 2
        mostly_weights &= any(
            "weight" in why and "missing" not in why for why in no_weight.values()
        )
        keywords = "`header=True`, " * table.doubtful_header + "`weight_col=` or `unweighted=True`"
        remedy = f"{keywords} may help" if mostly_weights else ""
        if no_weight.keys() == bad.keys() and not remedy and len(table.columns) > 3:
            remedy = f"`weight_col=` names another column, and {table.remedy}"
        self._reject(given, batch, bad, remedy if no_weight else "")
        rest["locations"] = self._locations(batch.lines)
        if chosen.kept or chosen.backward:
            kept = [(table.columns[place], place) for place in chosen.kept]
            rest["data"] = self._data(self.edge_attributes, given, batch, kept)
        if chosen.backward:
            kept = list(chosen.backward.items())
            rest["back_data"] = self._data(self.edge_attributes, given, batch, kept)
        if bad:
            good = np.setdiff1d(np.arange(size), list(bad))
            sources, targets = names_at(sources, good), names_at(targets, good)
            keys = None if keys is None else names_at(keys, good)
            rest = {name: column[good] for name, column in rest.items()}
        if keys is not None:
            rest["keys"] = self.keys.add(keys, table.typed)
        for name in rest.keys() & {"weights", "back_weights"}:
            self.staging.weight_type.see(rest[name], table.typed and chosen.weight is not None)
        self.staging.add(sources, targets, rest, table.typed)

    def _stage_nodes(self, given: Input, batch: Batch, key: int, data: AttributeBlock) -> Array:
        names, bad = self._name_reader(given).read(batch.columns[key], "node")
        self._reject(given, batch, bad)
        if bad:
            good = np.setdiff1d(np.arange(len(data)), list(bad))
            names, data = names_at(names, good), data[good]
        numbers = self.staging.add_nodes(names, given.table.typed)
        self.node_data.append((numbers, data))
        return numbers

    def _locations(self, lines: Sequence[int]) -> Array:
        """Of these lines in the input that is being read."""
        numbers = np.arange(lines.start, lines.stop) if isinstance(lines, range) else lines
        return locations_of(len(self.inputs) - 1, np.asarray(numbers, int))

    def _decimal_comma(self, given: Input) -> bool:
        usual = "," if given.table.separator == "semicolon" else "."
        return (self.options.decimal or usual) == ","

    def _data(
        self, types: AttributeTypes, given: Input, batch: Batch, kept: list[tuple[str, int]]
    ) -> AttributeBlock:
        named, comma = [(name, batch.columns[at]) for name, at in kept], self._decimal_comma(given)
        return types.see_columns(len(batch.lines), named, given.table.typed, comma)

    def _weights_and_ways(
        self, given: Input, chosen: columns.ChosenColumns, batch: Batch, reader: WeightReader
    ) -> tuple[dict[str, Any], dict[int, str]]:
        """Those columns of `StagedRows`, and what is wrong with each bad row."""
        ways, bad = self._ways(given, chosen, batch)
        found = {"weights": np.ones(len(batch.lines), np.int64), "ways": ways}
        if chosen.two_weights:
            forward, backward = (
                one_way_weights(reader, batch.columns[p]) for p in chosen.two_weights
            )
            found["ways"] = (forward[1] * FORWARD + backward[1] * BACKWARD).astype(np.int8)
            if chosen.weight is not None:
                found["weights"] = np.where(forward[1], forward[0], backward[0] * backward[1])
                found["back_weights"] = backward[0]
            if not found["ways"].all():
                given.table.note("a row whose two weights are both negative or empty is no edge")
            return found, backward[2] | forward[2]
        if chosen.weight is not None:
            found["weights"], no_weight = reader.read(batch.columns[chosen.weight])
            bad |= no_weight
        return found, bad

    def _ways(
        self, given: Input, chosen: columns.ChosenColumns, batch: Batch
    ) -> tuple[Array, dict[int, str]]:
        """In which directions each row goes, should the graph be directed."""
        table, marks = given.table, chosen.marks
        as_written = self.options.directed is not None and not table.mirrored
        if marks is None:
            both = table.directed is False and not as_written
            return np.full(len(batch.lines), BOTH_WAYS if both else FORWARD, np.int8), {}
        ways, bad = marks.read(batch.columns[marks.place], table.columns[marks.place])
        if marks.meanings is GEPHI or table.two_way_column is not None:
            self.directions.update(way == FORWARD for way in (FORWARD, BOTH_WAYS) if way in ways)
        if marks.meanings is GEPHI and as_written:
            ways[ways == BOTH_WAYS] = BOTH_IF_MIXED
        return ways, bad

    def _reject(self, given: Input, batch: Batch, bad: dict[int, str], remedy: str = "") -> None:
        if not (bad or batch.bad):
            return
        if not self.options.skip_bad_rows:
            bad = {row: bad[row] for row in sorted(bad)[:1]}
        rows = [BadRow(batch.lines[row], why, _text_of(batch, row)) for row, why in bad.items()]
        rows = sorted([*batch.bad, *rows])
        if not self.options.skip_bad_rows:
            error = bad_line(given.label, *rows[0], given.table.unit)
            remedy = remedy or given.table.remedy
            raise LoadError(f"{error}\nNothing was stored; {remedy}")
        self.summary.bad_rows += len(rows)
        locations = self._locations([row.line for row in rows])
        reasons = objects([f"bad row: {row.reason}: {quoted(row.text, 200)}" for row in rows])
        self.skipped.append(self.spool.put([locations, reasons]))

    def _check_totals(self, given: Input, chosen: columns.ChosenColumns, rows: int) -> None:
        table, label = given.table, given.label
        declared = rows if table.declared_rows is None else table.declared_rows
        if rows < declared:
            raise LoadError(
                f"{label} declares {count(declared, 'edge')} but holds {rows:,}; "
                "it may be truncated. Nothing was stored"
            )
        if rows > declared:
            table.note(f"it declares {count(declared, 'edge')} but holds {rows:,}")
        if (table.numbered or 0) > 2 * rows + MAX_LONE_NODES:
            raise LoadError(
                f"{label} declares {table.numbered:,} nodes for {count(rows, 'edge')}; "
                f"the limit is {MAX_LONE_NODES:,} nodes with no edge"
            )
        late = sorted(table.late_columns)
        weight = vocabulary.named_column(late, vocabulary.WEIGHT_NAMES)
        if weight is not None and chosen.weight is None and not self.options.unweighted:
            raise LoadError(
                f"{label} has {quoted(late[weight])} only in later rows; "
                "give every row one, or use `unweighted=True`"
            )


def _text_of(batch: Batch, row: int) -> str:
    if batch.text_of:
        return batch.text_of(row)
    cells = (arrow.as_list(column[row : row + 1])[0] for column in batch.columns.values())
    return ", ".join(quoted(cell, 40) for cell in cells)
