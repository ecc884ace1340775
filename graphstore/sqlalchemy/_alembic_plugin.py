"""The Alembic plugin that keeps an application's migrations away from graphstore's tables.

Alembic imports this while it is itself being imported, so it must stay small.
"""

from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING, Self

from alembic.util import DispatchPriority, PriorityDispatchResult

from graphstore.sqlalchemy import include_name

if TYPE_CHECKING:
    from alembic.autogenerate.api import AutogenContext
    from alembic.operations.ops import UpgradeOps
    from alembic.runtime.plugins import Plugin


class _EntryPoint(ModuleType):
    """Alembic 1.20.1 wants a module here. From 1.18 to 1.20.0, it needs a collection of them."""

    def __iter__(self) -> Iterator[Self]:
        yield self

    def setup(self, plugin: "Plugin") -> None:
        add = plugin.add_autogenerate_comparator
        add(_hide_our_tables, "schema", qualifier="sqlite", priority=DispatchPriority.FIRST)
        add(_take_back_changes, "schema", qualifier="sqlite", priority=DispatchPriority.LAST)


entry_point = _EntryPoint(__name__)


def _is_our_own_history(context: "AutogenContext") -> bool:
    return not include_name(context.migration_context.version_table, "table", {})


def _hide_our_tables(context: "AutogenContext", *_: object) -> PriorityDispatchResult:
    """Spare the user a line of "Detected removed table" for each.

    Alembic has no public way for a plugin to filter names, so nothing relies on this one.
    """
    if not _is_our_own_history(context):
        getattr(context, "_name_filters", []).append(include_name)
    return PriorityDispatchResult.CONTINUE


def _take_back_changes(
    context: "AutogenContext", changes: "UpgradeOps", *_: object
) -> PriorityDispatchResult:
    if not _is_our_own_history(context):
        changes.ops[:] = [
            change
            for change in changes.ops
            if include_name(getattr(change, "table_name", None), "table", {})
        ]
    return PriorityDispatchResult.CONTINUE
