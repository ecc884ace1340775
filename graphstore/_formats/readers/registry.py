"""Which reader a file goes to."""

import re
from dataclasses import replace
from typing import Protocol

from graphstore._common.messages import quoted, suggestion
from graphstore._formats.readers import (
    adjacency,
    delimited,
    dimacs,
    gexf,
    gml,
    graphml,
    json_document,
    json_lines,
    konect,
    lgl,
    matrix_market,
    metis,
    networkx_edges,
    pajek,
    parquet,
    sif,
    tntp,
    unsupported,
    workbook,
)
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError, UsageError


class FormatModule(Protocol):
    """What the module of each format defines."""

    def recognises(self, source: InputFile) -> bool: ...
    def read(self, source: InputFile, options: ReadOptions) -> InputTable: ...


# Each in the order in which they are asked. The first look at bytes, and leave the file unread.
_BY_BYTES: dict[str, FormatModule] = {
    "parquet": parquet,
    "xlsx": workbook,
    "graphml": graphml,
    "gexf": gexf,
    "json": json_document,
}
_BY_TEXT: dict[str, FormatModule] = {
    "matrix-market": matrix_market,
    "konect": konect,
    "dimacs": dimacs,
    "tntp": tntp,
    "pajek": pajek,
    "gml": gml,
    "jsonl": json_lines,
    "networkx-edgelist": networkx_edges,
    "sif": sif,
    "lgl": lgl,
    "adjlist": adjacency,
    "metis": metis,
    "text": delimited,
}
FORMATS = _BY_BYTES | _BY_TEXT

# A matrix may come in any kind of table, so that name leaves the format to be recognised.
_ALIASES = {
    **dict.fromkeys(("mtx", "matrixmarket"), "matrix-market"),
    **dict.fromkeys(("geojson", "node-link"), "json"),
    "ndjson": "jsonl",
    "matrix": "",
}
_TEXT_ALIASES = {"csv": None, "tsv": "\t", "edgelist": None, "delimited": None}
# Content shows each of these, so the suffix only brings the better error message.
_BY_SUFFIX = {
    **dict.fromkeys((".parquet", ".pq"), "Parquet"),
    ".graphml": "GraphML",
    ".gexf": "GEXF",
    ".mtx": "Matrix Market",
    ".xlsx": "XLSX",
}


def read_table(source: InputFile, options: ReadOptions) -> InputTable:
    name = (options.input_format or "").casefold()
    if name in _TEXT_ALIASES:
        name, options = "text", replace(options, separator=options.separator or _TEXT_ALIASES[name])
    name = _ALIASES.get(name, name) or _recognised(source, options)
    if name not in FORMATS:
        raise UsageError(f"there is no input format {quoted(name)}{suggestion(name, FORMATS)}")
    if options.sheet is not None and name != "xlsx":
        raise UsageError(f"`sheet=` is for a workbook, which {source.label} is not")
    return FORMATS[name].read(source, options)


def _recognised(source: InputFile, options: ReadOptions) -> str:
    """By content first, then by extension."""
    is_said_to_be_text = options.separator or options.skip_lines or options.header is not None
    for name, module in _BY_BYTES.items():
        if module.recognises(source) and not (name == "json" and is_said_to_be_text):
            return name
    unsupported.refuse_by_bytes(source)
    if is_said_to_be_text:
        return "text"
    for name, module in _BY_TEXT.items():
        if module.recognises(source) and not (options.node_table and name in ("metis", "sif")):
            return name
    unsupported.refuse_by_text(source)
    if source.suffix in _BY_SUFFIX and not re.match(r".*[,;\t]", source.text.head):
        raise LoadError(
            f"{source.label} is not valid {_BY_SUFFIX[source.suffix]}, as its name says"
        )
    return "text"
