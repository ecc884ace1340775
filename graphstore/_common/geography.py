"""What loading, snapping and exporting share about the Earth."""

import re
from collections.abc import Mapping

DEGREES = "EPSG:4326"
EARTH_RADIUS = 6_371_008.8  # The mean, in metres.
SYSTEM = "coordinate_system"
"""The attribute of a graph that names the system of its coordinates. OSMnx calls it `crs`."""

_IN_DEGREES = re.compile(r"(?i)CRS:?84|\b(4326|4258|4269|4979)\W*$|proj=longlat")


def is_in_degrees(system: str) -> bool:
    return bool(_IN_DEGREES.search(system))


def declared_system(graph_data: Mapping[str, object]) -> str | None:
    """As `DEGREES`, if it is one of longitudes and latitudes."""
    system = graph_data.get("crs") or graph_data.get(SYSTEM)
    if not isinstance(system, str):
        return None
    return DEGREES if is_in_degrees(system) else system
