"""One JSON document: a list of edges, a graph with nodes and links, or GeoJSON."""

import json
import re
from typing import Any

from graphstore._common.geography import DEGREES, is_in_degrees
from graphstore._formats.readers import geometry, node_link
from graphstore._formats.readers.documents import limited
from graphstore._formats.readers.records import from_rows, table_of_mappings
from graphstore._formats.table import MAX_COLUMNS, InputTable, ReadOptions
from graphstore._formats.text.decoding import marked_encoding
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_OPENING = re.compile(r'\[\s*[\[{\]]|\{\s*"')
_WHOLE_GRAPH = {"nodes", "links", "edges", "features", "elements", "adjacency", "objects"}
_UNKNOWN = "is JSON with no list of links, edges or features; save its edges as such a list"
_OTHERS = {
    "adjacency": "is NetworkX's adjacency JSON; write it with node_link_data",
    "elements": "is Cytoscape's or Overpass's JSON; export it as GraphML or GeoJSON",
    "objects": "is TopoJSON; convert it to GeoJSON, for example with topo2geo",
}


def recognises(source: InputFile) -> bool:
    """By its bytes, since its one line may be longer than a line of text may."""
    text = source.head.decode(marked_encoding(source.head) or "latin-1", errors="ignore")
    first, _, rest = text.lstrip("\ufeff \t\r\n").partition("\n")
    if not _OPENING.match(first + rest[:1000]):
        return False
    try:
        value = json.loads(first)
    except (ValueError, RecursionError):  # It goes on, or else it is a broken first line.
        lines = source.suffix in (".jsonl", ".ndjson") and first.startswith('{"')
        if first.rstrip().endswith("["):
            return True
        return not (lines or (first.startswith('{"') and re.match(r'\{".*\}\s*\n', f"{rest}\n")))
    if isinstance(value, dict):
        holds_many = (isinstance(value[key], list | dict) for key in value.keys() & _WHOLE_GRAPH)
        is_whole = any(holds_many) or isinstance(value.get("graph"), dict)
        is_whole |= source.suffix == ".json" and all(type(v) is list for v in value.values())
        return value.get("type") == "Feature" or (not rest.strip() and is_whole)
    # On a line of its own, [[1, 2], [3, 4]] can be an edge between two tuples.
    has_rows = len(value) > 3 or source.suffix == ".json" or not value or type(value[0]) is dict
    return not rest.strip() and has_rows and all(isinstance(row, list | dict) for row in value)


def read(source: InputFile, options: ReadOptions) -> InputTable:
    whole, label = _parsed(source, options), source.label
    if isinstance(whole, list):
        return _from_list(label, whole)
    if not isinstance(whole, dict):
        raise LoadError(f"{label} holds neither a list nor an object")
    if isinstance(whole.get("graph"), dict) and node_link.links_of(whole["graph"]) is not None:
        whole = whole["graph"]  # As the JSON Graph Format wraps it.
    if whole.get("type") in ("FeatureCollection", "Feature"):
        return _from_geojson(label, whole, options)
    if node_link.links_of(whole) is not None or (options.node_table and "nodes" in whole):
        try:
            return node_link.table_of(label, whole, options)
        except RecursionError:
            raise LoadError(f"{label} is nested too deeply") from None
    other = next((what for key, what in _OTHERS.items() if key in whole), None)
    raise LoadError(f"{label} {other or _UNKNOWN}")


def _parsed(source: InputFile, options: ReadOptions) -> Any:
    data = b"".join(limited(source))
    encoding = source.encoding or marked_encoding(data[:4096]) or "utf-8"
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
        if re.match(r'\s*\{[^\n]*"Feature"[^\n]*\}\s*\n\{', text):  # One feature to a line.
            features = [json.loads(line) for line in text.split("\n") if line.strip()]
            return {"type": "FeatureCollection", "features": features}
        return json.loads(text)
    except (UnicodeError, LookupError):
        raise LoadError(f"{source.label} is not {encoding}; `encoding=` names another") from None
    except json.JSONDecodeError as error:
        raise LoadError(f"{source.label}, line {error.lineno}: not JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise LoadError(f"{source.label} is nested too deeply, or has too long a number") from None


def _from_list(label: str, rows: list[Any]) -> InputTable:
    kind: Any = type(rows[0]) if rows else dict
    for number, row in enumerate(rows, 1):
        if type(row) is not kind or kind not in (dict, list) or len(row) > MAX_COLUMNS:
            raise LoadError(f"{label}, item {number}: expected all objects, or else all arrays")
        if kind is list and len(row) != len(rows[0]):
            raise LoadError(f"{label}, item {number}: its length is not that of the first")
    if kind is list:
        table = from_rows("json", [str(place + 1) for place in range(len(rows[0]))], rows)
    else:
        table = table_of_mappings(rows) if rows else from_rows("json", ["source", "target"], [])
    table.format, table.unit, table.named = "json", "item", kind is dict
    return table


def _from_geojson(label: str, whole: dict[str, Any], options: ReadOptions) -> InputTable:
    try:
        features = [
            (_properties(feature, options), feature.get("geometry"))
            for feature in ([whole] if whole["type"] == "Feature" else whole["features"])
        ]
        declared = str((whole.get("crs") or {}).get("properties", {}).get("name", DEGREES))
    except (TypeError, KeyError, AttributeError):
        raise LoadError(f"{label} is not valid GeoJSON: it must list features") from None
    system = DEGREES if is_in_degrees(declared) else declared
    return geometry.table_of("geojson", label, features, system, options)


def _properties(feature: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """A feature's own id counts as a property where one is needed."""
    fields: dict[str, Any] = feature.get("properties") or {}
    if "id" in feature and (options.node_table or "id" in options.column_names):
        return {"id": feature["id"]} | fields
    return fields if type(fields) is dict else {} | fields
