"""The node that is nearest to each of some points."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from graphstore._common.geography import DEGREES, EARTH_RADIUS
from graphstore._common.messages import count, quoted
from graphstore._common.values import Node
from graphstore._kernels.arrays import Array
from graphstore._storage.snapshots.places import Places
from graphstore.errors import InvalidValueError, UsageError


def nearest(places: Places, xs: Iterable[Any], ys: Iterable[Any]) -> tuple[list[Node], str | None]:
    """The nodes, and a note if some points are far from all of them."""
    points = _as_points(xs, ys)
    if places.system == DEGREES and (wrong := abs(points[:, 1]) > 90).any():
        raise InvalidValueError(
            f"{_shown(points[wrong][0])} is no longitude and latitude; the longitude comes first"
        )
    numbers, distances = places.tree.nearest(places.in_space(points))
    far = distances > places.extent / 2
    doubtful = np.flatnonzero(~far & (distances > places.extent / 20))
    if places.system == DEGREES and len(doubtful):  # Even a wide map may leave a point in doubt.
        swapped = places.tree.nearest(places.in_space(points[doubtful, ::-1].copy()))[1]
        far[doubtful] = swapped < distances[doubtful] / 100
    far &= distances > 0
    return places.nodes.nodes(numbers), _doubt(places, points[far], distances[far])


def _as_points(xs: Iterable[Any], ys: Iterable[Any]) -> Array:
    if any(isinstance(given, str) or not isinstance(given, Iterable) for given in (xs, ys)):
        raise UsageError("nearest_nodes takes a list of xs, and a list of as many ys")
    columns = [np.asarray(v) if hasattr(v, "__array__") else list(v) for v in (xs, ys)]
    if len(columns[0]) != len(columns[1]):
        raise UsageError(f"got {count(len(columns[0]), 'x')} for {count(len(columns[1]), 'y')}")
    try:
        points = np.stack([np.asarray(column, np.float64) for column in columns], axis=1)
        if points.ndim == 2 and np.isfinite(points).all():
            return points
    except (TypeError, ValueError, OverflowError):
        pass
    wrong = next(
        (pair for pair in zip(*columns, strict=True) if not all(map(_is_finite, pair))), ()
    )
    shown = tuple(part.tolist() if hasattr(part, "tolist") else part for part in wrong)
    raise InvalidValueError(f"a point is two finite numbers, not {quoted(shown)}")


def _is_finite(value: Any) -> bool:
    try:
        return np.ndim(value) == 0 and math.isfinite(float(value))
    except (TypeError, ValueError, OverflowError):
        return False


def _doubt(places: Places, points: Array, distances: Array) -> str | None:
    if not len(points):
        return None
    gap, order = f"{distances[0]:,.6g}", "x comes first"
    if places.system == DEGREES:
        metres = 2 * EARTH_RADIUS * math.asin(min(distances[0] / (2 * EARTH_RADIUS), 1))
        gap, order = f"{metres / 1000:,.1f} km", "the longitude comes first, and then the latitude"
    others = f" (one of {len(points):,} such points)" * (len(points) > 1)
    return f"{_shown(points[0])} is far from every node, at {gap} from the nearest{others}; {order}"


def _shown(point: Array) -> str:
    return f"the point {point[0]:.10g},{point[1]:.10g}"
