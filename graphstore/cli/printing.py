"""Rows and summaries on standard output."""

import io
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from graphstore.cli.options import Format
from graphstore.printing import format_rows, printable


def say(text: object) -> None:
    print("\n".join(map(printable, str(text).split("\n"))))


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[object]], format: Format, raw: bool = False
) -> None:
    standard_output().writelines(format_rows(columns, rows, format, raw=raw))


def print_outcome(summary: object, fields: Mapping[str, object], format: Format) -> None:
    """A summary for people, or one object for programs."""
    if format == Format.table:
        say(summary)
    else:
        one_object = Format.jsonl if format == Format.json else format
        print_rows(list(fields), [list(fields.values())], one_object)


def standard_output() -> TextIO:
    """Data goes to a pipe as it is, and to a terminal with its escape codes disarmed."""
    return _Terminal() if sys.stdout.isatty() else sys.stdout


class _Terminal(io.StringIO):
    def write(self, text: str) -> int:
        return sys.stdout.write(re.sub(r"[^\t\n]+", lambda part: printable(part.group()), text))
