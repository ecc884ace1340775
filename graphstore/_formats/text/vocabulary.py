"""The column names that people use, and what a number looks like."""

import re
from collections.abc import Sequence

# In each of these three, a name that comes earlier wins.
# fmt: off
_END_PAIRS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("start", "end"),
    ("node1", "node2"), ("source", "destination"), ("origin", "destination"), ("src", "dest"),
    ("source", "dest"), ("origin", "dest"), ("src", "tgt"), ("src", "trg"), ("src", "target"),
    ("source", "sink"), ("sender", "recipient"), ("sender", "receiver"), ("caller", "callee"),
    ("tail", "head"), ("parent", "child"), ("nodea", "nodeb"), ("vertex1", "vertex2"),
    ("id1", "id2"),
]
WEIGHT_NAMES = (
    "weight", "cost", "length", "distance", "dist", "capacity", "duration", "time", "value",
)
# fmt: on
SOURCE_NAMES = {source for source, _ in _END_PAIRS}
NODE_NAMES = ("id", "nodeid", "node", "osmid", "vertex", "name", "label", "source", "target")

_TIMES = {"at", "date", "day", "time", "timestamp", "year"}
_COORDINATES = {"lat", "latitude", "lng", "lon", "longitude", "x", "y"}
_NO_NODES = _TIMES | _COORDINATES | {"type"}
_NUMBER = re.compile(r"[-+\u2212]?(?:\d[\d.,'\u2019\xa0\u202f ]*|[.,]\d+)(?:[eE][-+]?\d+)?")
MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"])


def folded(name: str) -> str:
    """A column's name without case, punctuation, a unit in brackets or a Neo4j type."""
    name = re.sub(r"\s*[(\[].*[)\]]$", "", name.casefold())
    name = re.sub(r"^.*:(start_id|end_id|id)$", r"\1", name)
    return re.sub(r":(int|long|float|double|string)$|[\W_]", "", name)


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of the source and the target, if their names are known. Plain names go first."""
    plain = [folded(name) for name in names]
    if {"head", "tail"} <= set(plain) and {"relation", "predicate"} & set(plain):
        return plain.index("head"), plain.index("tail")  # A knowledge graph starts at the head.
    stems = [re.sub(r"^node(?=...|to)|(?<=.)(node|vertex)?(id|name)?$", "", name) for name in plain]
    ids = [stem if name.endswith("id") else "" for name, stem in zip(plain, stems, strict=True)]
    neo4j = [stem if ":" in name else "" for name, stem in zip(names, ids, strict=True)]
    for candidates in (neo4j, plain, ids, stems):
        for source, target in _END_PAIRS:
            if source in candidates and target in candidates:
                return candidates.index(source), candidates.index(target)
    return _prefixed_pair(names)


def _prefixed_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """Such as from_stop and to_stop, but not from_date and to_date."""
    words = [tuple(re.findall(r"[a-z0-9]+", _spaced(name))) for name in names]
    for source, target in _END_PAIRS:
        for place, (first, *rest) in enumerate(parts or ("",) for parts in words):
            is_place = rest and not _NO_NODES.intersection(rest) and len(source) > 1
            if is_place and first == source and (target, *rest) in words:
                return place, words.index((target, *rest))
    return None


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()


def named_column(names: Sequence[str], known: Sequence[str]) -> int | None:
    """The place of the first known name that is present."""
    plain = [folded(name) for name in names]
    return next((plain.index(name) for name in known if name in plain), None)


def is_id(name: str) -> bool:
    pattern = r"(?<![a-z])(id|osmid|fid|key|index|no|nr|code|year|date|timestamp)$"
    return is_row_number(name) or bool(re.search(pattern, _spaced(name)))


def is_row_number(name: str) -> bool:
    """Whether this is what pandas and R call the column of row labels."""
    return bool(re.fullmatch(r"|#|Unnamed: \d+|__index_level_\d+__", name))


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(cell))
    return hasattr(cell, "__float__") and not isinstance(cell, bool)


def is_missing(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in MISSING)


def is_numeric(cells: Sequence[object], share: float = 0.5) -> bool:
    """Whether at least this share of the cells that hold anything are numbers."""
    present = [is_number(cell) for cell in cells if not is_missing(cell)]
    return bool(present) and sum(present) >= share * len(present)
