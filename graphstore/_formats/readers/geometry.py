"""Lines on a map as edges, and points as nodes: for GeoJSON, and for GeoPandas."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from graphstore._common.geography import DEGREES, EARTH_RADIUS, SYSTEM
from graphstore._common.messages import count, quoted
from graphstore._formats.readers.documents import Document
from graphstore._formats.readers.records import table_of_mappings
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text import vocabulary
from graphstore._kernels.arrays import Array, offsets_of
from graphstore.errors import LoadError

Feature = tuple[dict[str, Any], Mapping[str, Any] | None]
"""Its properties, and its geometry as GeoJSON has it."""


def table_of(
    name: str, label: str, features: Sequence[Feature], system: str, options: ReadOptions
) -> InputTable:
    """`system` names the coordinates' system, and is `DEGREES` for longitudes and latitudes."""
    try:
        table = (_points if options.node_table else _lines)(name, label, features, system, options)
    except LoadError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        raise LoadError(f"{label} has a geometry whose coordinates are malformed") from None
    table.unit = "feature"
    return table


def _points(
    name: str, label: str, features: Sequence[Feature], system: str, options: ReadOptions
) -> InputTable:
    located = [(fields, shape) for fields, shape in features if _kind(shape) in ("Point", None)]
    rows = [
        fields | dict(zip("xy", shape["coordinates"] if shape else (), strict=False))
        for fields, shape in located
    ]
    table = table_of_mappings(rows)
    table.format, table.graph_data = name, {SYSTEM: system}
    return table


def _lines(
    name: str, label: str, features: Sequence[Feature], system: str, options: ReadOptions
) -> InputTable:
    names = list({key: None for fields, _ in features for key in fields})
    ends = _named_ends(names, options)
    is_doubted = bool(ends) and not options.end_names and not _name_the_junctions(ends, features)
    doubted, ends = (ends, []) if is_doubted else ([], ends)
    has_weight = vocabulary.named_column(names, vocabulary.WEIGHT_NAMES) is not None
    numbers, rows, paths = list[int](), list[dict[str, Any]](), list[list[Any]]()
    for number, (fields, shape) in enumerate(features, 1):
        is_line = _kind(shape) in ("LineString", "MultiLineString")
        if is_line or (ends and any(end in fields for end in ends)):
            for path in (
                _paths(shape, join=bool(ends) or has_weight) if shape and is_line else None
            ) or [[]]:
                numbers.append(number)
                rows.append(fields.copy() if len(paths) and numbers[-2] == number else fields)
                paths.append(path)
    if features and not rows:
        raise LoadError(f"{label} has no lines; points can be loaded as `nodes=`")
    points, offsets = _as_arrays(paths)
    if system == DEGREES and not (abs(points) <= (360, 90)).all():
        raise LoadError(
            f"{label} has coordinates that are no longitudes and latitudes, but declares no other "
            "system; convert it with: ogr2ogr -t_srs EPSG:4326"
        )
    document = Document(data=list(rows), lines=numbers, graph_data={SYSTEM: system})
    _add_ends(document, rows, paths, ends)
    if not has_weight:
        lengths = _lengths(points, offsets, system == DEGREES).tolist()
        for fields, path, length in zip(rows, paths, lengths, strict=True):
            fields["length"] = length if path else None
    if options.keep_all or "geometry" in options.column_names:
        for fields, path in zip(rows, paths, strict=True):
            fields["geometry"] = _as_wkt(path)
    table = document.table(name, None, typed=True)
    table.columns[:2] = ends or table.columns[:2]
    if doubted:
        table.note(
            f"{quoted(doubted[0])} and {quoted(doubted[1])} do not agree where lines meet, so the "
            "ends are the lines' own; `source_col=` and `target_col=` override that"
        )
    if not ends and (tees := _ends_on_other_lines(points, offsets)):
        table.note(
            f"in {count(tees, 'place')}, a line ends in the middle of another, and does not join "
            "it; split the lines there to join them"
        )
    if not has_weight:
        unit = "metres" if system == DEGREES else "the map's units"
        table.note(f"no property is a weight, so each line's length is measured, in {unit}")
    if others := len(features) - len(set(numbers)):
        table.note(f"passed over {count(others, 'feature')} of other kinds than lines")
    return table


