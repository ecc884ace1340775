"""Attributes follow their nodes and edges through every door."""

import copy
import json
import sqlite3
from ast import literal_eval
from contextlib import closing

import networkx as nx
import pytest
import sqlalchemy
from support import write

ROADS = "from,to,km,class,speed\na,b,2,main,50\na,b,3,lane,30\nb,c,1,007,\nc,d,4,,\n"
TOWNS = {"a": {"x": 0.1, "id": "A-1", "tags": [1, "x"]}, "lone": {"name": "7"}}


def attributes(graph):
    judge = graph.to_networkx()
    return dict(judge.nodes(data=True)), {(u, v): data for u, v, data in judge.edges(data=True)}


def edge_data(store, graph="g"):
    query = "SELECT weight, data FROM gs_edges WHERE graph = ? ORDER BY source, target"
    return [(weight, json.loads(data or "{}")) for weight, data in store.sql(query, [graph])]


@pytest.fixture(params=[True, False], ids=["directed", "undirected"])
def roads(store, request):
    options = {"weight_col": "km", "keep_all": True, "directed": request.param}
    return store.load("roads", write(ROADS), nodes=TOWNS, **options)


def test_a_load_stores_them(roads):
    nodes, edges = attributes(roads)
    assert (nodes["a"], edges["a", "b"]["class"]) == (TOWNS["a"], ["main", "lane"])


def test_loading_a_stored_graph(store, roads):
    assert attributes(store.load("all", roads, keep_all=True)) == attributes(roads)
    assert attributes(store.load("copied", roads.copy(), keep_all=True)) == attributes(roads)
    store.load("g", roads, keep="class")
    assert edge_data(store) == [(2, {"class": ["main", "lane"]}), (1, {"class": "007"}), (4, {})]
    assert attributes(store.load("bare", roads))[0] == attributes(roads)[0]
    assert attributes(store.load("towns", nodes=roads))[0] == attributes(roads)[0]
    with pytest.raises(ValueError, match="no column 'colour'"):
        store.load("wrong", roads, keep="colour")


def test_derived_graphs(store, roads):
    judge = roads.to_networkx()
    for derived, expected in (
        (roads.copy(), judge),
        (copy.deepcopy(roads), judge),
        (roads.transpose(), judge.reverse() if roads.is_directed() else judge),
        (roads.subgraph(iter(["a", "b", "lone"])), judge.subgraph(["a", "b", "lone"])),
    ):
        assert nx.utils.graphs_equal(derived.to_networkx(), expected.copy())
    assert attributes(roads.complement())[0] == attributes(roads)[0]
    merged = store.load("merged", nodes={"a": {"x": 9, "y": 1}}, directed=roads.is_directed())
    merged.add_graph(roads)
    nodes, edges = attributes(merged)
    assert (nodes["a"]["x"], nodes["a"]["y"]) == (0.1, 1)
    assert {ends: data | {"km": data["weight"]} for ends, data in edges.items()} == attributes(
        roads
    )[1]
    assert store.check() == []


def test_rows_of_a_query_go_by_their_column_names(store):
    query = "SELECT 3 AS x, 'a' AS node"
    engine = sqlalchemy.create_engine("sqlite://", poolclass=sqlalchemy.NullPool)
    with closing(sqlite3.connect(":memory:")) as theirs, engine.connect() as alchemy:
        theirs.row_factory = sqlite3.Row
        for nodes in (
            store.sql(query),
            list(store.sql(query)),
            theirs.execute(query),
            theirs.execute(query).fetchall(),
            alchemy.exec_driver_sql(query).all(),
            [("a", {"x": 3})],
        ):
            assert attributes(store.load("g", nodes=nodes, replace=True))[0] == {"a": {"x": 3}}
    edges = store.sql("SELECT 'main' AS class, 2 AS cost, 'a' AS source, 'b' AS target")
    store.load("g", edges, keep_all=True, replace=True)
    assert edge_data(store) == [(2, {"class": "main"})]
    sources = store.sql("SELECT node FROM gs_nodes WHERE graph = 'g'")
    assert store.run("g", "sssp", sources=sources).row_count == 3


def test_nodes_round_trip_through_their_view(store):
    store.load("g", [((1, 2), "b")], nodes={(1, 2): {"x": 1.5}})
    again = store.load("h", nodes=store.sql("SELECT node, data FROM gs_nodes"))
    assert attributes(again)[0] == {(1, 2): {"x": 1.5}, "b": {}}


