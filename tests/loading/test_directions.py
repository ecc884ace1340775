"""Columns that say which way a row goes."""

import io
import random

import pandas as pd
import pytest
from support import edges_of, lines, write

from graphstore.errors import FollowError, LoadError, UsageError

PGROUTING = "id,source,target,cost,reverse_cost / 1,1,2,5,5 / 2,2,3,-1,4 / 3,1,3,20,-1"
CAPACITIES = "id,source,target,capacity,reverse_capacity / 1,1,2,5,0 / 2,3,2,0,4"
GTFS = (
    "pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,length"
    " / p1,A,B,1,1,30 / p2,B,C,4,0,12"
)
GMNS = "link_id,from_node_id,to_node_id,directed,length / 1,10,11,0,4 / 2,11,12,1,6"
STREETS = "u,v,oneway,length / 1,2,yes,5 / 2,3,no,6 / 3,4,-1,7 / 4,5,,8"


@pytest.mark.parametrize(
    ("text", "column", "edges"),
    [
        (PGROUTING, "reverse_cost", {(1, 2): 5, (2, 1): 5, (3, 2): 4, (1, 3): 20}),
        (GTFS, "is_bidirectional", {("A", "B"): 30, ("B", "A"): 30, ("B", "C"): 12}),
        (GMNS, "directed", {(10, 11): 4, (11, 10): 4, (11, 12): 6}),
    ],
)
def test_a_convention_is_believed_unless_the_user_says_no(store, text, column, edges):
    graph = store.load("g", lines(text))
    assert (graph.is_directed(), edges_of(graph)) == (True, edges)
    assert f"two-way by '{column}'" in str(graph.load_summary)
    for options in ({"one_way_rows": True}, {"keep": column}):
        assert store.load("h", "in.csv", replace=True, **options).e() == text.count(" / ")


def test_reverse_capacity(store):
    assert store.run(store.load("g", lines(CAPACITIES)), "maxflow", source=1, target=3).value == 4


def test_a_flow_doubts_weights_that_are_costs(store, notes):
    file = lines("source,target,capacity,cost / s,a,3,10 / a,t,2,10")
    store.run(store.load("g", file), "maxflow", source="s", target="t")
    assert "`weight_col='capacity'`" in notes.text
    notes.clear()
    graph = store.load("h", file, weight_col="capacity")
    assert (store.run(graph, "maxflow", source="s", target="t").value, notes.text) == (2, "")
    view = store.load("i", file, keep_all=True).view(weight="capacity")
    assert (store.run(view, "maxflow", source="s", target="t").value, notes.text) == (2, "")


def test_the_way_back_has_the_same_key_and_attributes_of_its_own(store):
    text = "id,source,target,cost,reverse_cost,cap,reverse_cap,name / 7,1,2,5,6,10,20,x"
    graph = store.load("g", lines(text), key_col="id", keep_all=True)
    assert graph.edge_rows(key=7) == [
        (1, 2, 7, 5, {"cap": 10, "name": "x"}),
        (2, 1, 7, 6, {"cap": 20, "name": "x"}),
    ]
    store.load("g", lines(text.replace("5,6", "-1,9")), append=True, keep_all=True)
    assert (edges_of(graph), store.check()) == ({(2, 1): 9}, [])


def test_oneway_is_applied_only_on_request(store, notes):
    assert store.load("g", lines(STREETS)).e() == 4
    assert "`oneway_col=`" in notes.text
    preview = store.load("p", "in.csv", oneway_col="oneway").load_summary.first_edges
    assert [(e.source, e.target) for e in preview[:4]] == [(1, 2), (2, 3), (3, 2), (4, 3)]
    both = {(2, 3): 6, (3, 2): 6, (4, 5): 8, (5, 4): 8}
    assert edges_of(store.load("h", "in.csv", oneway_col="oneway")) == {(1, 2): 5, (4, 3): 7} | both
    with pytest.raises(LoadError, match=r"line 2.*'sometimes'"):
        store.load("i", lines(STREETS.replace("yes", "sometimes")), oneway_col="oneway")
    with pytest.raises(UsageError, match="contradict"):
        store.load("i", "in.csv", oneway_col="oneway", one_way_rows=True)


def test_a_column_that_only_has_the_name_is_left_alone(store):
    assert store.load("g", lines("source,target,directed / a,b,Hitchcock")).e() == 1


def test_a_table_with_two_way_rows_cannot_be_followed(store):
    store.sql("CREATE TABLE t (source, target, cost, reverse_cost)", write=True)
    store.sql("INSERT INTO t VALUES (1, 2, 3, NULL), (2, 3, 1.5, 2)", write=True)
    assert edges_of(store.load("g", table="t")) == {(1, 2): 3, (2, 3): 1.5, (3, 2): 2}
    with pytest.raises(FollowError, match="one_way_rows"):
        store.load("h", table="t", follow=True)
    assert store.load("h", table="t", follow=True, one_way_rows=True).e() == 2


@pytest.mark.parametrize("seed", range(12))
def test_random_two_way_rows(store, seed):
    r, directed = random.Random(seed), seed % 3 > 0
    costs = [-1, None, 0, 1, 2, 7, *[2.5] * (seed % 2)]
    rows = [(n, *r.sample(range(6), 2), r.choice(costs), r.choice(costs)) for n in range(25)]
    expected = {}
    for _, source, target, there, back in rows:
        for ends, cost in (((source, target), there), ((target, source), back)):
            ends = ends if directed else tuple(sorted(ends))
            if cost is not None and cost >= 0:
                expected[ends] = min(cost, expected.get(ends, cost))
    frame = pd.DataFrame(rows, columns=["id", "source", "target", "cost", "reverse_cost"])
    frame.to_parquet("in.parquet")
    text = write(frame.to_csv(index=False))
    for given in (text, "in.parquet", frame, io.StringIO(frame.to_json(orient="records"))):
        for options in ({}, {"key_col": "id"}):
            graph = store.load("g", given, directed=directed, replace=True, **options)
            assert edges_of(graph) == expected
            if isinstance(given, io.StringIO):
                given.seek(0)
    assert store.check() == []
