"""Columns of Python values as an Arrow table or a pandas data frame."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from graphstore._common.messages import logger, quoted, require

Columns = list[tuple[str, Any]]
"""Each has a name, and a list, a NumPy array or a column of an Arrow table."""


def with_attributes(own: Columns, attributes: Sequence[Mapping[str, Any]]) -> Columns:
    """A column for each attribute. One that has the name of another column gets an underscore."""
    taken, names = {name for name, _ in own}, {name: None for row in attributes for name in row}
    names.pop("_rows", None)
    return own + [(n + "_" * (n in taken), [row.get(n) for row in attributes]) for n in names]


def of_rows(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> Columns:
    columns = [*map(list, zip(*rows, strict=True))] or [[] for _ in names]
    return list(zip(names, columns, strict=False))


def as_arrow(columns: Columns) -> Any:
    """A column with values of several kinds becomes text, with a note."""
    import pyarrow as pa

    arrays = []
    for name, values in columns:
        if (array := _typed(values)) is None:
            logger.warning(
                "column %s has values of several kinds, so it becomes text", quoted(name)
            )
            array = pa.array([v if v is None or type(v) is str else _text(v) for v in values])
        arrays.append(array)
    return pa.table(arrays, names=[name for name, _ in columns])


def as_pandas(columns: Columns) -> Any:
    """Integers stay integers beside a missing value, and a mixed column holds objects."""
    pandas = require("pandas", "pandas", "to_pandas()")
    series = []
    for _, values in columns:
        array = _typed(values)
        if array is None or array.type.num_fields:
            series.append(pandas.Series(list(values), dtype=object))
        elif array.null_count and str(array.type) == "int64":
            series.append(pandas.Series(pandas.Int64Dtype().__from_arrow__(array)))
        else:
            series.append(array.to_pandas())
    frame = pandas.DataFrame(dict(enumerate(series)), copy=False)
    frame.columns = [name for name, _ in columns]
    return frame


def _typed(values: Any) -> Any:
    import pyarrow as pa

    if isinstance(values, pa.ChunkedArray):
        return values
    is_objects = isinstance(values, list) or values.dtype == object
    kinds = set(map(type, values)) - {type(None)} if is_objects else set()
    if len(kinds) < 2 or kinds == {int, float}:
        with suppress(pa.ArrowException, OverflowError, UnicodeError):
            return pa.array(values)
    return None


def _text(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda part: part.hex())
