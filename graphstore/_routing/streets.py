"""The rows that a path takes, and its line on a map."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from graphstore._common.messages import no_such_edge
from graphstore._common.values import Node, total
from graphstore._formats.writers import geojson
from graphstore._graphs.edge_rows import own_attributes, summary, winner
from graphstore._storage.format.names import decoded, to_json
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.snapshots import places
from graphstore._storage.snapshots.node_table import name_array
from graphstore.edges import EdgeRow


def rows_along(reader: Reader, path: Sequence[Node]) -> list[EdgeRow]:
    """Within a `db.reading()`."""
    rule, taken = reader.info().merge_rule, []
    for ends in pairwise(path):
        rows = [row.public() for row in reader.edge_rows(ends)]
        if not rows:
            raise no_such_edge(*ends)
        weights = [row.weight for row in rows]
        row = rows[winner(weights, rule)]
        if rule == "sum" and len(rows) > 1:
            data = own_attributes(summary([(part.weight, part.data) for part in rows]))
            row = row._replace(key=None, weight=total(weights), data=data)
        is_turned = row.source != ends[0]
        taken.append(row._replace(source=row.target, target=row.source) if is_turned else row)
    return taken


def as_objects(rows: Sequence[EdgeRow]) -> list[dict[str, Any]]:
    """What JSON can hold of each step, with the distance so far."""
    return [
        {"source": to_json(row.source), "target": to_json(row.target), "key": row.key}
        | {"weight": row.weight, "distance": distance, "data": row.data}
        for row, distance in zip(rows, accumulate(row.weight for row in rows), strict=True)
    ]


def as_geojson(reader: Reader, paths: Sequence[Sequence[Node]], by_step: bool) -> dict[str, Any]:
    """Within a `db.reading()`."""
    located, features = places.read(reader).required(reader.title), []
    for number, given in enumerate(paths, 1):
        path = [decoded(reader.node(node).spelling) for node in given]
        steps, points = as_objects(rows_along(reader, path)), located.of(name_array(path)).tolist()
        lines = [
            geojson.line_between(*ends, step["data"] if located.fits_geometry else {})
            for ends, step in zip(pairwise(points), steps, strict=True)
        ]
        if by_step:
            for place, (step, line) in enumerate(zip(steps, lines, strict=True), 1):
                data = step.pop("data")
                features.append(geojson.feature({"path": number, "step": place} | step, data, line))
        else:
            own = {"path": number, "distance": steps[-1]["distance"] if steps else 0}
            whole = geojson.joined(lines or [geojson.line_between(points[0], points[0], {})])
            features.append(geojson.feature(own | {"nodes": to_json(path)}, {}, whole))
    return geojson.heading(located.system) | {"features": features}
