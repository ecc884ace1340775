"""Rows in aligned columns, for people to read."""

from collections.abc import Iterator, Sequence
from itertools import chain

from graphstore._common.messages import printable
from graphstore._formats.writers.output import OutputTable, as_text

_WIDEST = 60  # A longer cell is printed whole, but does not widen its column.


def aligned(output: OutputTable) -> Iterator[str]:
    """The first page sets the widths, so that any number of rows can stream."""
    pages = iter(output.pages())
    first = next(pages, [])
    columns = list(zip(output.columns, *first, strict=True))
    widths = [min(_WIDEST, max(_width(_text(cell)) for cell in column)) for column in columns]
    numeric = [{*map(type, c[1:])} - {type(None)} <= {int, float} for c in columns]

    def line(row: Sequence[object]) -> str:
        cells = []
        for text, width, right in zip(map(_text, row), widths, numeric, strict=True):
            padding = " " * (width - _width(text))
            cells.append(padding + text if right else text + padding)
        return "  ".join(cells).rstrip(" ") + "\n"

    for page in chain([[output.columns, ["-" * width for width in widths]], first], pages):
        yield "".join(map(line, page))


def _text(cell: object) -> str:
    return printable(as_text(cell))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
