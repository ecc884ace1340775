"""JSON Lines: an object, or an array, on each line."""

import json
import re
from collections.abc import Iterator, Sequence

from graphstore._formats.table import (
    MAX_COLUMNS,
    SAMPLE_ROWS,
    BadRow,
    Batch,
    InputTable,
    ReadOptions,
    in_chunks,
)
from graphstore._formats.text.decoding import UNDECODED
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_EXTENSIONS = (".jsonl", ".ndjson")
_LINES_SEARCHED_FOR_KEYS = 10_000
_MAX_NESTING = 100
_ABOVE = re.compile(r"(?:\s|(?:#|//).*)*+")  # Blank lines and comments.


def _fields(line: str) -> dict[str, object] | None:
    """An object's fields, an array's items by number, or None for anything else."""
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return None
    if UNDECODED.search(line) or (
        line.count("[") + line.count("{") > _MAX_NESTING and _too_deep(value)
    ):
        return None
    if isinstance(value, list):
        return {str(place): item for place, item in enumerate(value, 1)}
    return value if isinstance(value, dict) else None


def _too_deep(value: object) -> bool:
    level = [value]
    for _ in range(_MAX_NESTING):
        nested = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level = [item for items in nested for item in items]
    return bool(level)


def _first_line(source: InputFile) -> str:
    return _ABOVE.sub("", source.text.head[:1_000_000], 1).partition("\n")[0]


def recognises(source: InputFile) -> bool:
    first = _first_line(source)
    return first.startswith(("{", "[")) and (source.suffix in _EXTENSIONS or bool(_fields(first)))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    lines = source.text.head.split("\n", _LINES_SEARCHED_FOR_KEYS)[:_LINES_SEARCHED_FOR_KEYS]
    objects = [fields for line in lines if (fields := _fields(line))]
    keys = list({key: None for fields in objects for key in fields})
    if not 0 < len(keys) <= MAX_COLUMNS:
        raise LoadError(f"{source.label} has no line with a JSON object, or has too many keys")

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        known = set(keys)
        for chunk in in_chunks(source.text.lines()):
            parsed = [
                (line, text, _fields(text)) for line, text in chunk if not _ABOVE.fullmatch(text)
            ]
            table.passed_over += len(chunk) - len(parsed)
            good = [(line, text, fields) for line, text, fields in parsed if fields is not None]
            table.late_columns |= {key for *_, fields in good for key in fields} - known
            reason = f"not a JSON object of at most {_MAX_NESTING} levels"
            yield Batch(
                {place: [fields.get(keys[place]) for *_, fields in good] for place in wanted},
                [line for line, *_ in good],
                [BadRow(line, reason, text) for line, text, fields in parsed if fields is None],
                [text for _, text, _ in good].__getitem__,
            )

    sample = [[row.get(key) for key in keys] for row in objects[:SAMPLE_ROWS]]
    named = not _first_line(source).startswith("[")
    table = InputTable("jsonl", keys, sample, batches, named=named, typed=True)
    return table
