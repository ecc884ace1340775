"""`graphstore load`, as a whole process, beside the `sqlite3` shell, Kuzu and NetworkX."""

import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.inputs import Inputs
from benchmarks.measure import GRAPHSTORE, Figure, Run, agree, compared, in_turn, process, remove

VARIANTS = ("integers", "float weights", "text names")

_KUZU = """
import sys, kuzu
database, edges, nodes, name, weight = sys.argv[1:]
connection = kuzu.Connection(kuzu.Database(database))
connection.execute(f"CREATE NODE TABLE Node (id {name} PRIMARY KEY)")
connection.execute(f"CREATE REL TABLE Arc (FROM Node TO Node, weight {weight})")
connection.execute(f"COPY Node FROM '{nodes}' (header = true)")
print(connection.execute(f"COPY Arc FROM '{edges}' (header = true)").get_next()[0].split()[0])
"""
_NETWORKX = """
import os, sys, networkx
with open(sys.argv[1], "rb") as file:
    next(file)
    graph = networkx.read_weighted_edgelist(file, "#", ",", networkx.DiGraph, int)
print(graph.number_of_edges(), flush=True)
os._exit(0)
"""


def ours(file: Path, graph: str = "first") -> Run:
    database = file.with_name("ours.db")
    if graph == "first":
        remove(database)
    run = process(GRAPHSTORE, "load", database, graph, file, "--format", "json")
    return run._replace(answer=json.loads(run.answer)["edges"])


def shell(file: Path, variant: str) -> Run:
    remove(database := file.with_name("shell.db"))
    name = "TEXT" if variant == "text names" else "INTEGER"
    weight = "REAL" if variant == "float weights" else "INTEGER"
    return process(
        "sqlite3",
        database,
        f"CREATE TABLE edges (source {name}, target {name}, weight {weight})",
        f".import --csv --skip 1 '{file}' edges",
        "CREATE INDEX forward ON edges (source, target, weight)",
        "CREATE INDEX backward ON edges (target, source, weight)",
        "SELECT max(rowid) FROM edges",
    )


def kuzu(file: Path, variant: str) -> Run:
    remove(database := file.with_name("kuzu.db"))
    name = "STRING" if variant == "text names" else "INT64"
    weight = "DOUBLE" if variant == "float weights" else "INT64"
    return process(
        sys.executable, "-c", _KUZU, database, file, file.with_suffix(".nodes.csv"), name, weight
    )


def figures(inputs: Inputs) -> Iterator[Figure]:
    for shape in ("skewed", "grid"):
        for variant in VARIANTS:
            file, work = inputs.file(shape, variant), f"Load: {shape}, {variant}"
            rivals = {"ours": partial(ours, file), "sqlite3 shell": partial(shell, file, variant)}
            rivals["Kuzu"] = partial(kuzu, file, variant)
            runs = in_turn(rivals)
            agree(work, [int(run.answer) for run in runs.values()])
            yield compared(work, runs, "sqlite3 shell", 0.5, 0.35)
            yield compared(work, runs, "Kuzu", 1.25, 1.0)
            if variant == "integers":
                size = file.with_name("ours.db").stat().st_size / runs["ours"].answer
                yield Figure(f"File size: {shape}", size, must=50, aim=35, unit="bytes an edge")

    plain = inputs.file("skewed")
    others = {"second graph": partial(ours, plain, "second")}
    others |= {
        name: partial(ours, inputs.file("skewed", name)) for name in ("blanks", "text names")
    }
    runs = in_turn({"our plain load": partial(ours, plain)} | others)
    for name, must, aim in (
        ("second graph", 1.3, 1.0),
        ("blanks", 1.5, None),
        ("text names", 1.5, None),
    ):
        yield compared(
            f"Load: skewed, {name}", runs | {"ours": runs[name]}, "our plain load", must, aim
        )

    runs = {
        "ours": runs["our plain load"],
        "NetworkX": process(sys.executable, "-c", _NETWORKX, plain),
    }
    agree("NetworkX's read", [int(run.answer) for run in runs.values()])
    yield compared("Load: skewed, integers", runs, "NetworkX")
