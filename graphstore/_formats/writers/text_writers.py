"""Writing rows as CSV, TSV, JSON and JSON Lines."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from graphstore._common.messages import logger
from graphstore._formats.writers.output import OutputTable, as_text, plain

_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # With its apostrophes, so that `load` can undo ours.
_HARMLESS = re.compile(r"\w[\w.:/-]*+(?: +[\w.:/-]++|\n\w[\w.:/-]*+)*+")  # Lines of plain words.
_UNSAFE_IN_JSON = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*")|Infinity')


def delimited(output: OutputTable, separator: str, raw: bool = False) -> Iterator[str]:
    """Quotes protect whatever `load` would trim, or take for a comment or an empty cell."""
    needs_quotes = re.compile(f'[{separator}"\\r\\n\\x00]|^[#%\\s\ufeff]|[\\s\x1a]$|^$')
    guarded = False

    def cell(value: object) -> str:
        nonlocal guarded
        if value is None or type(value) in (int, float):
            return as_text(value)
        text = value if type(value) is str else as_text(value)
        if not raw and _FORMULA.match(text):
            text, guarded = f"'{text}", True
        return '"' + text.replace('"', '""') + '"' if needs_quotes.search(text) else text

    def texts(column: Sequence[Any]) -> Iterable[str]:
        kinds = set(map(type, column))
        if (
            kinds == {str}
            and _HARMLESS.fullmatch("\n".join(column))
            and "\n" not in "".join(column)
        ):
            return column
        return map(repr if kinds <= {int, float} else cell, column)

    for page in chain([[output.columns]], output.pages()):
        columns = map(texts, zip(*page, strict=True))
        yield "\n".join(map(separator.join, zip(*columns, strict=True))) + "\n"
    if guarded:
        logger.warning(
            "text that a spreadsheet would run as a formula got a leading apostrophe; "
            "`store.load()` removes it, and `raw=True` leaves it out"
        )


def json_lines(output: OutputTable) -> Iterator[str]:
    return ("".join(f"{line}\n" for line in page) for page in _objects(output))


def json_list(output: OutputTable) -> Iterator[str]:
    opening = "["
    for page in _objects(output):
        yield opening + ",\n ".join(page)
        opening = ",\n "
    yield "[]\n" if opening == "[" else "]\n"


_encode = json.JSONEncoder(ensure_ascii=False, default=plain, check_circular=False).encode


def as_json(value: object) -> str:
    """JSON that is safe on a terminal. Infinity, which JSON lacks, is written as SQLite does."""
    text = _encode(value)
    if "Infinity" in text:
        text = _INFINITY.sub(lambda match: match.group(1) or "9e999", text)
    return _UNSAFE_IN_JSON.sub(lambda match: f"\\u{ord(match.group()):04x}", text)


def _objects(output: OutputTable) -> Iterator[list[str]]:
    keys = _distinct(output.columns)
    for page in output.pages():
        objects = [dict(zip(keys, row, strict=True)) for row in page]
        for key in output.json_columns:
            for fields in objects:
                if (text := fields[key]) and isinstance(text, str | bytes):
                    fields[key] = json.loads(text)
        yield list(map(as_json, objects))


def _distinct(names: Sequence[str]) -> list[str]:
    """A query may name two columns alike, and an object would keep only one."""
    keys: list[str] = []
    for name in names:
        key, number = name, 1
        while key in keys:
            number += 1
            key = f"{name}_{number}"
        keys.append(key)
    return keys
