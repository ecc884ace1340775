"""One suite for every kind of graph."""

import copy

import numpy as np
import pytest
from graphtheory.structures.edges import Edge as TheirEdge
from support import edges_of

from graphstore import Edge, Graph, GraphProtocol, GraphStoreError, SQLiteGraph


@pytest.fixture(params=["memory", "scratch", "stored"])
def make(request):
    def build(edges=(), directed=False):
        if request.param == "stored":
            store = request.getfixturevalue("disk")
            graph = store.create_graph(f"g{len(store.graphs())}", directed)
        else:
            graph = (Graph if request.param == "memory" else SQLiteGraph)(5, directed)
        for edge in edges:
            graph.add_edge(edge)
        return graph

    return build


def test_edge_is_ordered_reversible_and_equal_to_graphtheorys():
    assert sorted([Edge(2, 1, 1), Edge("a", 1, 1), Edge(9, 9, 0)]) == [
        Edge(9, 9, 0),
        Edge(2, 1),
        Edge("a", 1),
    ]
    assert ~Edge(1, 2, 3) == Edge(2, 1, 3)
    assert Edge(1, 2, 3) == TheirEdge(1, 2, 3)
    assert TheirEdge(1, 2, 3) in {Edge(1, 2, 3)}


def test_empty(make):
    graph = make()
    assert (graph.v(), graph.e(), list(graph), graph.is_directed()) == (0, 0, [], False)
    assert isinstance(graph, GraphProtocol)


def test_undirected_edge_comes_once_and_is_seen_from_both_ends(make):
    graph = make([("b", "a", 2), TheirEdge("b", "c", 3)])
    assert sorted(graph.iteredges()) == [Edge("a", "b", 2), Edge("b", "c", 3)]
    assert sorted(graph.iteroutedges("b")) == [Edge("b", "a", 2), Edge("b", "c", 3)]
    assert sorted(graph.iterinedges("b")) == [Edge("a", "b", 2), Edge("c", "b", 3)]
    assert sorted(graph.iteradjacent("b")) == ["a", "c"]
    assert (graph.degree("b"), graph.indegree("b"), graph.outdegree("a")) == (2, 2, 1)
    assert (graph.weight(("a", "b")), graph.weight(("a", "c")), graph.weight((1, 2))) == (2, 0, 0)


def test_directed_edges_go_one_way(make):
    graph = make([(1, 2, 5), (2, 1, 6), (3, 2)], directed=True)
    assert (graph.e(), graph.indegree(2), graph.outdegree(2)) == (3, 2, 1)
    assert not graph.has_edge((2, 3))
    graph.del_edge((1, 2))
    assert edges_of(graph) == {(2, 1): 6, (3, 2): 1}
    graph.del_node(2)
    assert (sorted(graph), graph.e()) == ([1, 3], 0)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda g: g.add_edge((7, 7)), ValueError),
        (lambda g: g.add_edge((1, 2, 9)), ValueError),
        (lambda g: g.add_edge((8, 9, float("nan"))), ValueError),
        (lambda g: g.add_edge((8, 9, float("inf"))), ValueError),
        (lambda g: g.add_edge((8, 9, 2**63)), OverflowError),
        (lambda g: g.add_edge((8, 9, "5")), TypeError),
        (lambda g: g.add_edge((8, None)), TypeError),
        (lambda g: g.add_edge(8), TypeError),
        (lambda g: g.add_node(frozenset()), TypeError),
        (lambda g: g.add_node(float("nan")), ValueError),
        (lambda g: g.add_node("x" * 70_000), ValueError),
        (lambda g: g.del_node(9), KeyError),
        (lambda g: g.del_edge((2, 1)), KeyError),
        (lambda g: g.iteroutedges(9), KeyError),
        (lambda g: g.indegree(9), KeyError),
        (lambda g: g.degree(1), ValueError),
        (lambda g: g[2][1], KeyError),
        (lambda g: g.add_graph(Graph()), ValueError),
    ],
)
def test_errors_are_ours_and_built_in_and_change_nothing(make, call, error):
    graph = make([(1, 2)], directed=True)
    with pytest.raises(error) as raised:
        call(graph)
    assert isinstance(raised.value, GraphStoreError)
    assert (sorted(graph), edges_of(graph)) == ([1, 2], {(1, 2): 1})


