"""Splitting text into records, one at a time: slow, but it takes anything and counts lines."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from graphstore._formats.text.decoding import UNDECODED

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

TRIMMED = " \t\xa0"

_LINE = re.compile(r"\ufeff?([^\r\n]*)(?:\r*\n|\r|\Z)")
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"')


class Record(NamedTuple):
    """A blank line has no cells. `end` and `next_line` tell where the next record starts."""

    line: int
    text: str
    cells: list[str]
    comment: bool
    error: str | None
    end: int
    next_line: int


@cache
def _patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """Padding; an unquoted cell; and what ends a cell, with a group if another cell follows."""
    if separator == BLANKS:
        return (
            re.compile(r"[ \t]*"),
            re.compile(r"[^ \t\r\n]*"),
            re.compile(r"[ \t]*(?=[\r\n]|\Z)|([ \t]+)"),
        )
    mark, padding = re.escape(separator), f"[{TRIMMED.replace(separator, '')}]*"
    cell = f"[^{mark}\\r\\n]*"
    return (
        re.compile(padding),
        re.compile(cell),
        re.compile(rf"{padding}(?:(?=[\r\n]|\Z)|({mark}))"),
    )


def split(line: str, separator: str) -> list[str]:
    """The cells of a line with no quotes."""
    if separator == BLANKS:
        return [cell for cell in line.strip(TRIMMED).replace("\t", " ").split(" ") if cell]
    return [cell.strip(TRIMMED) for cell in line.split(separator)]


def records(
    text: str, separator: str, comments: str, *, start: int = 0, line: int = 1, final: bool = True
) -> Iterator[Record]:
    """Unless the text is `final`, stop before a record whose quote is still open at its end."""
    while start < len(text):
        match = _LINE.match(text, start)
        assert match is not None
        written, start = match.group(1), match.end()
        comment = written.lstrip(TRIMMED).startswith(tuple(comments))
        lines, error = 1, None
        if '"' not in written:
            cells = split(written, separator)
        else:
            stop = match.end(1) if comment else len(text)
            cells, end, error = _quoted_cells(text, match.start(1), stop, separator)
            if end < 0 and not final and not comment:
                return
            if end > match.end(1):
                written = text[match.start(1) : end]
                lines += len(re.findall(r"\r*\n|\r", written))
                start = next(_LINE.finditer(text, end)).end()
        if not written.isascii() and UNDECODED.search(written):
            error = "a byte is not UTF-8 (`encoding=` names another encoding)"
        elif "\0" in written and '"' not in written:
            error = "the line holds zero bytes, as a damaged file does"
        yield Record(
            line, written, cells if any(cells) else [], comment, error, start, line + lines
        )
        line += lines


def _quoted_cells(
    text: str, at: int, stop: int, separator: str
) -> tuple[list[str], int, str | None]:
    """The cells from `at`, where they end (-1 if a quote stays open), and any error."""
    padding, unquoted, ending = _patterns(separator)
    cells, first = [], at
    while True:
        at = next(padding.finditer(text, at, stop)).end()
        after = None
        if text.startswith('"', at):
            in_quotes = _QUOTED.match(text, at, stop)
            if in_quotes is None:
                return [text[at]], -1, "a quote is never closed"
            after = ending.match(text, in_quotes.end(), stop)
            if after:
                cells.append(in_quotes.group(1).replace('""', '"'))
            elif re.search(r"[\r\n]", in_quotes.group(1)):
                return [text[at]], first, "a quote is never closed"
        if after is None:  # Also a cell such as: "Weird Al" Yankovic
            cell = next(unquoted.finditer(text, at, stop))
            cells.append(cell.group().strip(TRIMMED))
            after = next(ending.finditer(text, cell.end(), stop))
        at = after.end()
        if not after.group(1):
            return cells, at, None
