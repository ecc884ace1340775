"""Reading rows of separated cells in bulk.

Arrow parses each block that is provably plain. Any other block is halved until its odd lines are
in a piece small enough for `records`, so both ways give the same cells and exact line numbers.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from graphstore._common.messages import count
from graphstore._formats import arrow
from graphstore._formats.table import BadRow, Batch, Column, InputTable
from graphstore._formats.text.decoding import MAX_LINE, as_block, as_text, count_lines
from graphstore._formats.text.records import BLANKS, TRIMMED, Record, records
from graphstore._kernels import buffers
from graphstore.errors import LoadError

SMALL_PIECE_BYTES = 1 << 15
_ESCAPED = r"^'('*[=+\-@\t\r])"


@dataclass
class Dialect:
    """Below a `header`, a comment with every field is data. `unescape` undoes an export's guard."""

    separator: str
    width: int
    comments: str = "#%"
    header: Sequence[str] | None = None
    unescape: bool = False


class RowReader:
    def __init__(
        self, label: str, table: InputTable, dialect: Dialect, wanted: Sequence[int]
    ) -> None:
        self._label, self._table, self._dialect, self._wanted = label, table, dialect, wanted
        self._line, self._unfinished = 1, b""

    def batches(self, blocks: Iterable[bytes], line: int) -> Iterator[Batch]:
        self._line = line
        for block in blocks:
            yield from self._read(block)
        yield self._read_by_record(self._unfinished, final=True)

    def _read(self, piece: bytes) -> Iterator[Batch]:
        if len(self._unfinished) > MAX_LINE:
            raise LoadError(f"{self._label}, line {self._line}: a quote is never closed")
        batch = None if self._unfinished else self._read_with_arrow(piece)
        middle = piece.find(b"\n", len(piece) // 2) + 1
        if batch is not None:
            yield batch
        elif len(piece) > max(SMALL_PIECE_BYTES, len(self._unfinished)) and middle < len(piece):
            yield from self._read(piece[:middle])
            yield from self._read(piece[middle:])
        else:
            yield self._read_by_record(self._unfinished + piece, final=False)

    def _read_with_arrow(self, piece: bytes) -> Batch | None:
        plain, separator = self._as_plain_csv(piece), self._dialect.separator
        if plain is None:
            return None
        names = [str(place) for place in range(self._dialect.width)]
        wanted = [names[place] for place in self._wanted]
        try:
            parsed = csv.read_csv(
                pa.py_buffer(plain),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(plain) + 1),
                csv.ParseOptions(delimiter=separator),
                csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, pa.string()),
                    include_columns=wanted,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if not len(parsed) or len(parsed) != count_lines(piece):
            return None
        columns = [arrow.unchunked(column) for column in parsed.columns]
        padding = TRIMMED.replace(separator, "")
        if b'"' not in plain and any(sign.encode()[-1:] in plain for sign in padding):
            columns = [pc.utf8_trim(column, TRIMMED) for column in columns]
        if not np.diff(buffers.raw_text(columns[0])[0]).all() or self._has_header(columns[0]):
            return None
        lines = range(self._line, self._line + len(parsed))
        self._line = lines.stop
        split: list[bytes] = []

        def text_of(row: int) -> str:
            if not split:
                split.extend(piece.splitlines())
            return as_text(split[row])

        return Batch(self._unescaped(columns, b"'" in piece), lines, (), text_of)

    def _as_plain_csv(self, piece: bytes) -> bytes | None:
        """The piece with a one-byte separator, if each line is a row that Arrow reads rightly."""
        dialect = self._dialect
        separator = dialect.separator
        if b"\0" in piece or not separator.isascii():
            return None
        if b"\r" in piece and piece.count(b"\r") != piece.count(b"\r\n"):
            return None
        if not piece.isascii():
            try:
                text = piece.decode()
            except UnicodeDecodeError:
                return None
            if "\ufeff" in text or (separator == BLANKS and "\xa0" in text):
                return None
        marks = [mark for mark in dialect.comments if mark.encode() in piece]
        if marks and not dialect.header and _matches(piece, f"(?m)^[{TRIMMED}]*[{''.join(marks)}]"):
            return None
        if b'"' in piece:
            mixed = separator == BLANKS and b"\t" in piece
            tidy = not mixed and _matches(piece, _tidy_rows(separator))
            return piece if tidy else None
        return _squeezed(piece) if separator == BLANKS else piece

    def _has_header(self, column: pa.Array) -> bool:
        """Whether the header may come again, as it does where files were joined."""
        name = self._dialect.header[self._wanted[0]] if self._dialect.header else ""
        data = buffers.raw_text(column)[1]
        if not name or name.encode() not in data.tobytes():
            return False
        return bool(buffers.to_numpy(pc.is_in(column, buffers.from_texts([name]))).any())

    def _read_by_record(self, piece: bytes, final: bool) -> Batch:
        text, dialect = as_text(piece), self._dialect
        good: list[Record] = []
        bad, end = [], 0
        for record in records(
            text, dialect.separator, dialect.comments, line=self._line, final=final
        ):
            end, self._line = record.end, record.next_line
            cells = record.cells
            if not self._is_row(record):
                self._table.passed_over += 1
            elif record.error:
                bad.append(BadRow(record.line, record.error, record.text))
            elif len(cells) < dialect.width or any(cells[dialect.width :]):
                reason = f"{count(len(cells), 'field')} where {dialect.width} are expected"
                bad.append(BadRow(record.line, reason, record.text))
            else:
                good.append(record)
                if record.next_line > record.line + 1:
                    self._suspect_stray_quote(record)
        self._unfinished = as_block(text[end:])
        columns = [buffers.from_texts(row.cells[place] for row in good) for place in self._wanted]
        lines = [row.line for row in good]
        return Batch(self._unescaped(columns, "'" in text), lines, bad, lambda row: good[row].text)

    def _is_row(self, record: Record) -> bool:
        cells = record.cells
        full = len(cells) == self._dialect.width and not record.error
        if record.comment and not (full and self._dialect.header):
            if full and re.match(r"[#%]\w", cells[0]):
                self._table.note(
                    "a line that starts with # or % was taken for a comment, though it has every "
                    "field; below a header row it would be data"
                )
            return False
        if full and self._dialect.header and cells == list(self._dialect.header):
            self._table.note("the header row comes again further down, and was passed over")
            return False
        return bool(cells)

    def _suspect_stray_quote(self, record: Record) -> None:
        separator = self._dialect.separator
        if any(
            "\n" in cell and cell.count(separator) >= self._dialect.width - 1
            for cell in record.cells
        ):
            self._table.note(
                f"lines {record.line} to {record.next_line - 1} are one row, because a quoted cell "
                "spans them; check that the quote is meant"
            )

    def _unescaped(self, columns: list[pa.Array], has_apostrophes: bool) -> dict[int, Column]:
        if has_apostrophes and self._dialect.unescape:
            restored = [pc.replace_substring_regex(column, _ESCAPED, r"\1") for column in columns]
            if restored != columns:
                self._table.note(
                    "removed the apostrophe before cells that start like a formula; "
                    "`raw=True` keeps it"
                )
            columns = restored
        return dict(zip(self._wanted, columns, strict=True))


def _matches(piece: bytes, pattern: str) -> bool:
    return bool(pc.match_substring_regex(buffers.from_bytes([piece]), pattern)[0].as_py())


def _tidy_rows(separator: str) -> str:
    """Matches lines whose cells are each wholly quoted, or bare and in no need of trimming."""
    mark = f"\\x{ord(separator):02x}"
    inner, edge = f'[^"\\r\\n{mark}]', f'[^"\\r\\n{mark}{TRIMMED}]'
    cell = f'(?:"(?:[^"\\r\\n]|"")*"|{edge}(?:{inner}*{edge})?){"" if separator == BLANKS else "?"}'
    return f"^(?:{cell}(?:{mark}{cell})*\\r?\\n)*$"


def _squeezed(piece: bytes) -> bytes:
    """The same lines with one space between cells, and none around them."""
    data = np.frombuffer(piece.replace(b"\t", b" "), np.uint8)
    space = data == ord(" ")
    gap = space | (data == ord("\n")) | (data == ord("\r"))
    needless = space[:-1] & gap[1:]
    if needless.any():
        data = data[np.append(~needless, True)]
        space = data == ord(" ")
    needless = space & np.append(True, data[:-1] == ord("\n"))
    return (data[~needless] if needless.any() else data).tobytes()
