"""Public graphs with known answers, through the command line."""

import json
import os
import sqlite3
from functools import partial
from pathlib import Path

import pytest
from support import ENGINES, raw

from graphstore import GraphStore

FOLDER = os.environ.get("GRAPHSTORE_TEST_DATA")
ENTRIES = json.loads(Path(FOLDER, "expected.json").read_text()) if FOLDER else [{"file": "none"}]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_known_answers(cli, data, entry):
    graph = cli.json("load", "s.db", "g", data / entry["file"], *entry["options"])
    assert [graph[key] for key in ("directed", "nodes", "edges")] == [
        entry[key] for key in ("directed", "nodes", "edges")
    ]
    for check in entry["checks"]:
        if "error" in check:
            assert check["error"] in cli("run", "s.db", "g", *check["run"], code=1).err
            continue
        result = cli.json("run", "s.db", "g", *check["run"])
        if "value" in check:
            assert result["value"] == pytest.approx(check["value"])
        rows = dict(
            raw("SELECT target, distance FROM gs_distances WHERE result = ?", [result["result"]])
        )
        for target, distance in check.get("distances", ()):
            assert rows.get(target) == pytest.approx(distance)
        cli("verify", "s.db", result["result"])
    cli("check", "s.db")


def test_both_engines_agree_on_rome(data):
    with GraphStore("s.db") as store:
        store.load("rome", data / "dimacs/rome99.gr")
        for name, options in (("mst", {}), ("sssp", {"source": 1})):
            one, other = (
                store.run("rome", name, engine=e, **options) for e in ("auto", "reference")
            )
            assert list(one.rows()) == list(other.rows())
    assert raw("SELECT sum(weight) FROM gs_tree_edges WHERE result = 'rome_mst'") == [(1186386,)]


@pytest.mark.parametrize("name", ["directed", "undirected"])
def test_ldbc_components_with_a_file_of_nodes(store, data, name):
    stem = data / f"ldbc/example-{name}"
    store.load("g", f"{stem}.e", nodes=f"{stem}.v", directed=name == "directed")
    published = [
        tuple(map(int, line.split())) for line in Path(f"{stem}-WCC").read_text().splitlines()
    ]
    assert list(store.run("g", "components").rows()) == published


@pytest.mark.skipif(sqlite3.sqlite_version_info < (3, 38), reason="needs the ->> operator")
def test_london_by_name_and_without_a_line(cli, data):
    tube = data / "london_tube"
    files = tube / "london.connections.csv", "--nodes", tube / "london.stations.csv"
    cli("load", "s.db", "tube", *files, "--undirected", "--keep", "line")
    near = """SELECT n.data ->> 'name' AS name FROM gs_nodes n, gs_nodes b
              WHERE n.graph = 'tube' AND b.graph = 'tube' AND b.data ->> 'name' = 'Baker Street'
                AND gs_distance('tube', b.node, n.node) <= 10"""
    names = {row["name"] for row in cli.json("sql", "s.db", near)}
    assert {"Baker Street", "Oxford Circus"} <= names
    assert "Morden" not in names

    without = """SELECT source, target, weight FROM gs_edges WHERE graph = 'tube'
                 AND EXISTS (SELECT 1 FROM json_each(data, '$.line') WHERE value <> 3)"""
    rows = [line.split(",") for line in files[0].read_text().splitlines()[1:]]
    pairs = {frozenset(row[:2]) for row in rows if row[2] != "3"}
    assert cli.json("load", "s.db", "what_if", "--undirected", "--query", without)["edges"] == len(
        pairs
    )


@pytest.mark.parametrize(
    ("file", "flags", "nodes", "edges"),
    [
        ("roads/rome-edges.csv.gz", ["--undirected"], 234_496, 258_193),
        ("roads/bremen.csv.gz", [], 40_461, 85_111),
        ("documents/postua_edges.geojson", [], 26, 62),
        ("documents/miserables.json", [], 77, 254),
        ("documents/staticTest.gexf", [], 306, 2148),
        ("documents/edges.xlsx", [], 20, 35),
    ],
)
def test_files_that_need_no_flags(cli, data, file, flags, nodes, edges):
    graph = cli.json("load", "s.db", "g", data / file, *flags)
    assert (graph["nodes"], graph["edges"]) == (nodes, edges)
    if "postua" in file:
        assert cli.json("run", "s.db", "g", "mst")["value"] == pytest.approx(4937.88388)


def test_pgroutings_sample(store, data):
    graph = store.load("g", data / "pgrouting/edges.csv", keep_all=True)
    assert store.router(graph).distance(6, 10) == 5
    pairs = [row[2] for row in store.run(graph, "apsp").rows() if row[0] != row[1]]
    assert (len(pairs), sum(pairs)) == (160, 462)
    assert store.run(graph.view(weight="capacity"), "maxflow", source=11, target=12).value == 230


def test_netgen_keeps_its_supplies(store, data):
    graph = store.load("g", data / "dimacs/netgen-2.min")
    supplies = [graph.node_data(node).get("supply", 0) for node in graph]
    assert (graph.v(), graph.load_summary.rows, sum(supplies), any(supplies)) == (
        400,
        1416,
        0,
        True,
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_pgroutings_paths_flows_and_weak_points(store, data, engine):
    graph = store.load("g", data / "pgrouting/edges.csv", key_col="id", keep_all=True)
    run = partial(store.run, graph, engine=engine)
    paths = list(run("k-paths", source=6, target=17, k=3).rows())
    assert [row.distance for row in paths if row.target == 17] == [4, 4, 4]
    assert {row.key for row in paths if row.step == 1} == {4}
    assert run("min-cost-flow", source=11, target=12).value == 430
    plain = graph.view(undirected=True)
    bridges = {row.key for ends in run("bridges").rows() for row in plain.edge_rows(*ends[:2])}
    assert bridges == {1, 6, 7, 14, 17, 18}
    assert [row.node for row in run("articulation-points").rows()] == [3, 6, 7, 8]


@pytest.mark.parametrize("engine", ENGINES)
def test_netgens_least_cost(store, data, engine):
    store.load("g", data / "dimacs/netgen-2.min", keep_all=True)
    result = store.run("g", "min-cost-flow", engine=engine)
    assert result.value == 6_749_969_302
    result.verify()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", ["directed", "undirected"])
def test_ldbcs_ranks_and_clustering(store, data, name, engine):
    stem = data / f"ldbc/example-{name}"
    store.load("g", f"{stem}.e", nodes=f"{stem}.v", directed=name == "directed", unweighted=True)
    for ending, run, options in (("PR", "pagerank", {"iterations": 2}), ("LCC", "clustering", {})):
        published = [line.split() for line in Path(f"{stem}-{ending}").read_text().splitlines()]
        found = dict(map(tuple, store.run("g", run, engine=engine, **options).rows()))
        assert found == pytest.approx({int(node): float(value) for node, value in published})
