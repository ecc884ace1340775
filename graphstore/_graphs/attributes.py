"""The attributes of a graph, a node or an edge row, which are kept as a JSON object."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from graphstore._common.messages import quoted
from graphstore.errors import InvalidTypeError, InvalidValueError

Attributes: TypeAlias = dict[str, Any]

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def as_json(values: Mapping[str, Any] | None) -> str | None:
    if not values:
        return None
    text = _encode(values)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def from_json(text: str | None) -> Attributes:
    return json.loads(text) if text else {}


def all_from_json(texts: Iterable[str | None]) -> list[Attributes]:
    """One call of the parser is several times quicker than one for each."""
    return list(json.loads(f"[{','.join(text or '{}' for text in texts)}]"))


def in_any_case(values: Mapping[str, Any], name: str) -> Any:
    """The attribute of this lower-case name, however it was written, or None."""
    if name in values:
        return values[name]
    return next((value for other, value in values.items() if other.casefold() == name), None)


def overlaid(rows: Iterable[Attributes | None]) -> Attributes:
    """Each name has the last value that it was given."""
    return {name: value for row in rows for name, value in (row or {}).items()}


def checked_changes(data: Mapping[str, object]) -> Attributes:
    """What a caller wants merged in, as the values that JSON gives back."""
    if not isinstance(data, Mapping) or not all(isinstance(name, str) for name in data):
        raise InvalidTypeError(f"data maps names, which are text, to values; not {quoted(data)}")
    return {name: _as_stored(name, value) for name, value in data.items()}


def changed(text: str | None, changes: Attributes) -> str | None:
    """The attributes with the changes merged in. None removes a name."""
    values = from_json(text) | changes
    return as_json({k: v for k, v in values.items() if v is not None or k not in changes})


def _as_stored(name: str, value: object) -> object:
    def from_numpy(part: object) -> object:
        if hasattr(part, "tolist"):
            return part.tolist()
        raise InvalidTypeError(
            f"attribute {quoted(name)} cannot hold a {type(part).__name__}; "
            "it takes text, numbers, booleans, and lists and dictionaries of these"
        )

    try:
        return json.loads(json.dumps(value, allow_nan=False, default=from_numpy))
    except InvalidTypeError:
        raise
    except (TypeError, ValueError, RecursionError):
        raise InvalidValueError(
            f"attribute {quoted(name)} cannot hold {quoted(value)}, as JSON cannot"
        ) from None
