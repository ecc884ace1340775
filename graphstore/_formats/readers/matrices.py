"""A matrix, from whatever table it was read as, turned into a table of edges."""

from collections.abc import Iterator, Sequence
from itertools import chain

from graphstore._common.messages import count, quoted
from graphstore._formats import arrow
from graphstore._formats.readers.line_formats import Entry, table_of
from graphstore._formats.table import SAMPLE_ROWS, BadRow, InputTable, ReadOptions
from graphstore._formats.text import vocabulary
from graphstore._formats.text.vocabulary import is_missing, is_number
from graphstore.errors import LoadError, UsageError


def edges_of(table: InputTable, label: str, options: ReadOptions) -> InputTable:
    """The same table, unless it is a matrix. One with no labels could be edges, so it raises."""
    is_asked = (options.input_format or "").casefold() == "matrix" or options.no_edge is not None
    if table.fixed_ends or options.end_names:
        if is_asked:
            raise UsageError(
                "`no_edge=` and `input_format='matrix'` are for a table that is a matrix"
            )
        return table
    labels = _labels(table, options.no_edge, is_asked)
    if labels is None and not is_asked:
        if _is_bare_matrix(table):
            raise LoadError(
                f"{label} looks like an adjacency matrix; `input_format='matrix'` reads it as one, "
                "and `no_edge=` names the number that stands for no edge. If it does list edges, "
                "name the ends with `source_col=` and `target_col=`"
            )
        return table
    return _MatrixReader(table, label, labels, options.no_edge).edges()


def _labels(table: InputTable, no_edge: object, is_asked: bool) -> list[str] | None:
    """The columns' names, if they come again as the first cells of the rows."""
    rows = list(table.sample)
    corner, *names = table.columns if table.named or not rows else map(str, rows.pop(0))
    starts = [str(row[0]) for row in rows]
    cells = [cell for row in rows for cell in row[1:] if not _is_mark(cell, no_edge)]
    if len(names) < 2 or len(set(starts)) < len(starts) or set(starts).isdisjoint(names):
        return None
    if is_number(corner) and names != [str(place + 1) for place in range(len(names))]:
        return None  # The first row and column of any symmetric matrix are alike.
    if (
        names in (["0", "1"], ["0", "1", "2"]) and not is_asked
    ):  # Or else edges, as pandas has them.
        is_square = len(rows) == len(names) and _has_empty_diagonal([row[1:] for row in rows])
        return names if is_square else None
    if vocabulary.folded(corner) in vocabulary.SOURCE_NAMES and all(map(is_number, cells)):
        return names  # A pivot table, which has only the rows and the columns that it needs.
    is_whole = (
        len(rows) == len([*filter(None, names)]) or len(names) >= SAMPLE_ROWS or len(starts) > 2
    )
    is_numeric = sum(map(is_number, cells)) >= len(cells) / 3
    fits = len(set(starts) & set(names)) > len(starts) / 2 and len(rows) <= len(names) + 1
    return names if fits and is_whole and is_numeric and len(names) > 1 + bool(corner) else None


def _has_empty_diagonal(rows: Sequence[Sequence[object]]) -> bool:
    return all(_is_mark(row[place], 0) for place, row in enumerate(rows))


def _names_only_rows(table: InputTable) -> bool:
    rows, size = table.sample, len(table.columns) - 1
    is_square = not table.named and size > 2 and len(rows) == size
    return is_square and not is_number(rows[0][0]) and _has_empty_diagonal([r[1:] for r in rows])


def _is_bare_matrix(table: InputTable) -> bool:
    rows, size = [[str(cell) for cell in row] for row in table.sample], len(table.columns)
    if size < 3 or len(rows) != min(size, SAMPLE_ROWS):
        return _names_only_rows(table)
    if table.named:
        return (size > 3 or table.columns == ["0", "1", "2"]) and _has_empty_diagonal(rows)
    diagonal = {row[place] for place, row in enumerate(rows)}
    is_symmetric = all(row[at] == rows[at][p] for p, row in enumerate(rows) for at in range(p))
    is_numeric = all(is_number(cell) or is_missing(cell) for row in rows for cell in row)
    return size > 3 and is_numeric and (len(diagonal) == 1 or is_symmetric or size > 6)


def _is_mark(cell: object, no_edge: object) -> bool:
    if is_missing(cell) or no_edge is None:
        return is_missing(cell)
    try:
        return str(cell) == str(no_edge) or float(str(cell)) == float(str(no_edge))
    except ValueError:
        return False


class _MatrixReader:
    """With no `labels`, the nodes are the columns' names, or else are numbered from 1."""

    def __init__(
        self, table: InputTable, label: str, labels: list[str] | None, no_edge: object
    ) -> None:
        self._table, self._label, self._no_edge = table, label, no_edge
        self._is_labelled, self._names = labels is not None, labels or table.columns
        self._has_heading, self._zeros = self._is_labelled and not table.named, 0
        if labels is None and _names_only_rows(table):
            self._is_labelled, self._names = True, [str(row[0]) for row in table.sample]
        corner = table.sample[0][0] if self._has_heading else table.columns[0]
        self._is_pivot = vocabulary.folded(str(corner)) in vocabulary.SOURCE_NAMES

    def edges(self) -> InputTable:
        given = self._table
        table = table_of("matrix", ["source", "target", "weight"], self._entries())
        table.nodes, table.notes = [(name, {}) for name in self._names if name], given.notes
        table.remedy = "`no_edge=` names a mark that stands for no edge"
        table.unit, table.sheet, table.separator = given.unit, given.sheet, given.separator
        return table

    def _entries(self) -> Iterator[Entry]:
        names, seen = self._names, set[str]()
        for line, cells in self._rows():
            if isinstance(cells, BadRow):
                yield cells
                continue
            source = (
                str(cells[0]) if self._is_labelled else (*names, "")[min(len(seen), len(names))]
            )
            if source in seen or not (source in names or self._is_pivot):
                raise LoadError(
                    f"{self._label}, {self._table.unit} {line}: a square matrix has one row for "
                    f"each of its {len(names):,} columns, and {quoted(source, 40)} is none of them"
                )
            seen.add(source)
            for target, cell in zip(names, cells[self._is_labelled :], strict=True):
                is_zero = _is_mark(cell, 0) and not is_missing(cell)
                if not (_is_mark(cell, self._no_edge) or (is_zero and source == target)):
                    self._zeros += is_zero
                    yield line, (source, target, cell)
        self._finish(seen)

    def _rows(self) -> Iterator[tuple[int, Sequence[object] | BadRow]]:
        table, has_heading = self._table, self._has_heading
        for batch in table.batches(range(len(table.columns))):
            rows = zip(*map(arrow.as_list, batch.columns.values()), strict=True)
            good = zip(batch.lines, rows, strict=True)
            if has_heading and next(good, None):
                has_heading = False
            yield from chain(((row.line, row) for row in batch.bad), good)

    def _finish(self, seen: set[str]) -> None:
        missing = [name for name in self._names if name and name not in seen]
        if missing and not self._is_pivot:
            raise LoadError(
                f"{self._label} is no square matrix: it has no row {quoted(missing[0])}"
            )
        if self._zeros:
            self._table.note(
                f"{count(self._zeros, 'zero')} are read as edges that weigh nothing; "
                "`no_edge='0'` leaves them out"
            )
