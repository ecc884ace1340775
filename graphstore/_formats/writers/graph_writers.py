"""Writing a graph as GraphML, GEXF, node-link JSON or DOT. Libraries would hold it in memory."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from graphstore._common.messages import quoted
from graphstore._formats.writers.output import OutputTable, as_text, beside, plain
from graphstore.errors import UsageError

_Fields: TypeAlias = dict[str, Any]

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_TYPES = {bool: "boolean", int: "long", float: "double"}


def graphml(output: OutputTable) -> Iterator[str]:
    """A graph from OSMnx, which is known by its `crs`, is written as OSMnx reads it."""
    assert output.nodes is not None
    nodes, for_osmnx = output.nodes, "crs" in output.graph_data
    edges = partial(_osmnx_edges if for_osmnx else _edges, output)
    written: Callable[[_Fields], _Fields] = _as_python_text if for_osmnx else lambda fields: fields
    keys = {
        "graph": _keys("g", [written(output.graph_data)]),
        "node": _keys("n", (written(_fields(data)) for _, data in nodes())),
        "edge": {},
    }
    if output.json_columns or for_osmnx:
        keys["edge"] = _keys("e", (written(fields) for *_, fields in edges()))
    if not for_osmnx:
        keys["edge"]["weight"] = "weight", "double" if "real" in output.types[2] else "long"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner in keys:
        for name, (key, kind) in keys[owner].items():
            yield f'<key id="{key}" for="{owner}" attr.name={_quoted(name)} attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if output.directed else "undirected"}">'
    yield f"{_data(keys['graph'], written(output.graph_data))}\n"
    for node, data in nodes():
        yield f"<node id={_quoted(node)}>{_data(keys['node'], written(_fields(data)))}</node>\n"
    for source, target, fields in edges():
        data = _data(keys["edge"], written(fields))
        yield f"<edge source={_quoted(source)} target={_quoted(target)}>{data}</edge>\n"
    yield "</graph>\n</graphml>\n"


def _edges(output: OutputTable) -> Iterator[tuple[object, object, _Fields]]:
    for source, target, weight, *data in output.rows():
        yield source, target, _fields(*data) | {"weight": weight}


def _osmnx_edges(output: OutputTable) -> Iterator[tuple[object, object, _Fields]]:
    """Each of the streets that were merged into an edge, with the weight under its own name."""
    name = output.weight_name or "weight"
    for source, target, edge in _edges(output):
        for street in edge.get("_rows", [edge]):
            fields = street | {name: street["weight"]}
            if name == "length":  # A load takes that for the weight unasked.
                del fields["weight"]
            yield source, target, fields


def _as_python_text(fields: _Fields) -> _Fields:
    """OSMnx takes only text, and reads lists and booleans from it as Python writes them."""
    return {name: str(value) for name, value in fields.items() if value is not None}


def gexf(output: OutputTable) -> Iterator[str]:
    assert output.nodes is not None
    nodes = output.nodes
    keys = {
        "node": _keys("n", (_without(_fields(data), "label") for _, data in nodes())),
        "edge": _keys("e", (_without(fields, "weight") for *_, fields in _edges(output))),
    }

    def values(owner: str, fields: _Fields) -> str:
        pairs = ((keys[owner][name][0], _as_xml_text(value)) for name, value in fields.items())
        listed = "".join(f'<attvalue for="{key}" value={_quoted(text)}/>' for key, text in pairs)
        return listed and f"<attvalues>{listed}</attvalues>"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'<graph defaultedgetype="{"directed" if output.directed else "undirected"}">\n'
    for owner in keys:
        yield f'<attributes class="{owner}">\n'
        for name, (key, kind) in keys[owner].items():
            yield f'<attribute id="{key}" title={_quoted(name)} type="{kind}"/>\n'
        yield "</attributes>\n"
    yield "<nodes>\n"
    for node, data in nodes():
        label = (fields := _fields(data)).pop("label", node)
        yield f"<node id={_quoted(node)} label={_quoted(label)}>{values('node', fields)}</node>\n"
    yield "</nodes>\n<edges>\n"
    for number, (source, target, fields) in enumerate(_edges(output)):
        ends, weight = f"source={_quoted(source)} target={_quoted(target)}", fields.pop("weight")
        yield f'<edge id="{number}" {ends} weight="{weight}">{values("edge", fields)}</edge>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def node_link(output: OutputTable) -> Iterator[str]:
    assert output.nodes is not None

    def listed(items: Iterable[_Fields]) -> Iterator[str]:
        return (f"{',' * bool(place)}\n{json.dumps(item)}" for place, item in enumerate(items))

    head = {"directed": bool(output.directed), "multigraph": False, "graph": output.graph_data}
    yield f'{json.dumps(head)[:-1]}, "nodes": ['
    yield from listed(beside({"id": plain(node)}, _fields(data)) for node, data in output.nodes())
    for name in ("links", "edges"):  # D3 looks for the first, and NetworkX from 3.6 for the second.
        yield f'\n], "{name}": ['
        edges = _edges(output)
        yield from listed(beside({"source": plain(u), "target": plain(v)}, f) for u, v, f in edges)
    yield "\n]}\n"


def _without(fields: _Fields, name: str) -> _Fields:
    return {other: value for other, value in fields.items() if other != name}


def _as_xml_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def dot(output: OutputTable) -> Iterator[str]:
    assert output.nodes is not None
    kind, arrow = ("digraph", "->") if output.directed else ("graph", "--")
    yield f"{kind} {{\n"
    for node, _ in output.nodes():
        yield f"  {_dot_id(node)};\n"
    for source, target, value, *_ in output.rows():
        ends = f"{_dot_id(source)} {arrow} {_dot_id(target)}"
        yield f'  {ends} [weight="{value}", label="{value}"];\n'
    yield "}\n"


WRITERS = {"graphml": graphml, "gexf": gexf, "node-link": node_link, "dot": dot}


def _dot_id(node: object) -> str:
    """Graphviz shows a doubled backslash as one, and would read a single one as an escape."""
    return '"' + as_text(node).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _fields(data: object = None) -> _Fields:
    stored = json.loads(data) if data and isinstance(data, str | bytes) else {}
    return {name: value for name, value in stored.items() if value is not None}


def _keys(prefix: str, owners: Iterable[_Fields]) -> dict[str, tuple[str, str]]:
    """For each attribute, an id and the one type that holds all its values."""
    seen: dict[str, set[str]] = {}
    for fields in owners:
        for name, value in fields.items():
            seen.setdefault(name, set()).add(_XML_TYPES.get(type(value), "string"))

    def common(kinds: Sequence[str]) -> str:
        return kinds[0] if len(kinds) == 1 or kinds == ["double", "long"] else "string"

    return {name: (f"{prefix}{n}", common(sorted(seen[name]))) for n, name in enumerate(seen)}


def _data(keys: dict[str, tuple[str, str]], fields: _Fields) -> str:
    texts = {name: _as_xml_text(value) for name, value in fields.items()}
    escaped = {name: escape(_checked(text), {"\r": "&#13;"}) for name, text in texts.items()}
    return "".join(f'<data key="{keys[name][0]}">{text}</data>' for name, text in escaped.items())


def _quoted(value: object) -> str:
    return quoteattr(_checked(as_text(value)))


def _checked(text: str) -> str:
    if _NOT_XML.search(text):
        raise UsageError(
            f"XML cannot hold a character of {quoted(text)}; use Parquet or JSON Lines"
        )
    return text
