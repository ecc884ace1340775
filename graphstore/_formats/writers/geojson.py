"""GeoJSON, for maps. A shape is a list of points: one for a node, and more for a line."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from graphstore._common.geography import DEGREES
from graphstore._formats.writers.output import OutputTable, Shape, beside, plain

_LINE = re.compile(r"(?i)\s*(MULTI)?LINESTRING\b")
_UNKNOWN_PLANE = 'LOCAL_CS["unknown"]'


def collection(output: OutputTable) -> Iterator[str]:
    assert output.shape_of is not None
    yield f'{json.dumps(heading(output.system))[:-1]}, "features": ['
    for place, row in enumerate(output.rows()):
        own = dict(zip(output.columns, map(plain, row), strict=True))
        data = json.loads(str(own.pop("data", None) or "{}"))
        yield f"{',' * bool(place)}\n{json.dumps(feature(own, data, output.shape_of(row)))}"
    yield "\n]}\n"


def heading(system: str | None) -> dict[str, Any]:
    """The standard knows only longitudes and latitudes, but GIS programs read an older `crs`."""
    declared = {"crs": {"type": "name", "properties": {"name": system or _UNKNOWN_PLANE}}}
    return {"type": "FeatureCollection"} | ({} if system == DEGREES else declared)


def feature(own: dict[str, Any], attributes: Mapping[str, Any], shape: Shape) -> dict[str, Any]:
    geometry: dict[str, Any] | None = None
    if len(shape) > 1:
        geometry = {"type": "LineString", "coordinates": shape}
    elif shape:
        geometry = {"type": "Point", "coordinates": shape[0]}
    kept = {name: value for name, value in attributes.items() if name not in ("geometry", "_rows")}
    return {"type": "Feature", "properties": beside(own, kept), "geometry": geometry}


def point_at(point: Sequence[float]) -> Shape:
    return [] if math.isnan(point[0]) else [point]


def line_between(start: Sequence[float], end: Sequence[float], data: Mapping[str, Any]) -> Shape:
    """The row's own geometry, running from `start`, or else a straight line."""
    line = _stored_line(data.get("geometry"))
    if len(line) < 2:
        return [] if math.isnan(start[0] + end[0]) else [start, end]
    onward = math.dist(start, line[0]) + math.dist(end, line[-1])
    back = math.dist(start, line[-1]) + math.dist(end, line[0])
    return line[::-1] if back < onward else line


def joined(lines: Iterable[Shape]) -> Shape:
    whole: Shape = []
    for line in lines:
        whole += line[whole[-1:] == line[:1] :]
    return whole


def _stored_line(geometry: object) -> Shape:
    """From WKT, as OSMnx and our loads store it, or from a GeoJSON object."""
    points: Any = []
    if isinstance(geometry, str) and _LINE.match(geometry):
        points = [part.split() for part in re.sub(r"^[^(]*|[()]", "", geometry).split(",")]
    elif isinstance(geometry, dict) and geometry.get("type") == "LineString":
        points = geometry.get("coordinates")
    with suppress(TypeError, ValueError, LookupError):
        line: Shape = [[float(point[0]), float(point[1])] for point in points]
        if all(math.isfinite(x + y) for x, y in line):
            return line
    return []
