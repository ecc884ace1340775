"""What `networkx.write_edgelist` writes by default: two nodes and a Python dictionary."""

import ast
import re
from collections.abc import Iterator, Sequence

from graphstore._formats.table import SAMPLE_ROWS, BadRow, Batch, InputTable, ReadOptions, in_chunks
from graphstore._formats.text.source import InputFile

_ROW = re.compile(r"([^\s,]+)[ \t,]([^\s,]+)[ \t,](\{(?:'.{0,10000})?\})\s*")


def _fields(text: str) -> tuple[str, str, dict[str, object]] | None:
    row = _ROW.fullmatch(text)
    try:
        data = row and ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", row.group(3)))
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
    if not row or not isinstance(data, dict):
        return None
    return row.group(1), row.group(2), {str(key): value for key, value in data.items()}


def recognises(source: InputFile) -> bool:
    return _fields(source.text.head.partition("\n")[0]) is not None


def read(source: InputFile, options: ReadOptions) -> InputTable:
    first_lines = source.text.head.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    head = list(filter(None, map(_fields, first_lines)))
    keys = list({key: None for *_, data in head for key in data})

    def cells(source: str, target: str, data: dict[str, object]) -> Sequence[object]:
        table.late_columns.update(data.keys() - keys)
        return source, target, *(data.get(key, 1 if key == "weight" else None) for key in keys)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        lines = (pair for pair in source.text.lines() if pair[1].strip()[:1] not in ("", "#"))
        for chunk in in_chunks(lines):
            parsed = [(line, text, _fields(text)) for line, text in chunk]
            good = [(line, cells(*fields)) for line, _, fields in parsed if fields]
            reason = "not two nodes and a dictionary"
            yield Batch(
                {place: [row[place] for _, row in good] for place in wanted},
                [line for line, _ in good],
                [BadRow(line, reason, text) for line, text, fields in parsed if not fields],
            )

    table = InputTable(
        "networkx-edgelist", ["source", "target", *keys], [], batches, fixed_ends=True
    )
    table.sample = [cells(*fields) for fields in head]
    return table
