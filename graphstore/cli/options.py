"""The arguments and options that several commands share."""

import re
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from graphstore import GraphStore
from graphstore.errors import UsageError

TIMEOUT = GraphStore.DEFAULT_TIMEOUT


class Format(StrEnum):
    table = "table"
    csv = "csv"
    tsv = "tsv"
    json = "json"
    jsonl = "jsonl"


def option(name: str, metavar: str, help: str, *more_names: str, **settings: Any) -> Any:
    return typer.Option(name, *more_names, metavar=metavar, help=help, **settings)


def flag(name: str, help: str, **settings: Any) -> Any:
    return typer.Option(name, help=help, show_default=False, **settings)


class Heading:
    """It makes options that `--help` lists together, under this title."""

    def __init__(self, title: str) -> None:
        self.option = partial(option, rich_help_panel=title)
        self.flag = partial(flag, rich_help_panel=title)


class CommandWithHeadings(TyperCommand):
    """Typer has headings only in its boxed help, which is slow to import and hard to copy from."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(ctx):
                title = getattr(parameter, "rich_help_panel", None) or usual
                sections.setdefault(title, []).append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def argument(metavar: str, help: str, **settings: Any) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False, **settings)


def number(text: str, name: str) -> int | float:
    """An option's value, which stays an integer if it is written as one."""
    try:
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    except ValueError:
        raise UsageError(f"{name} takes a number, not {text!r}") from None


def parameter(given: str) -> tuple[str, object]:
    """NAME=VALUE. A plain number is a number, unless it is in 'quotes'."""
    name, equals, text = given.partition("=")
    if not (name and equals):
        raise UsageError(f"-p takes NAME=VALUE, not {given!r}")
    value: object = text
    if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text) and abs(int(text)) < 2**63:
        value = int(text)
    elif re.fullmatch(r"-?(0|[1-9][0-9]*)\.[0-9]+([eE][-+]?[0-9]+)?", text):
        value = float(text)
    elif re.fullmatch(r"'[-+.eE0-9]+'", text):
        value = text[1:-1]
    return name.lstrip(":"), value


Db = Annotated[str, argument("DB", "The SQLite file.")]
GraphName = Annotated[str, argument("GRAPH", "The graph's name.")]
ResultName = Annotated[str, argument("RESULT", "The result's name.")]
WhichGraph = Annotated[str | None, option("--graph", "GRAPH", "A graph's name.")]
WhichResult = Annotated[str | None, option("--result", "RESULT", "A result's name.")]
OutputFormat = Annotated[Format, typer.Option("--format", help="How to print.")]
Raw = Annotated[bool, flag("--raw", "In CSV and TSV, put no apostrophe before a formula.")]
View = Annotated[str | None, option("--view", "VIEW", "For a flow, gs_node_values gives the cut.")]
ReplaceFile = Annotated[bool, flag("--replace", "Overwrite the file if it exists.")]
ReplaceGraph = Annotated[bool, flag("--replace", "Overwrite the graph; its results turn stale.")]
Timeout = Annotated[
    float,
    option("--timeout", "SECONDS", "How long to wait for a lock.", envvar="GRAPHSTORE_TIMEOUT"),
]
