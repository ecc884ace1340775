"""Matrix Market's coordinate format, read as an adjacency matrix."""

import re
from collections.abc import Iterator

from graphstore._formats import arrow
from graphstore._formats.readers.numbered import COUNT, first_lines, table_below
from graphstore._formats.table import Batch, InputTable, ReadOptions, declared_nodes
from graphstore._formats.text.source import InputFile
from graphstore._kernels import buffers
from graphstore.errors import LoadError

_BANNER = re.compile(r"\s*%%?MatrixMarket\b(.*)", re.IGNORECASE)
_SUPPORTED = r"matrix coordinate (real|double|integer|pattern) (general|symmetric|skew-symmetric)"


def recognises(source: InputFile) -> bool:
    return bool(_BANNER.match(source.text.head))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    banner = _BANNER.match(source.text.head)
    kind = re.fullmatch(_SUPPORTED, " ".join(banner.group(1).lower().split()) if banner else "")
    if kind is None:
        raise LoadError(
            f"{source.label} must start as a sparse real matrix does: "
            "%%MatrixMarket matrix coordinate real|integer|pattern general|symmetric"
        )
    size_line = next(first_lines(source, "%"), None)
    size = size_line and re.fullmatch(f"{COUNT} {COUNT} {COUNT}", " ".join(size_line.cells))
    if not size_line or not size:
        raise LoadError(f"{source.label} lacks the size line: ROWS COLUMNS ENTRIES")
    height, width, entries = map(int, size.groups())
    if height != width:
        raise LoadError(
            f"{source.label} is {height:,} by {width:,}, and only a square matrix is a graph"
        )
    columns = ["source", "target", "weight"][: 2 if kind.group(1) == "pattern" else 3]
    table = table_below(source, "matrix-market", size_line, columns, "%")
    table.numbered, table.declared_rows = declared_nodes(source.label, height), entries
    table.directed, table.mirrored = kind.group(2) != "symmetric", True
    table.duplicates = "sum"  # As SciPy and MATLAB read repeated entries.
    if kind.group(2) == "skew-symmetric":
        table.declared_rows = 2 * entries
        table.rewrite_batches(_with_upper_half)
    return table


def _with_upper_half(batch: Batch) -> Iterator[Batch]:
    """A skew-symmetric file leaves out the entries that are the others' negatives."""
    mirrored = {**batch.columns, 0: batch.columns[1], 1: batch.columns[0]}
    if 2 in mirrored:
        cells = (str(cell).lstrip("+") for cell in arrow.as_list(mirrored[2]))
        mirrored[2] = buffers.from_texts(f"-{cell}".replace("--", "") for cell in cells)
    yield batch
    yield batch._replace(columns=mirrored)
