"""Which reader a file goes to."""

import re
from dataclasses import replace
from typing import Protocol

from graphstore._common.messages import quoted, suggestion
from graphstore._formats.readers import (
    delimited,
    dimacs,
    gml,
    graphml,
    json_lines,
    konect,
    matrix_market,
    metis,
    networkx_edges,
    pajek,
    parquet,
)
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.decoding import marked_encoding
from graphstore._formats.text.source import WORKBOOK, InputFile
from graphstore.errors import LoadError, UsageError


class FormatModule(Protocol):
    """What the module of each format defines."""

    def recognises(self, source: InputFile) -> bool: ...
    def read(self, source: InputFile, options: ReadOptions) -> InputTable: ...


# In the order in which they are asked. The first two look at bytes, and the rest at text.
FORMATS: dict[str, FormatModule] = {
    "parquet": parquet,
    "graphml": graphml,
    "matrix-market": matrix_market,
    "konect": konect,
    "dimacs": dimacs,
    "pajek": pajek,
    "gml": gml,
    "jsonl": json_lines,
    "networkx-edgelist": networkx_edges,
    "metis": metis,
    "text": delimited,
}
_ALIASES = {"mtx": "matrix-market", "matrixmarket": "matrix-market", "ndjson": "jsonl"}
_TEXT_ALIASES = {"csv": None, "tsv": "\t", "edgelist": None, "delimited": None}
# Content shows each of these, so the suffix only brings the better error message.
_BY_SUFFIX = {".parquet": "parquet", ".pq": "parquet", ".graphml": "graphml", ".mtx": "mtx"}

_AS_CSV = "save its edges as CSV or GraphML, and load that"
_UNSUPPORTED_BYTES = {
    rb"\xd0\xcf\x11\xe0": WORKBOOK,
    rb"SQLite format 3\x00": (
        "is an SQLite database; open it as the store, and load its rows with `query=`"
    ),
    rb"(?s).{257}ustar": "is a tar archive; unpack it, and name the file with the edges",
    rb"7z\xbc\xaf|Rar!\x1a": "is an archive that cannot be read directly; unpack it first",
    rb"ARROW1\x00": "is an Arrow or Feather file; save it as Parquet, and load that",
    rb"\x80[\x02-\x05]": "is a pickle; unpickle it yourself, and give the object to store.load",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "is a document or a picture, not a list of edges",
}
_UNSUPPORTED_TEXT = {
    r"(?s)\s*<.{0,1000}<gexf": f"is GEXF; {_AS_CSV}",
    r"(?i)\s*<(\?xml|!doctype|html)": f"is XML or HTML, but not GraphML; {_AS_CSV}",
    r"\s*(strict\s+)?(di)?graph\b[^\n,;]*\{": f"is in Graphviz's DOT language; {_AS_CSV}",
    r'\s*(\[\s*[\[{]|\{\s*")': (
        "is one JSON document; write one edge to a line (JSON Lines), "
        "for example with: jq -c '.links[]?, .edges[]?, arrays[]'"
    ),
    r"nodedef>": f"is Gephi's GDF; {_AS_CSV}",
    r"version https://git-lfs": "is a Git LFS pointer; fetch the real file with `git lfs pull`",
}


def read_table(source: InputFile, options: ReadOptions) -> InputTable:
    name = (options.input_format or "").casefold()
    if name in _TEXT_ALIASES:
        name, options = "text", replace(options, separator=options.separator or _TEXT_ALIASES[name])
    name = name or _recognised(source, options)
    name = _ALIASES.get(name, name)
    if name not in FORMATS:
        raise UsageError(f"there is no input format {quoted(name)}{suggestion(name, FORMATS)}")
    return FORMATS[name].read(source, options)


def _recognised(source: InputFile, options: ReadOptions) -> str:
    """By content first, then by extension."""
    for name in ("parquet", "graphml"):
        if FORMATS[name].recognises(source):
            return name
    for magic, what in _UNSUPPORTED_BYTES.items():
        if re.match(magic, source.head):
            raise LoadError(f"{source.label} {what}")
    if source.head.count(0) > len(source.head) / 500 and not (
        options.encoding or marked_encoding(source.head)
    ):
        raise LoadError(
            f"{source.label} is not text, nor a format that graphstore reads; {_AS_CSV}"
        )
    if options.separator or options.skip_lines or options.header is not None:
        return "text"
    for name, module in FORMATS.items():
        if module.recognises(source) and not (options.node_table and name == "metis"):
            return name
    for pattern, what in _UNSUPPORTED_TEXT.items():
        if re.match(pattern, source.text.head[:10_000]):
            raise LoadError(f"{source.label} {what}")
    is_delimited = re.match(r".*[,;\t]", source.text.head)
    return "text" if is_delimited else _BY_SUFFIX.get(source.suffix, "text")
