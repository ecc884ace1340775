"""Rows and summaries on standard output."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from types import SimpleNamespace
from typing import Any

from graphstore._common.messages import printable
from graphstore._exporting.export import text_of
from graphstore._formats.writers.output import OutputTable, as_text, paged
from graphstore._formats.writers.text_writers import as_json
from graphstore.cli.options import Format

_WIDEST = 60  # A longer cell is printed whole, but does not widen its column.


def say(text: object) -> None:
    print("\n".join(map(printable, str(text).split("\n"))))


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], format: Format, raw: bool = False
) -> None:
    output = OutputTable(columns, lambda: paged(rows))
    texts = _table(output) if format == Format.table else text_of(output, format, raw)
    standard_output().writelines(texts)


def standard_output() -> Any:
    """Data goes to a pipe as it is, and to a terminal with its escape codes disarmed."""

    def writelines(texts: Iterable[str]) -> None:
        sys.stdout.writelines(re.sub(r"[^\t\n]+", lambda m: printable(m.group()), t) for t in texts)

    return SimpleNamespace(writelines=writelines) if sys.stdout.isatty() else sys.stdout


def print_outcome(summary: object, fields: Mapping[str, Any], format: Format) -> None:
    """A summary for people, or one object for programs."""
    if format == Format.table:
        say(summary)
    elif format in (Format.json, Format.jsonl):
        print(as_json(dict(fields)))
    else:
        print_rows(list(fields), [list(fields.values())], format)


def _table(output: OutputTable) -> Iterator[str]:
    """The first page sets the widths, so that any number of rows can stream."""
    pages = iter(output.pages())
    first = next(pages, [])
    columns = list(zip(output.columns, *first, strict=True))
    widths = [min(_WIDEST, max(_width(_text(cell)) for cell in column)) for column in columns]
    numeric = [{*map(type, c[1:])} - {type(None)} <= {int, float} for c in columns]

    def line(row: Sequence[Any]) -> str:
        cells = []
        for text, width, right in zip(map(_text, row), widths, numeric, strict=True):
            padding = " " * (width - _width(text))
            cells.append(padding + text if right else text + padding)
        return "  ".join(cells).rstrip(" ") + "\n"

    for page in chain([[output.columns, ["-" * width for width in widths]], first], pages):
        yield "".join(map(line, page))


def _text(cell: Any) -> str:
    return printable(as_text(cell))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
