"""graphstore beside an application's own SQLAlchemy models and Alembic history."""

from collections.abc import Mapping

__all__ = ["include_name"]


def include_name(name: str | None, type_: str, parent_names: Mapping[str, str | None]) -> bool:
    """Keep `alembic revision --autogenerate` from dropping graphstore's tables.

    Pass it to `context.configure(include_name=...)` in `env.py`. Alembic 1.18 and later need no
    such change, since they load graphstore's plugin.

    >>> include_name("_gs_edges", "table", {}), include_name("orders", "table", {})
    (False, True)
    """
    return not (type_ == "table" and (name or "").startswith("_gs_"))
