"""A stored graph is copied table by table, and a view row by row. Both give the same graph."""

import random

import pytest

from graphstore import errors
from graphstore._storage.graphs import table_copy


def contents(graph):
    rows = graph.to_arrow(rows=True).to_pylist()
    edges = {edge: graph.edge_data(edge) for edge in graph.iteredges()}
    nodes = {node: graph.node_data(node) for node in graph}
    return (
        sorted(map(repr, (sorted(row.items()) for row in rows))),
        edges,
        nodes,
        graph.weight_counts(),
    )


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("options", [{}, {"keep_all": True}, {"keep_all": True, "key_col": "id"}])
def test_copies(store, monkeypatch, directed, options):
    monkeypatch.setattr(table_copy, "_NODES_AT_ONCE", 4)
    draw = random.Random(0)
    rows = [
        {
            "id": n,
            "from": draw.randrange(12),
            "to": draw.randrange(12),
            "cost": n - 5,
            "kind": n % 3,
        }
        for n in range(70)
    ]
    store.load("other", [(1, 2)])
    graph = store.load("g", rows, directed=directed, nodes=[{"node": 3, "size": 1}], **options)
    for make in (
        lambda g: g.copy(),
        lambda g: g.transpose(),
        lambda g: g.subgraph([3, 1, 8, 9, 3]),
    ):
        made = make(graph)
        assert contents(made) == contents(make(graph.view(where="1")))
        made.add_edge((3, 99, 1))
        assert made.e() == len(list(made.iteredges()))
    assert 99 not in graph
    with pytest.raises(errors.NodeNotFoundError):
        graph.subgraph([1, 99])
