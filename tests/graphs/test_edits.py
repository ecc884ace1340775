"""Changing weights and attributes in place. `Graph` and `SQLiteGraph` do it alike."""

import datetime

import numpy as np
import pytest
from support import edges_of

from graphstore import Edge, EdgeRow, Graph, SQLiteGraph, errors


@pytest.fixture(params=[Graph, SQLiteGraph])
def graph(request):
    made = request.param()
    for edge in (("a", "b", 2), ("b", "c", -3)):
        made.add_edge(edge)
    return made


def test_attributes_are_merged_in(graph):
    graph.update_edge("b", "a", weight=2.5, data={"closed": True, "lanes": np.int64(2)})
    graph.update_edge(Edge("a", "b", 99), data={"closed": None, "tags": (0.1 + 0.2, None)})
    expected = {"lanes": 2, "tags": [0.1 + 0.2, None]}
    assert graph.edge_rows("b", "a") == [EdgeRow("a", "b", None, 2.5, expected)]
    graph.edge_data("a", "b")["tags"].clear()
    assert (graph.edge_data("a", "b"), graph.edge_data("b", "c")) == (expected, {})
    graph.update_node("a", data={"name": "Mill", "x": 1})
    graph.update_node("a", data={"x": None})
    assert (graph.node_data("a"), graph.node_data("b")) == ({"name": "Mill"}, {})
    assert graph.weight_counts() == (1, 1)


def test_attributes_follow_into_copies_and_go_with_their_owner(store, graph):
    graph.update_edge("a", "b", data={"lanes": 2})
    graph.update_node("a", data={"name": "Mill"})
    others = [Graph(), SQLiteGraph()]
    for other in others:
        other.add_graph(graph)
    others += [graph.copy(), graph.transpose(), store.load("g", graph, keep_all=True)]
    for judge in (other.to_networkx() for other in others):
        assert judge.nodes["a"] == {"name": "Mill"}
        assert judge.edges["a", "b"] == {"weight": 2, "lanes": 2}
    graph.del_node("a")
    graph.add_edge(("a", "b"))
    assert (graph.node_data("a"), graph.edge_data("a", "b")) == ({}, {})


def test_a_transaction_undoes_them(graph):
    graph.update_edge("a", "b", data={"lanes": 2})
    graph.update_node("a", {"x": 1})

    def change():
        with graph.transaction():
            graph.update_edge("a", "b", weight=-1.5, data={"lanes": 3})
            graph.update_node("a", {"x": 2})
            graph.del_node("a")
            graph.remove_edge("a", "b")

    with pytest.raises(errors.EdgeNotFoundError):
        change()
    assert graph.edge_rows("a", "b") == [("a", "b", None, 2, {"lanes": 2})]
    assert (graph.node_data("a"), graph.weight_counts()) == ({"x": 1}, (1, 0))


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda g: g.update_edge("a", "c", weight=1), errors.EdgeNotFoundError),
        (lambda g: g.update_edge(key=17, weight=1), errors.EdgeNotFoundError),
        (lambda g: g.remove_edge("a", "b", key=17), errors.EdgeNotFoundError),
        (lambda g: g.edge_data("a", "z"), errors.EdgeNotFoundError),
        (lambda g: g.update_node("z", {}), errors.NodeNotFoundError),
        (lambda g: g.node_data("z"), errors.NodeNotFoundError),
        (lambda g: g.update_edge(weight=1), errors.UsageError),
        (lambda g: g.remove_edge(key=1.5), errors.InvalidTypeError),
        (lambda g: g.update_edge("a", "b", weight=np.inf), errors.InvalidValueError),
        (lambda g: g.update_edge("a", "b", weight=7, data={"x": np.nan}), errors.InvalidValueError),
        (lambda g: g.update_edge("a", "b", data={"_rows": []}), errors.InvalidValueError),
        (lambda g: g.update_node("a", {"on": datetime.date.min}), errors.InvalidTypeError),
        (lambda g: g.update_node("a", {1: 2}), errors.InvalidTypeError),
    ],
)
def test_a_mistake_changes_nothing(graph, call, error):
    with pytest.raises(error):
        call(graph)
    assert edges_of(graph) == {("a", "b"): 2, ("b", "c"): -3}
    assert graph.edge_rows("a", "c") == graph.edge_rows(key=17) == []


def test_only_a_real_change_makes_results_stale(store):
    graph = store.load("g", [(1, 2, 5)])
    result = store.run(graph, "mst")
    graph.update_edge(1, 2, weight=5, data={"absent": None})
    graph[1][2].weight = 9
    assert not result.stale
    graph.update_edge(1, 2, weight=5.0)
    assert result.stale
