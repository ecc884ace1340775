"""Finding where the data of a text file starts: below titles, counts, comments and a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice, takewhile

from graphstore._common.messages import quoted
from graphstore._formats.table import ReadOptions
from graphstore._formats.text import separators, vocabulary
from graphstore._formats.text.records import BLANKS, Record, records
from graphstore._formats.text.vocabulary import end_columns, is_missing, is_number, is_numeric

_MOST_TITLES = 30


@dataclass
class TextLayout:
    """The data starts at the character `start` of the text, on line `line`."""

    separator: str
    start: int
    line: int
    width: int = 0
    header: list[str] | None = None
    names: list[str] | None = None  # From the header, or from a comment.
    sample: list[Sequence[str]] = field(default_factory=list)
    declared_rows: int | None = None
    is_ragged: bool = False  # Its rows have many lengths.
    notes: list[str] = field(default_factory=list)


def find_layout(text: str, options: ReadOptions) -> TextLayout:
    start, line = 0, 1
    for skipped in islice(re.finditer(r"\r*\n|\r", text), options.skip_lines):
        start, line = skipped.end(), line + 1
    separator = options.separator and separators.given_separator(options.separator)
    if hint := re.compile(r'"?sep=(.)"?\r?\n').match(text, start):  # Excel's own.
        separator, start, line = separator or hint.group(1), hint.end(), line + 1
    separator = separator or separators.find_separator(text, start, line, options.node_table)
    layout = TextLayout(separator, start, line)
    rows = separators.sample_of(text, start, line, separator)
    if rows:
        _LayoutFinder(text, layout, rows, options).run()
    return layout


class _LayoutFinder:
    def __init__(
        self, text: str, layout: TextLayout, rows: list[Record], options: ReadOptions
    ) -> None:
        self.text, self.layout, self.rows, self.options = text, layout, rows, options
        self.least = 1 if options.node_table else 2
        self.width = separators.usual_width(rows, self.least)[0]
        full = [row.cells for row in rows if len(row.cells) == self.width]
        lower = full[len(full) // 2 :]
        self.numeric = [p for p in range(self.width) if is_numeric([c[p] for c in lower], 0.8)]

    def run(self) -> None:
        layout, rows = self.layout, self.rows
        place = None if self.options.header is False else self._header_place()
        if place is None:
            first = next((p for p, row in enumerate(rows) if not self._is_title(p)), 0)
            self._pass_over(rows[:first], rows[first:])
            if self.options.header is not False:
                layout.names = self._names_in_comment(rows[first])
            if self.options.header and not layout.names:
                place = first
            else:
                rows = rows[first:]
        else:
            self._pass_over(rows[:place], rows[place + 1 :])
        if place is not None:
            header, rows = rows[place], rows[place + 1 :]
            layout.start, layout.line = header.end, header.next_line
            layout.header = layout.names = header.cells
            self._fit_header(rows)
        layout.is_ragged = not layout.names and len({len(row.cells) for row in self.rows}) > 2
        layout.sample = [row.cells for row in rows if len(row.cells) >= self.width]
        if self.width == 3 and not layout.names and not any(cells[2] for cells in layout.sample):
            self.width = 2  # Every row ends in a separator.
        layout.width = self.width
        if self.options.header is None and not layout.names and _starts_as_a_frame(layout.sample):
            layout.notes.append(
                "the first row, 0, 1, 2, was read as an edge; if pandas wrote it as the names of "
                "the columns, load with `header=True`"
            )

    def _fit_header(self, below: list[Record]) -> None:
        names = self.layout.names or []
        width = separators.usual_width(below, self.least)[0] if below else 0
        if width == len(names) + 1 and self._has_row_labels(below):
            names = self.layout.names = ["", *names]  # R names no column of row labels.
        while len(names) > max(width, self.least) and not names[-1]:
            names.pop()
        self.width = len(names)

    def _has_row_labels(self, below: list[Record]) -> bool:
        return [row.cells[0] for row in below] == [
            str(n) for n in range(1, len(below) + 1)
        ] and all(row.text.startswith('"') for row in below)

    def _header_place(self) -> int | None:
        candidates = range(min(len(self.rows), _MOST_TITLES))
        for place in candidates:
            if self._has_known_names(place) or self._is_a_frames_header(place):
                return place
            if not self._may_be_title(place):
                break
        first = next((place for place in candidates if not self._is_title(place)), 0)
        odd = list(takewhile(self._differs_in_type, candidates[first:]))
        # Several rows of text may be titles over weights, or just edges between named nodes.
        if not odd or (len(odd) > 1 and (len(odd) > 4 or max(self.numeric, default=0) < 2)):
            return None
        below = [row.cells for row in self.rows[odd[-1] + 1 :] if len(row.cells) == self.width]
        steady = any(is_numeric([cells[p] for cells in below], 0.8) for p in self.numeric)
        return odd[-1] if steady or not self.numeric else None

    def _has_known_names(self, place: int) -> bool:
        cells = self.rows[place].cells
        asked = {name.casefold() for name in self.options.column_names}
        if asked and asked <= {cell.casefold() for cell in cells} and not self._recurs(place):
            return True
        if self.options.node_table:
            known = vocabulary.named_column(cells, vocabulary.NODE_NAMES) is not None
            return known and not any(map(is_number, cells)) and len(cells) >= self.width - 1
        ends = end_columns(cells)
        if ends is None or (len(cells) <= 3 and any(map(is_number, cells))):
            return False
        if self.layout.separator == BLANKS and len(cells) > self.width:
            return False  # A title such as: Roads from 1990 to 2020
        return len(cells[ends[0]]) > 1 or len(cells) > 2 or not self._recurs(place)

    def _is_a_frames_header(self, place: int) -> bool:
        """As R and pandas write one: above row labels, or with the names that they make up."""
        row, below = self.rows[place], self.rows[place + 1 :]
        cells, numbers = row.cells, range(1, self.width + 1)
        if not below or self.options.node_table:
            return False
        if len(cells) == self.width - 1:
            return row.text.startswith('"') and self._has_row_labels(below)
        if not cells[0] and len(cells) == self.width > 2:
            labels = [other.cells[0] for other in below]
            counted = any(labels == [str(n + base) for n in range(len(labels))] for base in (0, 1))
            return all(cells[1:]) and (
                labels == cells[1 : len(labels) + 1] or (counted and not any(map(is_number, cells)))
            )
        made_up = [[f"{stem}{n}" for n in numbers] for stem in ("V", "X", "Var", "Column")]
        if self.width == 2 and not any(is_number(cell) for other in below for cell in other.cells):
            made_up.append(["0", "1"])
        return cells in made_up and not self._recurs(place)

    def _differs_in_type(self, place: int) -> bool:
        cells = self.rows[place].cells
        if len(cells) != self.width or place + 1 == len(self.rows):
            return False
        counted = [str(number) for number in range(self.width)]  # What pandas calls columns.
        if cells == ["", *counted[:-1]] or (cells == counted and not {0, 1} & {*self.numeric}):
            return self.width > 2
        names = [cells[p] for p in self.numeric if p or cells[p]]
        return (
            bool(names)
            and not any(is_number(name) or _is_failed_number(name) for name in names)
            and not self._recurs(place)
        )

    def _recurs(self, place: int) -> bool:
        """Whether this row's first cells are among the nodes below it."""
        nodes = {
            cell
            for row in self.rows[place + 1 :]
            if row.cells != self.rows[place].cells
            for cell in row.cells[: self.least]
        }
        return any(cell and cell in nodes for cell in self.rows[place].cells[: self.least])

    def _may_be_title(self, place: int) -> bool:
        """Whether this could be a title, if a header follows it."""
        row = self.rows[place]
        words = " " in row.text or self.layout.separator == BLANKS or len(row.cells) < self.width
        words = words or not row.cells[-1]
        return self._is_title(place) or (words and not self._recurs(place))

    def _is_title(self, place: int) -> bool:
        """Whether this is a title or a count, and not a row, be it a good one or a bad one."""
        row = self.rows[place]
        cells = [cell for cell in row.cells if cell]
        if row.error or self.options.node_table:
            return not row.error and len(cells) == 1 < self.width and " " in cells[0]
        if len(cells) < 2:
            return self.width > 1 and not (self._recurs(place) and not cells[0].isdigit())
        if len(row.cells) == self.width and all(row.cells[:2]) and len(cells) > 2:
            return False
        if self._declared_by([row], self.rows[place + 1 :]) is not None:
            return True
        if len(row.cells) == self.width or self._recurs(place):
            return False
        if self.layout.separator == BLANKS:
            wordy = len(cells) > self.width + 1 and any(map(str.isalpha, cells[3:]))
            weighed = any(map(is_number, cells[2 : max(self.width, 2) + 1])) and not wordy
            return not (all(map(is_number, cells[:2])) or weighed or self._is_like_nodes(cells))
        return any(" " in cell for cell in cells) and not any(map(is_number, cells[2:]))

    def _is_like_nodes(self, cells: list[str]) -> bool:
        """Whether two words are spelled as the names in the full rows are, and are no longer."""
        names = [
            name for row in self.rows if len(row.cells) == self.width for name in row.cells[:2]
        ]
        spellings, longest = set(map(_spelling, names)), max(map(len, names), default=0)
        return len(cells) == 2 and all(
            _spelling(c) in spellings and len(c) <= longest for c in cells
        )

    def _declared_by(self, counts: list[Record], below: list[Record]) -> int | None:
        """The m of lines that say "n m", if the rows below bear them out."""
        cells = [cell for row in counts for cell in row.cells if cell]
        if len(cells) != 2 or not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in cells):
            return None
        nodes, edges = map(int, cells)
        if len(counts) == 1 and (self.width == 2 or len(below) > edges):
            return None
        return edges if len({cell for row in below for cell in row.cells[:2]}) <= nodes else None

    def _pass_over(self, above: list[Record], below: list[Record]) -> None:
        layout = self.layout
        counts = [row for row in above if all(cell.isdigit() for cell in row.cells if cell)]
        layout.declared_rows = self._declared_by(counts, below)
        for row in above:
            layout.start, layout.line = row.end, row.next_line
            if row not in counts:
                layout.notes.append(
                    f"line {row.line} was taken for a title: {quoted(row.text.strip(), 60)}"
                )

    def _names_in_comment(self, first: Record) -> list[str] | None:
        """Names from a comment such as SNAP's "# FromNodeId ToNodeId"."""
        above = takewhile(lambda row: row.line < first.line, records(self.text, ",", "#%"))
        for comment in reversed([row.text for row in above if row.comment]):
            for text in (comment.lstrip("#% \t"), comment):
                for separator in (self.layout.separator, BLANKS, ","):
                    cells = next((row.cells for row in records(text, separator, "")), [])
                    if len(cells) == self.width and end_columns(cells):
                        return cells
        return None


def _starts_as_a_frame(rows: list[Sequence[str]]) -> bool:
    """With 0, 1, 2 above weights that all have a point, as the weight 2.0 would have had."""
    first, *below = rows or [()]
    return [*first] == ["0", "1", "2"] and bool(below) and all("." in cells[2] for cells in below)


def _spelling(name: str) -> str:
    """Its runs of capitals, small letters and digits: Aa0 for Road66."""
    kinds = (
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in name
    )
    return "".join(kind for kind, _ in groupby(kinds))


def _is_failed_number(cell: str) -> bool:
    return is_missing(cell) or bool(re.fullmatch(r"(?i)[-+]?inf(inity)?|[-+.]?\d.*|#.*[!?]", cell))
