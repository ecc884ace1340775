"""What a program can rely on, described as plain data that a later release is compared with.

Everything in this folder uses the public interface alone, so no change of the inside touches it.
"""

import gzip
import inspect
import json
import shlex
import sqlite3
from contextlib import closing
from pathlib import Path

import typer
from typer.testing import CliRunner

import graphstore
from graphstore import GraphStore, algorithms, errors, generators
from graphstore.cli.app import app

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/store.db.gz"))

MADE_BY_THE_STORE = ("Result", "Router")  # Programs get these, and never construct them.
PROTOCOL_METHODS = ("__len__", "__iter__", "__contains__", "__getitem__", "__enter__", "__invert__")


def frozen(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def unpack_store(release, path="s.db"):
    Path(path).write_bytes(gzip.decompress((release / "store.db.gz").read_bytes()))


def public_objects():
    for module in (graphstore, algorithms, generators, errors):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def parameters(function):
    """Each named parameter as [name, kind, default]. A default that is no literal is "..."."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return "..." if callable(value) else repr(value)

    return [
        [name, parameter.kind.name, default(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self" and not parameter.kind.name.startswith("VAR_")
    ]


def signatures():
    """The parameters of every public function, constructor and method."""
    found = {}
    for name, value in public_objects():
        members = vars_of_our_classes(value) if inspect.isclass(value) else {}
        if inspect.isfunction(value):
            found[name] = parameters(value)
        if "__init__" in members and name.rpartition(".")[2] not in MADE_BY_THE_STORE:
            found[name] = parameters(value.__init__)
        for member in members:
            is_public = not member.startswith("_") or member in PROTOCOL_METHODS
            if is_public and inspect.isfunction(method := getattr(value, member)):
                found[f"{name}.{member}"] = parameters(method)
    return found


def vars_of_our_classes(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("graphstore")]
    return sorted({name for base in ours for name in vars(base)})


def error_bases():
    """What each error can be caught as."""
    return {
        name: sorted(base.__name__ for base in getattr(errors, name).__mro__)
        for name in errors.__all__
    }


def attributes():
    """The public attributes of one object of each class that a program meets."""
    with GraphStore(":memory:") as store:
        graph = store.load("g", [(0, 1, 2)], directed=False)
        rows = store.sql("SELECT 1")
        objects = {
            "GraphStore": store,
            "Graph": graphstore.Graph(),
            "SQLiteGraph": graph,
            "Edge": graph[0][1],
            "LoadSummary": graph.load_summary,
            "IndexSummary": graphstore.IndexSummary("g", 2, 2, 0, 0.0),
            "Result": store.run("g", "mst"),
            "Router": store.router("g"),
            "rows of sql": rows,
            "Row": rows[0],
            "step of a route": store.router("g").steps(0, 1)[0],
            "CycleError": errors.CycleError("", []),
        }
    with closing(sqlite3.connect(":memory:")) as connection:
        objects["registered functions"] = graphstore.register(connection)
    for name in algorithms.__all__:
        objects[name] = getattr(algorithms, name)(generators.path(2, directed="MST" not in name))
    return {
        name: [member for member in dir(value) if not member.startswith("_")]
        for name, value in objects.items()
    }


def commands():
    """Each command's arguments in order, and its options by flag."""

    def described(parameter):
        return {
            "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
            "repeatable": parameter.multiple,
            "required": parameter.required,
            "default": json.loads(json.dumps(parameter.default)),
            "variable": parameter.envvar,
        }

    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        found[name] = {
            "arguments": [described(p) for p in command.params if p not in options],
            "options": {flag: described(p) for p in options for flag in p.opts + p.secondary_opts},
        }
    return found


def output_of(line):
    """The exit code of a command line, and the JSON values that it prints."""
    done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    texts = done.stdout.splitlines() if "jsonl" in line else [done.stdout]
    printed = [json.loads(text) for text in texts if text and "json" in line]
    return {"code": done.exit_code, "printed": printed}


def rows_in_view(sql, view, columns):
    """`sql` runs a query. The rows are text, so that 2 and 2.0 differ."""
    return sorted(repr(tuple(row)) for row in sql(f"SELECT {', '.join(columns)} FROM {view}"))