def _kind(shape: Mapping[str, Any] | None) -> str | None:
    return shape["type"] if shape else None


def _named_ends(names: list[str], options: ReadOptions) -> list[str]:
    """The properties that name the ends, or none."""
    folded = {name.casefold(): name for name in names}
    asked = [folded.get(name.casefold(), "") for name in options.end_names]
    if len(asked) == 2 and all(asked):
        return asked
    return [names[place] for place in vocabulary.end_columns(names) or ()]


def _name_the_junctions(ends: list[str], features: Sequence[Feature]) -> bool:
    """Whether these properties name nodes, and not house numbers or signposts, say."""
    lines = [(f, s["coordinates"]) for f, s in features[:2000] if s and s["type"] == "LineString"]
    named = [
        (tuple(path[side][:2]), str(fields[ends[side]]))
        for fields, path in lines
        for side in (0, -1)
        if path and fields.get(ends[side]) is not None
    ]
    points = len({point for point, _ in named})
    return len(named) >= len(lines) and len(set(named)) - points <= (len(named) - points) / 2


def _ends_on_other_lines(points: Array, offsets: Array) -> int:
    places, sizes = points.view(np.complex128).ravel(), np.diff(offsets)
    firsts, lasts = places[offsets[:-1][sizes > 0]], places[offsets[1:][sizes > 0] - 1]
    own_first, own_last = (np.repeat(ends, sizes[sizes > 0]) for ends in (firsts, lasts))
    inner = places[(places != own_first) & (places != own_last)]
    return len(np.intersect1d(np.append(firsts, lasts), inner))


def _paths(shape: Mapping[str, Any], join: bool) -> list[list[Any]]:
    """The parts of a line make one path if they meet, or if the whole has ends or a weight."""
    if shape["type"] == "LineString":
        return [shape["coordinates"]]
    parts = [part for part in shape["coordinates"] if part]
    meet = all(one[-1] == other[0] for one, other in pairwise(parts))
    return [list(chain.from_iterable(parts))] if meet or join else parts


def _as_arrays(paths: Sequence[Sequence[Any]]) -> tuple[Array, Array]:
    """Every point without its height, and where each path starts among them."""
    offsets = offsets_of(np.fromiter(map(len, paths), np.int64, len(paths)))
    values = (value for path in paths for point in path for value in (point[0], point[1]))
    points = np.fromiter(values, np.float64, 2 * int(offsets[-1])).reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError
    return points, offsets


def _add_ends(
    document: Document, rows: list[dict[str, Any]], paths: list[list[Any]], ends: list[str]
) -> None:
    """A node with no name is called by its coordinates, so that another file meets it again."""
    places: dict[Any, Any] = {}
    for side, nodes in ((0, document.sources), (-1, document.targets)):
        for fields, path in zip(rows, paths, strict=True):
            if ends:
                node = fields.pop(ends[side], None)
            else:
                node = f"{path[side][0] + 0.0},{path[side][1] + 0.0}" if path else None
            nodes.append(node)
            if path and isinstance(node, int | float | str):
                places.setdefault(node, path[side])
    document.nodes += [(node, {"x": point[0], "y": point[1]}) for node, point in places.items()]


def _lengths(points: Array, offsets: Array, in_degrees: bool) -> Array:
    """Along great circles, or else in the plane."""
    if in_degrees:
        longitudes, latitudes = np.radians(points).T
        across = (
            np.cos(latitudes[1:]) * np.cos(latitudes[:-1]) * np.sin(np.diff(longitudes) / 2) ** 2
        )
        half_chords = np.sqrt((np.sin(np.diff(latitudes) / 2) ** 2 + across).clip(max=1))
        steps = 2 * EARTH_RADIUS * np.arcsin(half_chords)
    else:
        steps = np.hypot(*np.diff(points, axis=0).T)
    owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    within = owners[1:] == owners[:-1]
    return np.bincount(owners[1:][within], steps[within], len(offsets) - 1).astype(np.float64)


def _as_wkt(path: Sequence[Any]) -> str | None:
    """As OSMnx stores a geometry."""
    return f"LINESTRING ({', '.join(f'{point[0]} {point[1]}' for point in path)})" if path else None