def test_attributes_that_only_some_rows_have(store, notes):
    plain = [{"source": node, "target": -1} for node in range(400)]
    rows = [*plain, {"source": "z", "target": -1, "toll": 2}]
    store.load("g", rows, keep_all=True, nodes={n: {} for n in range(400)} | {"z": {"x": 1}})
    nodes, edges = attributes(store.graph("g"))
    assert (nodes["z"], edges["z", -1]["toll"]) == ({"x": 1}, 2)
    store.load("streamed", iter(rows), keep_all=True)
    assert "ignored what the first rows lack: 'toll'" in notes.text
    store.load("g", [(1, 2), (2, 3, {"toll": 2}), (3, 4, 5)], keep_all=True, replace=True)
    assert edge_data(store) == [(1, {}), (1, {"toll": 2}), (5, {})]


@pytest.mark.parametrize(
    ("rule", "row", "expected"),
    [
        ("last", "9,new,", (9, {"class": "new"})),
        ("last", "9,,", (9, {})),
        ("first", "1,new,5", (2, {"class": "main", "speed": 50})),
        ("max", "9,new,5", (9, {"class": "new", "speed": 5})),
        ("max", "1,new,5", (2, {"class": "main", "speed": 50})),
        ("sum", "9,new,", (11, {"class": "new", "speed": 50})),
    ],
)
def test_an_append_by_another_rule_leaves_the_winning_row(store, roads, rule, row, expected):
    more = write(f"from,to,km,class,speed\na,b,{row}\n")
    store.load("roads", more, weight_col="km", keep_all=True, append=True, duplicates=rule)
    assert edge_data(store, "roads") == [expected, (1, {"class": "007"}), (4, {})]
    assert store.check() == []


def test_an_append_of_bare_weights_keeps_the_attributes(store, roads):
    store.load("roads", [("b", "c", 8)], append=True, duplicates="last")
    assert edge_data(store, "roads")[1] == (8, {"class": "007"})


def test_an_append_by_the_graphs_own_rule_keeps_every_row(store, roads):
    store.load("roads", write("from,to,cost,class\nb,c,5,x\n"), keep="class", append=True)
    rows = [{"weight": 1, "class": "007"}, {"weight": 5, "class": "x"}]
    assert edge_data(store, "roads")[1] == (1, {"class": ["007", "x"], "_rows": rows})


def test_an_export_says_which_attributes_it_cannot_hold(store, roads, notes):
    store.export("roads.dot", graph=roads)
    assert "without attributes" in notes.text
    store.export("roads.csv", graph=roads)
    assert "the nodes' attributes" in notes.text


def test_the_attributes_of_the_graph_itself(store):
    store.load("g", nx.Graph([(1, 2)], title="Roads", year=2020))
    store.export("g.graphml", graph="g")
    for graph in (store.graph("g").copy(), store.load("h", "g.graphml")):
        assert graph.to_networkx().graph == {"title": "Roads", "year": 2020}


def streets(path):
    """A GraphML file as OSMnx reads one: every value is text, in Python's spelling."""
    graph = nx.read_graphml(path, node_type=int, force_multigraph=True)
    for *_, data in (*graph.nodes(data=True), *graph.edges(data=True)):
        data.pop("id", None)
        for name, value in data.items():
            assert isinstance(value, str)
            if value.startswith("[") or name in ("oneway", "osmid"):
                data[name] = literal_eval(value)
            elif name in ("length", "width", "x", "y"):
                data[name] = float(value)
    return graph.graph["crs"], graph.graph["simplified"], *parts(graph)


def parts(graph):
    edges = [(u, v, repr(sorted(data.items()))) for u, v, data in graph.edges(data=True) if u != v]
    return dict(graph.nodes(data=True)), sorted(edges)


def test_an_osmnx_graph_is_written_as_osmnx_reads_it(store):
    graph = nx.MultiDiGraph(crs="epsg:4326", simplified=True)
    graph.add_nodes_from([(1, {"x": 2.5, "y": 48.0}), (2, {"x": 2.6, "y": 48.1})])
    graph.add_edge(1, 2, length=10.5, oneway=True, osmid=[7, 8], name=["Rue d'A", "B"])
    graph.add_edge(1, 2, length=12.0, oneway=False, osmid=9, geometry="LINESTRING (0 0, 1 1)")
    graph.add_edge(2, 1, length=3.0, oneway=False, osmid=9)
    store.export("ours.graphml", graph=store.load("g", graph, keep_all=True))
    assert streets("ours.graphml") == ("epsg:4326", "True", *parts(graph))
    assert store.load("again", "ours.graphml") == store.graph("g")


def test_a_real_osmnx_file_comes_back_whole(store, data):
    original = data / "graphml/maisons_laffitte.gml"
    store.export("ours.graphml", graph=store.load("g", original, keep_all=True))
    assert streets("ours.graphml") == streets(original)
