"""A view wherever a graph is read: classes, runs, routers, SQL, files and pictures."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest
from graphtheory.shortestpaths.dijkstra import Dijkstra as TheirDijkstra
from graphtheory.spanningtrees.kruskal import KruskalMST as TheirKruskal
from support import ENGINES, edges_of, needs_kernels, raw, write

import graphstore
from graphstore import GraphStore, errors
from graphstore._storage.snapshots import row_cache
from graphstore.algorithms import Dijkstra

TUBE = """id,from,to,km,minutes,line
1,a,b,2,9,red
2,a,b,3,4,blue
3,b,c,1,2,red
4,a,c,9,7,green
5,c,d,1,1,red
"""


@pytest.fixture
def tube(disk):
    return disk.load("tube", write(TUBE), weight_col="km", key_col="id", keep_all=True)


def distances(result):
    return {row.target: row.distance for row in result.rows()}


def test_rows_are_weighed_and_filtered_before_they_merge(tube):
    assert tube.view(weight="minutes").weight(("a", "b")) == 4
    assert edges_of(tube.view(where="line <> 'red'")) == {("a", "b"): 3, ("a", "c"): 9}
    assert tube.view(where="line <> 'red'").v() == 4
    assert tube.view(duplicates="sum", reverse=True).weight(("b", "a")) == 5
    with pytest.raises(errors.InvalidValueError, match="2 rows between 'a' and 'b'"):
        tube.view(duplicates="error").e()


def test_classes_run_on_it_and_can_be_saved(disk, tube):
    quick = tube.view(weight="minutes")
    for search in (Dijkstra(quick), TheirDijkstra(quick)):
        search.run("a")
        assert search.distance == {"a": 0, "b": 4, "c": 6, "d": 7}
        assert disk.save(search).parameters["view"] == {"weight": "minutes"}
    tree = TheirKruskal(quick.view(undirected=True))
    tree.run()
    assert sum(edge.weight for edge in tree.mst.iteredges()) == 7


@pytest.mark.parametrize("engine", ENGINES)
def test_every_problem_gives_on_a_view_what_it_gives_on_a_copy(disk, tube, engine):
    view = tube.view(weight="minutes / 2", where="key <> 4", reverse=True)
    disk.load("copy", view)
    needed = {"source": "d", "target": "a"}
    for name in ("mst", "sssp", "apsp", "bfs", "components", "scc", "toposort", "maxflow"):
        options = needed if name in ("sssp", "bfs", "maxflow") else {}
        ours, copied = (disk.run(on, name, engine=engine, **options) for on in (view, "copy"))
        assert (ours.value, list(ours.rows())) == (copied.value, list(copied.rows()))
        ours.verify()


def test_a_result_goes_stale_and_refreshes_after_its_view_is_dropped(disk, tube):
    disk.create_view("quick", "tube", weight="minutes * :k", params={"k": 2}, avoid="d")
    result = disk.run("quick", "sssp", source="a")
    assert (result.name, result.graph, result.stale) == ("quick_sssp_from_a", "tube", False)
    assert result.parameters["view"] == disk.graph("quick").definition
    with pytest.raises(errors.NodeNotFoundError, match="view 'quick' has no node 'd'"):
        disk.run("quick", "sssp", source="d")
    disk.drop_view("quick")
    tube.update_edge(key=4, data={"minutes": 1})
    assert result.stale
    with pytest.raises(errors.VerificationError):
        result.verify()
    (fresh,) = disk.refresh()
    assert distances(fresh) == {"a": 0, "b": 8, "c": 2}
    fresh.verify()


def test_its_default_name_is_never_that_of_the_graphs_run(disk, tube):
    disk.create_view("tube!", tube, reverse=True)
    runs = [disk.run(on, "mst", replace=True) for on in (tube, tube.view(), "tube!")]
    assert len({result.name for result in runs}) == len(disk.results()) == 3


def test_graphs_and_views_share_their_names(disk, tube):
    disk.create_view("quick", "tube", weight="minutes")
    disk.create_view("back", "quick", reverse=True)
    assert [graph.name for graph in disk.graphs()] == ["tube"]
    assert [view.name for view in disk.views()] == ["back", "quick"]
    view, graph, definition = raw("SELECT * FROM gs_views ORDER BY view")[0]
    assert (view, graph) == ("back", "tube")
    assert json.loads(definition) == {"reverse": True, "of": {"weight": "minutes"}}
    for call in (
        lambda: disk.create_view("tube", "quick", replace=True),
        lambda: disk.create_view("quick", "tube"),
        lambda: disk.create_graph("quick", replace=True),
        lambda: disk.load("quick", [(1, 2)], append=True),
    ):
        with pytest.raises(errors.AlreadyExistsError):
            call()
    with pytest.raises(errors.GraphNotFoundError, match="did you mean 'quick'"):
        disk.graph("quik")
    assert disk.drop_graph("quick") == 0
    assert disk.graph("back").weight(("b", "a")) == 4


def test_replacing_a_graph_keeps_its_views_and_dropping_it_drops_them(disk, tube):
    quick = disk.create_view("quick", "tube", weight="minutes")
    disk.run("quick", "mst")
    disk.load("tube", [(1, 2, {"minutes": 8})], unweighted=True, keep_all=True, replace=True)
    assert (disk.run("quick", "mst").value, edges_of(quick)) == (8, {(1, 2): 8})
    disk.load("tube", [(1, 2)], replace=True)
    with pytest.raises(errors.ExpressionError, match="minutes"):
        disk.run("quick", "mst")
    disk.drop_graph("tube")
    assert (disk.views(), disk.check()) == ([], [])


def test_it_cannot_be_changed(disk, tube):
    view = disk.create_view("v", tube)
    for call in (
        lambda: view.add_edge(("x", "y")),
        lambda: view.del_node("a"),
        lambda: view.update_edge(key=1, weight=2),
        lambda: disk.remove("v", [1]),
    ):
        with pytest.raises(errors.ReadOnlyError, match="change graph 'tube'"):
            call()
    with pytest.raises(sqlite3.IntegrityError, match="a view cannot be changed"):
        raw("INSERT INTO gs_nodes VALUES ('v', 'x', NULL)")


@needs_kernels
def test_routers_and_sql_functions_follow_the_name_and_the_rows(disk, tube, notes):
    disk.create_view("v", "tube", weight="minutes")
    router = disk.router("v")
    with closing(sqlite3.connect("s.db")) as theirs:
        graphstore.register(theirs)

        def answers():
            query = "SELECT gs_distance('v', 'a', 'd')"
            found = theirs.execute(query).fetchone()[0], disk.sql(query)[0][0]
            return {router.distance("a", "d"), *found}

        assert (answers(), router.indexed) == ({7}, False)
        assert disk.index("v").graph == "v"
        assert (answers(), router.indexed, disk.router("tube").indexed) == ({7}, True, False)
        assert disk.run("v", "sssp", source="a", target="d").algorithm == "contraction-hierarchy"
        tube.remove_edge(key=2)
        assert (answers(), router.indexed) == ({8}, True)
        disk.create_view("v", "tube", weight=1, replace=True)
        assert answers() == {2}
    disk.drop_view("v")
    with pytest.raises(errors.GraphNotFoundError):
        router.distance("a", "d")
    assert raw("SELECT kind FROM _gs_chunks WHERE kind GLOB '[sr][no][au]* *'") == []
    with pytest.raises(errors.UsageError, match="named view"):
        disk.index(tube.view(reverse=True))


def test_a_read_only_store_has_views_too(disk, tube):
    disk.create_view("quick", "tube", weight="minutes")
    disk.close()
    before = Path("s.db").read_bytes()
    with GraphStore("s.db", read_only=True) as store:
        view = store.graph("quick").view(avoid=["b"])
        assert distances(store.run(view, "sssp", source="a", save=False))["d"] == 8
        with pytest.raises(errors.ReadOnlyError):
            store.create_view("other", view)
    assert Path("s.db").read_bytes() == before


def test_files_and_copies_hold_what_it_shows(disk, tube, notes):
    view = tube.view(weight="minutes", where="line <> 'green'", avoid="c", reverse=True)
    assert disk.export("v.csv", graph=view) == 1
    assert "1 node with no edge, such as 'd'" in notes.text
    assert "`rows=True`" in notes.text
    assert disk.export("rows.parquet", graph=view, rows=True) == 2
    disk.export("v.graphml", graph=view)
    assert set(nx.read_graphml("v.graphml")) == {"a", "b", "d"}
    again = disk.load("again", "rows.parquet", key_col="key", keep_all=True)
    for copied in (view.copy(), again, disk.load("loaded", view, keep_all=True)):
        assert copied.edge_rows("b", "a") == view.edge_rows("b", "a")
        assert copied.weight(("b", "a")) == 4
    disk.plot(view, "v.svg", result=disk.run(view, "mst"), route=("b", "a"))
    assert "distance 4" in Path("v.svg").read_text()


def test_a_flow_offers_to_add_parallel_rows(disk, tube, notes):
    assert disk.run(tube, "maxflow", source="a", target="b").value == 2
    assert "`duplicates='sum'` in a view" in notes.text
    notes.clear()
    assert disk.run(tube.view(duplicates="sum"), "maxflow", source="a", target="b").value == 5
    assert not notes.text
    disk.load("plain", "in.csv", weight_col="km").view(duplicates="sum")
    assert "a view cannot merge them anew" in notes.text


def test_nodes_of_any_type(store):
    graph = store.load("g", [((1, 2), "x", 3), ("x", 2.5, 4), (2.5, (1, 2), 5), ("x", 7, 1)])
    assert set(graph.view(avoid=(1, 2))) == {"x", 2.5, 7}
    assert edges_of(graph.view(only=("x", 7))) == {("x", 7): 1}
    named = store.create_view("v", graph, undirected=True, only=[(1, 2), 2.5, "x"])
    assert store.run(named, "mst").value == 7
    assert store.run(graph.view(where="source = 'x'"), "mst").value == 5
    with pytest.raises(errors.NodeNotFoundError, match="no node '7'"):
        graph.view(avoid=["7"])


def test_a_bulky_column_is_read_from_the_rows(disk, monkeypatch):
    monkeypatch.setattr(row_cache, "_BULKY", 0)
    tube = disk.load("tube", write(TUBE), weight_col="km", keep_all=True)
    assert raw("SELECT 1 FROM _gs_chunks WHERE kind = 'rows data.line'") == []
    assert tube.view(where="line = 'red'").e() == 3
    assert disk.check() == []


@pytest.mark.parametrize("kind", ["rows", "rows data.minutes", "snapshot *"])
def test_a_damaged_cache_is_found_and_rebuilt(disk, tube, notes, kind):
    disk.create_view("v", "tube", weight="minutes")
    disk.run("v", "mst")
    raw("UPDATE _gs_chunks SET data = zeroblob(length(data)) WHERE kind GLOB ?", [kind])
    (fault,) = disk.check()
    assert "damaged" in fault
    assert disk.run("v" if "*" in kind else tube.view(weight="+minutes"), "mst").value == 7
    assert ("damaged" in notes.text, disk.check()) == (True, [])


@pytest.mark.parametrize("engine", ENGINES)
def test_bremen(store, data, engine):
    path = data / "roads/bremen.csv.gz"
    roads = store.load("roads", path, weight_col="length", key_col="id", keep_all=True)
    for keywords, expected in (
        ({"weight": "length"}, (33_284, 312_361_717)),
        ({"weight": "time"}, (33_284, 29_358_637_390)),
        ({"weight": "time", "reverse": True}, (33_286, 27_835_666_296)),
        ({"weight": "time", "where": "id % 50 <> 0"}, (32_070, 32_344_882_421)),
    )[3 * (engine == "reference") :]:
        found = distances(store.run(roads.view(**keywords), "sssp", source=1, engine=engine))
        assert (len(found), sum(found.values())) == expected
