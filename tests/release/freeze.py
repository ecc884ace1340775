"""Records a release's promises in a folder of its own: `python tests/release/freeze.py`.

Run it once, on the commit that is released. Every later version is tested against what it wrote,
so never write a release's folder again.
"""

import gzip
import io
import json
import tempfile
from contextlib import chdir
from pathlib import Path

import surface

import graphstore
from graphstore import GraphStore
from graphstore.algorithms import Dijkstra

ROADS = """from,to,km,road,lanes
a,b,1.5,A1,2
b,a,2,B7,1
b,c,2,A1,2
c,d,0.5,,
a,d,9,C3,1
d,d,1,A1,2
broken
"""
TOWNS = {"a": {"name": "Alderby", "x": 0.1, "y": 2}, "z": {"name": "Zoë", "tags": [1, "x"]}}
ARGUMENTS = {
    **{name: {"source": 0} for name in ("sssp", "nearest", "bfs", "dfs")},
    "pairs": {"pairs": [(0, 3)]},
    "maxflow": {"source": 0, "target": 3},
}
COMMAND_LINES = [
    "graphs s.db --format json",
    "results s.db --format json",
    "results s.db --format jsonl",
    "algorithms --format json",
    "show s.db from_a --format json",
    "show s.db dag_maxflow_from_0_to_3 --view gs_node_values --format jsonl",
    "path s.db towns a d --format json",
    "path s.db towns a d --edges --format json",
    "path s.db towns a z --edges --format json",
    "path s.db mixed '(1, \"x\")' 2.5 --format json",
    "sql s.db \"SELECT gs_distance('towns', :a, 'd') d, gs_path('towns', :a, 'd') p\" -p a=a"
    " --format json",
    "export s.db --graph towns -o - --format jsonl",
    "export s.db --graph towns --nodes -o - --format jsonl",
    "export s.db --result dag_mst -o - --format json",
    "run s.db towns sssp --source a --target d --format json",
    "run s.db towns mst --no-save --format json",
    "run s.db dag apsp --parquet table --format json",
    "generate s.db maze grid --nodes 9 --weights 1 1 --format json",
    "load s.db copy --query \"SELECT source, target, weight FROM gs_edges WHERE graph = 'dag'\""
    " --format json",
    "index s.db dag --format json",
    "verify s.db from_a",
    "refresh s.db",
    "check s.db",
    "run s.db towns sssp",
    "run s.db nowhere mst",
    "path s.db towns a nowhere",
]


def fill(store):
    """Attributes, merged rows, indexes, changed graphs and every kind of result."""
    kept = {"directed": False, "keep_all": True, "weight_col": "km"}
    store.load("towns", io.StringIO(ROADS), nodes=TOWNS, skip_bad_rows=True, **kept)
    store.index("towns")
    store.run("towns", "sssp", source="a", name="from_a")
    search = Dijkstra(store.graph("towns"))
    search.run("c", cutoff=2)
    store.save(search, "saved")

    store.load("dag", [(0, 1, 2), (0, 2, 1), (1, 3, 1), (2, 3, 5)])
    catalogue = surface.output_of("algorithms --format json")["printed"][0]
    for problem in dict.fromkeys(row["problem"] for row in catalogue):
        store.run("dag", problem, **ARGUMENTS.get(problem, {}))
    store.sql("CREATE TABLE trips AS SELECT 0 AS source, 3 AS target", write=True)
    store.run("dag", "pairs", pairs_query="SELECT * FROM trips", name="trips")

    # Rows that were summed, then merged by another rule, and an attribute that is called weight.
    pipes = "from,to,size,weight\ns,m,3,70\ns,m,4,80\nm,t,2,10\nm,t,5,20\ns,t,1,5\n"
    store.load("pipes", io.StringIO(pipes), weight_col="size", keep_all=True, duplicates="sum")
    more = "from,to,size,steel\nm,t,6,yes\n"
    store.load("pipes", io.StringIO(more), weight_col="size", keep="steel", append=True)

    changed = store.generate("changed", "path", 6)
    store.index("changed")
    store.run("changed", "mst", name="before_the_change")
    changed.del_node(5)
    changed.add_edge((0, 4, 2))

    mixed = store.load("mixed", [((1, "x"), b"\0", 2**62), (b"\0", 2.5, -1), (2.5, 2**70, 0)])
    store.run("mixed", "sssp", source=(1, "x"))
    mixed.add_edge((2.5, (1, "x"), 1))
    store.run("mixed", "cycle")


def views(store):
    found = {}
    for (view,) in store.sql("SELECT name FROM sqlite_master WHERE type = 'view'"):
        columns = store.sql(f"SELECT * FROM {view}").columns
        found[view] = {"columns": columns, "rows": surface.rows_in_view(store.sql, view, columns)}
    return found


def freeze(folder):
    folder.mkdir()
    with GraphStore("s.db") as store:
        fill(store)
        records = {"views": views(store)}
        store.vacuum()
    (folder / "store.db.gz").write_bytes(gzip.compress(Path("s.db").read_bytes(), mtime=0))
    records["outputs"] = {line: surface.output_of(line) for line in COMMAND_LINES}
    for part in (surface.signatures, surface.attributes, surface.error_bases, surface.commands):
        records[part.__name__] = part()
    for name, record in records.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    target = Path(__file__).absolute().with_name(graphstore.__version__)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        freeze(target)