def test_nodes_come_back_with_their_types(make):
    nodes = [
        1,
        "1",
        2.0,
        0.1,
        b"1",
        b"[1]",
        (1, ("a", b"b", 2.0)),
        (),
        2**70,
        1e30,
        "",
        "\ud800",
        "a\0b",
    ]
    graph = make([(-1, node) for node in nodes])
    assert sorted(map(repr, graph.iteradjacent(-1))) == sorted(map(repr, nodes))
    assert all(node in graph for node in [1.0, 2, (1.0, ("a", b"b", 2)), np.int8(1), int(1e30)])
    assert "2.0" not in graph


def test_numpy_scalars_count_as_python_values(make):
    (edge,) = make([(np.int64(1), np.str_("a"), np.float32(0.5))]).iteredges()
    assert [type(field) for field in (edge.source, edge.target, edge.weight)] == [int, str, float]


def test_weights_keep_every_bit_and_their_type(make):
    weights = [0, 0.0, -0.0, 5e-324, 0.1 + 0.2, 2**63 - 1, -(2**63), 3.0, 1.7e308]
    graph = make([(0, n, weight) for n, weight in enumerate(weights, 1)])
    assert [repr(graph[0][n].weight) for n in range(1, 10)] == list(map(repr, weights))


def test_an_edge_that_was_read_cannot_change_the_graph(make):
    graph = make([(1, 2, 3)])
    next(graph.iteredges()).weight = graph[1][2].weight = 9
    with pytest.raises(TypeError):
        graph[1][2] = Edge(1, 2, 9)
    assert graph.weight((1, 2)) == 3


def test_derived_graphs(make, capsys):
    graph = make([(1, 2, 5), (2, 3)], directed=True)
    assert graph.copy() == graph == copy.deepcopy(graph)
    assert graph.copy() != graph.transpose()
    assert edges_of(graph.transpose()) == {(2, 1): 5, (3, 2): 1}
    assert set(edges_of(graph.complement())) == {(2, 1), (3, 2), (1, 3), (3, 1)}
    assert edges_of(graph.subgraph([1, 2])) == {(1, 2): 5}
    graph.add_graph(graph.transpose())
    assert graph.e() == 4
    graph.show()
    assert "1 : 2(5)" in capsys.readouterr().out


def test_transactions_nest_and_roll_back(make):
    graph = make([(1, 2)])

    def fail():
        with graph.transaction():
            graph.del_node(1)
            graph.add_edge((5, 5))

    with graph.transaction():
        graph.add_edge((2, 3))
        with pytest.raises(ValueError, match="loops"):
            fail()
    assert (edges_of(graph), graph.v(), graph.e()) == ({(1, 2): 1, (2, 3): 1}, 3, 2)


def test_iterators_cross_pages_and_nest(make):
    graph = make()
    with graph.transaction():
        for node in range(1, 4500):
            graph.add_edge((0 if node % 2 else node - 1, node))
    assert len(set(graph.iteredges())) == graph.e() == 4499
    assert sum(len(list(graph.iteradjacent(node))) for node in graph) == 2 * 4499


def test_conversions_keep_zero_weights_and_lone_nodes(make):
    graph = make([("b", "c", 0), ("c", "d", 2)])
    graph.add_node("a")
    assert dict(graph.to_networkx().degree) == {"a": 0, "b": 1, "c": 2, "d": 1}
    matrix = graph.to_scipy()
    assert (matrix.shape, matrix.nnz, matrix[3, 2]) == ((4, 4), 4, 2)


def test_repr_and_html(make):
    graph = make([("<b>", "x")])
    assert "undirected, 2 nodes, 1 edge" in repr(graph)
    assert "&lt;b&gt;" in graph._repr_html_()


def test_connected_edges_come_once_and_each_touches_an_earlier_one(make):
    graph, inside = make(), {(1, 2), (1, 3), (2, 3), (3, 4), (0, 4), (0, 1)}
    for edge in [*inside, (8, 9)]:
        graph.add_edge(edge)
    ends = [(edge.source, edge.target) for edge in graph.iteredges_connected((4, 3))]
    assert (ends[0], sorted(ends)) == ((3, 4), sorted(inside))
    assert all({*ends[i]} & {*sum(ends[:i], ())} for i in range(1, len(ends)))


def test_a_shallow_copy_is_independent(make):
    graph = make()
    copy.copy(graph).add_node(1)
    assert graph.v() == 0
