"""Writing a graph as GraphML or DOT, streamed. The libraries for these hold it all in memory."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from graphstore._messages import shown
from graphstore.errors import UsageError
from graphstore.formats.output import Output, as_text

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_TYPES = {bool: "boolean", int: "long", float: "double"}


def graphml(output: Output) -> Iterator[str]:
    assert output.nodes is not None
    weight = "double" if "real" in output.types[2] else "long"
    node_keys = _keys("n", (row[1] for row in output.nodes()))
    edge_keys = _keys("e", (row[3] for row in output.rows()) if output.json_columns else ())
    edge_keys["weight"] = "weight", weight
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, keys in (("node", node_keys), ("edge", edge_keys)):
        for name, (key, kind) in keys.items():
            yield f'<key id="{key}" for="{owner}" attr.name={_quoted(name)} attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if output.directed else "undirected"}">\n'
    for node, data in output.nodes():
        yield f"<node id={_quoted(node)}>{_data(node_keys, _fields(data))}</node>\n"
    for source, target, value, *rest in output.rows():
        data = _data(edge_keys, _fields(*rest) | {"weight": value})
        yield f"<edge source={_quoted(source)} target={_quoted(target)}>{data}</edge>\n"
    yield "</graph>\n</graphml>\n"


def dot(output: Output) -> Iterator[str]:
    assert output.nodes is not None
    kind, arrow = ("digraph", "->") if output.directed else ("graph", "--")
    yield f"{kind} {{\n"
    for node, _ in output.nodes():
        yield f"  {_dot_id(node)};\n"
    for source, target, value, *_ in output.rows():
        ends = f"{_dot_id(source)} {arrow} {_dot_id(target)}"
        yield f'  {ends} [weight="{value}", label="{value}"];\n'
    yield "}\n"


def _dot_id(node: Any) -> str:
    """Graphviz shows a doubled backslash as one, and would read a single one as an escape."""
    return '"' + as_text(node).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _fields(data: str | None = None) -> dict[str, Any]:
    return {name: value for name, value in json.loads(data or "{}").items() if value is not None}


def _keys(prefix: str, data: Iterable[str | None]) -> dict[str, tuple[str, str]]:
    """For each attribute, an id and the one type that holds all its values."""
    seen: dict[str, set[str]] = {}
    for fields in map(_fields, filter(None, data)):
        for name, value in fields.items():
            seen.setdefault(name, set()).add(_XML_TYPES.get(type(value), "string"))

    def common(kinds: Sequence[str]) -> str:
        return kinds[0] if len(kinds) == 1 or kinds == ["double", "long"] else "string"

    return {name: (f"{prefix}{n}", common(sorted(seen[name]))) for n, name in enumerate(seen)}


def _data(keys: dict[str, tuple[str, str]], fields: dict[str, Any]) -> str:
    texts = {name: v if isinstance(v, str) else json.dumps(v) for name, v in fields.items()}
    escaped = {name: escape(_checked(text), {"\r": "&#13;"}) for name, text in texts.items()}
    return "".join(f'<data key="{keys[name][0]}">{text}</data>' for name, text in escaped.items())


def _quoted(value: Any) -> str:
    return quoteattr(_checked(as_text(value)))


def _checked(text: str) -> str:
    if _NOT_XML.search(text):
        raise UsageError(f"XML cannot hold a character of {shown(text)}; use Parquet or JSON Lines")
    return text
