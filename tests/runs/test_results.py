"""Provenance, staleness and refreshing."""

import json
import pickle

import pandas as pd
import pytest
from support import ENGINES, needs_kernels, raw, write

from graphstore import GraphStore, GraphStoreError
from graphstore import _kernels as kernels
from graphstore._storage.bulk import indexes
from graphstore._storage.graphs import scans
from graphstore._storage.results import results
from graphstore._storage.snapshots import rebuild
from graphstore.errors import AlreadyExistsError, GraphNotFoundError, ResultNotFoundError

EDGES = [("a", "b", 2), ("b", "c", 3)]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_result_records_what_ran(disk, engine):
    disk.load("g", EDGES)
    disk.run("g", "sssp", source="a", cutoff=4, name="near", engine=engine)
    with GraphStore("s.db", read_only=True) as later:
        row, result = dict(later.sql("SELECT * FROM gs_results")[0]), later.result("near")
        assert list(result.rows()) == [("a", "a", 0, None), ("a", "b", 2, "a")]
        assert "sssp of 'g' by dijkstra" in repr(result)
        assert "<td>b</td>" in result._repr_html_()
    assert json.loads(row.pop("parameters")) == result.parameters == {"source": "a", "cutoff": 4}
    assert list(row.values())[:9] == ["near", "g", "sssp", "dijkstra", engine, 1, 0, None, 2]


def test_names_are_never_overwritten_unasked(store):
    store.load("g", EDGES)
    assert [store.run("g", "scc").name for _ in range(2)] == ["g_scc", "g_scc_2"]
    old = store.result("g_scc")
    with pytest.raises(AlreadyExistsError, match="`replace=True`"):
        store.run("g", "mst", name="g_scc")
    with pytest.raises(KeyError):
        store.run("g", "sssp", source="z", name="g_scc", replace=True)
    assert len(list(old.rows())) == 3
    assert store.run("g", "mst", name="g_scc", replace=True).value == 5
    with pytest.raises(ResultNotFoundError, match="replaced"):
        list(old.rows())


@pytest.mark.parametrize(
    "change",
    [
        lambda store: store.graph("g").add_node("z"),
        lambda store: store.graph("g").del_node("b"),
        lambda store: store.graph("g").del_edge(("a", "b")),
        lambda store: store.load("g", [("c", "d")], append=True),
        lambda store: store.load("g", [("a", "x")], replace=True),
        lambda store: store.create_graph("g", replace=True).add_node("a"),
    ],
)
def test_a_stale_result_still_reads_whole_and_can_be_refreshed(store, change):
    store.load("g", EDGES).add_node("a")
    result = store.run("g", "sssp", source="a", name="r")
    rows = list(result.rows())
    assert not result.stale
    change(store)
    assert result.stale
    assert list(result.rows()) == rows
    (fresh,) = store.refresh()
    fresh.verify()
    assert (fresh.name, fresh.stale, store.refresh()) == ("r", False, [])


def test_refresh_keeps_long_lists_and_reruns_a_query(store):
    graph = store.generate("g", "path", 300)
    store.sql("CREATE TABLE trips AS SELECT 0 AS source, 5 AS target", write=True)
    many = store.run("g", "nearest", sources=range(0, 300, 2), name="many", engine="reference")
    store.run("g", "pairs", pairs_query="SELECT * FROM trips", name="trips")
    assert many.parameters == {"source_count": 150}
    store.sql("INSERT INTO trips VALUES (1, 2)", write=True)
    graph.add_edge((0, 299))
    many, trips = store.refresh()
    assert (many.engine, many.parameters, trips.row_count) == (
        "reference",
        {"source_count": 150},
        2,
    )


def test_one_result_that_cannot_be_refreshed_does_not_stop_the_others(disk, cli):
    graph = disk.load("g", EDGES)
    disk.run("g", "sssp", source="a", name="first")
    disk.run("g", "mst", name="second")
    graph.del_node("a")
    assert "'first' stays stale" in cli("refresh", "s.db", code=1).err
    assert [result.stale for result in disk.results()] == [True, False]


def test_drop_removes_a_graph_with_its_results_and_nothing_else(store, monkeypatch):
    monkeypatch.setattr(indexes, "DETACH_FROM", 5)
    for name in "gh":
        graph = store.generate(name, "grid", 25)
        for problem in ("mst", "apsp", "matching", "components"):
            store.run(name, problem)
    assert store.drop_graph("h") == 4
    store.drop_result("g_apsp")
    assert [result.name for result in store.results()] == ["g_components", "g_matching", "g_mst"]
    assert store.check() == []
    store.create_graph("h")
    with pytest.raises(GraphNotFoundError, match="dropped"):
        graph.v()


