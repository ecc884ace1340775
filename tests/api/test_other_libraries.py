"""Summaries, saved mappings, igraph and data frames."""

import igraph
import networkx as nx
import pandas as pd
import pytest
from support import edges_of, raw

from graphstore import Graph
from graphstore.errors import InvalidValueError, NodeNotFoundError, UsageError

ROWS = [
    {"id": 1, "source": "a", "target": "b", "km": 2, "kind": "lane", "lanes": 1},
    {"id": 2, "source": "a", "target": "b", "km": 5, "kind": "road", "lanes": 2},
    {"id": 3, "source": "b", "target": "c", "km": 4, "kind": "road", "lanes": None},
]
NODES = [{"id": "a", "people": 10}, {"id": "lone", "people": 0}]


@pytest.fixture
def roads(disk):
    return disk.load("roads", ROWS, key_col="id", weight_col="km", keep_all=True, nodes=NODES)


def test_stats(roads, cli):
    found = cli.json("stats", "s.db", "roads")
    assert found["density"] == nx.density(roads.to_networkx())
    expected = {"nodes": 4, "edges": 2, "lone_nodes": 1, "max_degree": 2, "mean_weight": 3}
    expected |= {"components": 2, "largest_component": 3, "strong_components": 4}
    expected |= {"node_attributes": ["people"], "edge_attributes": ["kind", "lanes"]}
    assert found.items() >= expected.items()
    assert "kind, lanes" in cli("stats", "s.db", "roads").out


def test_stats_of_a_view_and_of_nothing(disk, roads):
    assert disk.stats(roads.view(where="kind = 'road'"))["min_weight"] == 4
    assert disk.stats(disk.create_graph("empty"))["max_weight"] is None


def test_a_mapping_is_saved_and_goes_stale(disk, roads, notes):
    closeness = nx.closeness_centrality(roads)
    result = disk.save(closeness, "closeness", graph=roads)
    assert dict(raw("SELECT node, value FROM gs_node_values")) == closeness
    disk.save({("a", "b"): "007", ("b", "c"): 2, ("c", "a"): None}, "marks", graph="roads")
    assert raw("SELECT source, target, value FROM gs_edge_values") == [
        ("a", "b", "007"),
        ("b", "c", 2),
    ]
    disk.plot(roads, "closeness.svg", result=result)
    with pytest.raises(UsageError, match="no certificate"):
        result.verify()
    roads.add_node("d")
    assert result.stale
    assert disk.refresh() == []
    assert "closeness" in notes.text
    with pytest.raises(UsageError, match="save"):
        disk.refresh("closeness")
    assert disk.check() == []


def test_a_series_is_a_mapping(disk, roads):
    assert list(disk.save(pd.Series({"b": 3, "a": 1}), "s", graph=roads).rows()) == [
        ("a", 1),
        ("b", 3),
    ]


@pytest.mark.parametrize(
    ("values", "graph", "error"),
    [
        ({"a": 1}, None, UsageError),
        ({"z": 1}, "roads", NodeNotFoundError),
        ({"a": [1]}, "roads", InvalidValueError),
        ({"a": float("inf")}, "roads", InvalidValueError),
    ],
)
def test_a_mapping_that_cannot_be_saved(disk, roads, values, graph, error):
    with pytest.raises(error):
        disk.save(values, "bad", graph=graph)
    assert disk.results() == []


def test_to_igraph_and_back(disk, roads):
    theirs = roads.view(where="id <> 1").to_igraph()
    assert theirs.distances("a", "c", weights="weight") == [[9]]
    assert theirs.vs.find("a")["people"] == 10
    back = disk.load("back", theirs, keep_all=True)
    assert (edges_of(back), set(back)) == ({("a", "b"): 5, ("b", "c"): 4}, set(roads))
    assert (back.edge_data("a", "b")["kind"], back.node_data("a")) == ("road", {"people": 10})
    ring = disk.load("ring", igraph.Graph.Ring(5))
    assert (ring.is_directed(), ring.e(), set(ring)) == (False, 5, set(range(5)))


def test_graphs_as_tables(roads):
    rows = roads.to_pandas(rows=True).sort_values("key")
    assert rows["kind"].tolist() == ["lane", "road", "road"]
    assert rows["lanes"].tolist() == [1, 2, pd.NA]
    assert roads.view(where="km > 2", reverse=True).to_arrow().sort_by("source").to_pylist() == [
        {"source": "b", "target": "a", "weight": 5, "kind": "road", "lanes": 2},
        {"source": "c", "target": "b", "weight": 4, "kind": "road", "lanes": None},
    ]
    assert roads.to_pandas(nodes=True).set_index("node")["people"]["a"] == 10
    assert list(Graph().to_pandas().columns) == ["source", "target", "weight"]


def test_rows_of_sql_as_tables(disk, notes):
    rows = disk.sql("SELECT 1 AS n, '007' AS mixed UNION ALL SELECT NULL, 7")
    assert rows.to_pandas().to_dict("list") == {"n": [1, None], "mixed": ["007", 7]}
    assert rows.to_arrow().to_pydict() == {"n": [1, None], "mixed": ["007", "7"]}
    assert "several kinds" in notes.text
    assert disk.sql("SELECT 1 AS n WHERE 0").to_arrow().column_names == ["n"]
