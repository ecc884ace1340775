"""Giving each row of an export its place on a map."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from graphstore._common.geography import DEGREES
from graphstore._common.messages import count, logger
from graphstore._formats.writers import geojson
from graphstore._formats.writers.output import OutputTable, Shape
from graphstore._graphs.attributes import Attributes, from_json
from graphstore._graphs.edge_rows import ROWS
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import rows
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.snapshots import places

_NOWHERE = (float("nan"), float("nan"))


def on_map(output: OutputTable, graph: Reader) -> OutputTable:
    """A row about a node, or the distance to one, is a point. Any other row is a line."""
    located, columns = places.read(graph).required(graph.title), list(output.columns)
    has_geometry = located.fits_geometry and "geometry" in rows.attribute_names(
        graph.db, graph.info()
    )
    if missing := graph.count_nodes() - len(located.nodes):
        logger.warning("%s have no coordinates, and so no geometry", count(missing, "node"))
    if located.system != DEGREES:
        logger.warning("the coordinates are no longitudes and latitudes, which web maps need")

    def point(row: Sequence[Any], column: str) -> Sequence[float]:
        number = located.nodes.find(decoded(row[columns.index(column)]))
        return _NOWHERE if number < 0 else list(located.points[number].tolist())

    def attributes(row: Sequence[Any]) -> Attributes:
        """Those of the row that gives the edge its weight."""
        ends = [decoded(row[columns.index(end)]) for end in ("source", "target")]
        if "data" not in columns:
            data = from_json(graph.edge_data(*ends) or graph.edge_data(*ends[::-1]))
        else:
            data = from_json(row[columns.index("data")])
        parts = data[ROWS] if isinstance(data.get(ROWS), list) else [data]
        weight = graph.weight(*ends) if len(parts) > 1 else None
        return next((part for part in parts if part.get("weight") == weight), parts[0])

    def shape_of(row: Sequence[Any]) -> Shape:
        if "node" in columns or "parent" in columns:
            return geojson.point_at(point(row, "node" if "node" in columns else "target"))
        ends = point(row, "source"), point(row, "target")
        return geojson.line_between(*ends, attributes(row) if has_geometry else {})

    return replace(output, shape_of=shape_of, system=located.system)
