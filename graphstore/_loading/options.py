"""What a user may say about a load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from graphstore._formats.table import ReadOptions
from graphstore._graphs.edge_rows import RULES
from graphstore.errors import UsageError

_NODE_TYPES = {"auto": None, "int": "int", "integer": "int", "text": "text", "str": "text"}


@dataclass
class LoadOptions:
    """The keywords of `GraphStore.load`, which explains them."""

    directed: bool | None = None
    replace: bool = False
    append: bool = False
    dry_run: bool = False
    query: str | None = None
    input_format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    raw: bool = False
    source_col: str | int | None = None
    target_col: str | int | None = None
    weight_col: str | int | None = None
    key_col: str | int | None = None
    oneway_col: str | int | None = None
    one_way_rows: bool = False
    sheet: str | int | None = None
    no_edge: object = None
    unweighted: bool = False
    node_type: Any = None
    duplicates: str | None = None
    skip_bad_rows: bool = False
    nodes: object = None
    node_col: str | int | None = None
    keep: Sequence[str | int] = ()
    keep_all: bool = False

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type in (bool, bool | None) and isinstance(getattr(self, field.name), str):
                raise UsageError(f"{field.name} is True or False, and not text")
        if self.replace and self.append:
            raise UsageError("`replace=True` and `append=True` contradict each other")
        if self.unweighted and self.weight_col is not None:
            raise UsageError("`unweighted=True` and `weight_col=` contradict each other")
        if self.one_way_rows and self.oneway_col is not None:
            raise UsageError("`one_way_rows=True` and `oneway_col=` contradict each other")
        if self.duplicates not in (None, *RULES):
            raise UsageError(f"`duplicates=` is one of {', '.join(RULES)}")
        if self.decimal not in (None, ".", ","):
            raise UsageError("`decimal=` is '.' or ','")
        if self.skip_lines < 0:
            raise UsageError("`skip_lines=` cannot be negative")
        kind = getattr(self.node_type, "__name__", self.node_type) or "auto"
        if kind not in _NODE_TYPES:
            raise UsageError("`node_type=` is auto, int or text")
        self.node_type = _NODE_TYPES[kind]
        self.keep = [self.keep] if isinstance(self.keep, str | int) else list(self.keep or ())

    @property
    def keeps_rows(self) -> bool:
        return self.key_col is not None or bool(self.keep) or self.keep_all

    def for_edges(self) -> ReadOptions:
        return ReadOptions(
            self.input_format,
            self.encoding,
            self.separator,
            self.header,
            self.skip_lines,
            self.raw,
            _names(self.source_col, self.target_col, self.weight_col, self.key_col, *self.keep),
            end_names=tuple(
                str(end) for end in (self.source_col, self.target_col) if end is not None
            ),
            keep_all=self.keep_all,
            sheet=self.sheet,
            no_edge=self.no_edge,
        )

    def for_nodes(self) -> ReadOptions:
        names = _names(self.node_col)
        return ReadOptions(
            encoding=self.encoding, raw=self.raw, column_names=names, node_table=True
        )


def _names(*columns: str | int | None) -> tuple[str, ...]:
    return tuple(name for name in columns if isinstance(name, str) and not name.isdigit())