def test_rows_cross_pages(store, monkeypatch):
    monkeypatch.setattr(results, "PAGE", 7)
    monkeypatch.setattr(scans, "PAGE", 7)
    graph = store.generate("g", "complete", 14)
    assert len(set(graph.iteredges())) == 91
    for name in ("apsp", "closure", "components"):
        result = store.run("g", name)
        rows = list(result.rows())
        assert rows == sorted(set(rows))
        assert len(rows) == result.row_count


def test_rows_are_tuples_with_names(store):
    (row,) = store.sql("SELECT :a AS one, 2 AS two", {"a": 1})
    assert (row, row.one, row["two"], dict(row)) == ((1, 2), 1, 2, {"one": 1, "two": 2})
    assert pickle.loads(pickle.dumps(row)).two == 2


def test_lists_of_nodes_come_from_files(store):
    store.load("g", [("7", "New York"), ("New York", "x")])
    sources, targets = write("7\nNew York\n", "sources.txt"), write("node\nx\n", "targets.csv")
    table = store.run("g", "sssp", sources=sources, targets=targets)
    assert [row[:3] for row in table.rows()] == [("7", "x", 2), ("New York", "x", 1)]
    pairs = store.run("g", "pairs", pairs=write("order,to,from\n1,x,7\n2,7,x\n"))
    assert list(pairs.rows()) == [("7", "x", 2, "New York")]


@needs_kernels
def test_a_few_edits_patch_the_snapshot(disk, monkeypatch):
    graph = disk.generate("g", "path", 50)
    graph.del_node(20)
    graph.add_edge((19, 21, 5))
    monkeypatch.setattr(rebuild, "from_rows", None)
    assert disk.run("g", "sssp", source=0, target=49).value == 52
    assert raw("SELECT revision FROM _gs_caches") == [(1,)]


def test_without_kernels_the_classes_run_and_say_so_once(store, notes, monkeypatch):
    monkeypatch.setattr(kernels, "available", lambda: False)
    kernels.say_once_why_slow.cache_clear()
    store.load("g", EDGES, directed=False)
    for result in (store.run("g", "mst"), store.run("g", "sssp", source="a")):
        assert result.engine == "reference"
        result.verify()
    assert store.router("g").route("c", "a") == (5, ["c", "b", "a"])
    assert notes.text.count("C compiler") == 1
    with pytest.raises(GraphStoreError, match="C compiler"):
        store.run("g", "mst", engine="compiled")


def test_lists_with_more_columns_than_they_need(store, notes):
    store.generate("g", "path", 20)
    assert store.run("g", "nearest", sources=write("3,11,7")).parameters["sources"] == [3, 7, 11]
    assert store.run("g", "pairs", pairs=write("depot,shop,kg\n3,5,1")).row_count == 1
    assert "first two columns" in notes.text
    store.run("g", "nearest", sources=write("row,station\n1,11\n2,12"))
    assert "column 'row'" in notes.text
    with pytest.raises(GraphStoreError, match="call them source and target"):
        store.run("g", "pairs", pairs_query="SELECT 1 AS id, 3 AS depot, 5 AS shop")


def test_no_path_is_told_from_a_slip(store):
    store.load("g", [("a", "b"), ("c", "b")])
    result = store.run("g", "sssp", source="a")
    assert (result.path("b"), result.path("c")) == (["a", "b"], None)
    with pytest.raises(KeyError, match="no node 'x'"):
        result.path("x")
    with pytest.raises(ValueError, match="target comes first"):
        result.path("a", "b")
    with pytest.raises(ValueError, match="negative"):
        store.run("g", "sssp", source="a", cutoff=-1)


def test_data_frames_take_the_names_of_the_columns(store):
    store.load("g", EDGES)
    rows = store.sql("SELECT source, weight + 1 FROM gs_edges")
    assert pd.DataFrame(rows).to_dict("list") == {"source": ["a", "b"], "weight + 1": [3, 4]}
    assert list(pd.DataFrame(store.run("g", "scc").rows())) == ["node", "value"]


def test_a_graph_that_is_not_stored_gets_advice_that_works(store):
    reverse = store.load("g", EDGES).transpose()
    with pytest.raises(ValueError, match=r"store\.load\(name, graph\) stores it"):
        store.run(reverse, "sssp", source="c")
    assert store.run(store.load("back", reverse), "sssp", source="c").row_count == 3
