"""The formats that can be written, and the writer of each."""

from collections.abc import Iterator
from pathlib import Path

from graphstore._common.messages import quoted
from graphstore._common.values import FilePath
from graphstore._formats.writers import geojson, text_writers
from graphstore._formats.writers.output import OutputTable
from graphstore.errors import UsageError

GRAPH_FORMATS = ("graphml", "gexf", "node-link", "dot")
_FORMATS = ("csv", "tsv", "jsonl", "json", "parquet", "geojson", *GRAPH_FORMATS)
_EXTENSIONS = {"ndjson": "jsonl", "pq": "parquet", "gv": "dot", "tab": "tsv"}


def format_for(path: FilePath | None, asked: str | None) -> str:
    """The format that was asked for, or else the extension's. An open file gets CSV."""
    extension = "csv" if path is None else Path(path).suffix.lower()[1:]
    format = asked or _EXTENSIONS.get(extension, extension)
    if format not in _FORMATS:
        raise UsageError(
            f"cannot write {quoted(asked or str(path))}; "
            f"the extension, or `format=`, is one of {', '.join(_FORMATS)}"
        )
    if format == "parquet" and path is None:
        raise UsageError("Parquet needs a file of its own; name one")
    return format


def write(output: OutputTable, path: Path, format: str, raw: bool) -> None:
    if format == "parquet":
        from graphstore._formats.writers.parquet_writer import parquet

        parquet(output, path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(text_of(output, format, raw))


def text_of(output: OutputTable, format: str, raw: bool) -> Iterator[str]:
    if format in ("csv", "tsv"):
        return text_writers.delimited(output, "," if format == "csv" else "\t", raw)
    if format == "geojson":
        return geojson.collection(output)
    if format in GRAPH_FORMATS:
        from graphstore._formats.writers import graph_writers

        return graph_writers.WRITERS[format](output)
    return (text_writers.json_list if format == "json" else text_writers.json_lines)(output)
