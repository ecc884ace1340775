"""Look-ups never scan, with or without statistics, and their work does not grow with the graph."""

import sqlite3
from contextlib import closing

import pytest
from support import raw

from graphstore import GraphStore

CALLS = {
    "iteroutedges": 5,
    "iterinedges": 5,
    "iteradjacent": 5,
    "outdegree": 5,
    "indegree": 5,
    "has_node": 5,
    "has_edge": (5, 6),
    "weight": (5, 6),
    "add_edge": (5, 900),
    "del_edge": (5, 6),
    "del_node": 5,
}
LOOK_UPS = [
    *(
        f"{view} WHERE graph = 'g' AND {condition}"
        for view in ("gs_edges", "gs_arcs")
        for condition in ("source = 5", "target = 5", "source = 5 AND target = 6")
    ),
    "gs_nodes WHERE graph = 'g' AND node = 5",
    "gs_distances WHERE result = 'sssp' AND target = 5",
    "gs_distances WHERE result = 'sssp' AND source = 0 AND target = 5",
    "gs_tree_edges WHERE result = 'mst' AND source = 5",
    "gs_tree_edges WHERE result = 'mst' AND target = 5",
    "gs_node_values WHERE result = 'components' AND node = 5",
    "gs_edge_values WHERE result = 'matching' AND source = 4",
    "gs_edge_values WHERE result = 'matching' AND target = 5",
]
JOINS = [
    "gs_edges WHERE graph = 'g'",
    "gs_nodes n JOIN gs_edges e ON e.target = n.node WHERE n.graph = 'g' AND e.graph = 'g'",
    "gs_edges e JOIN gs_distances d ON d.target = e.source WHERE graph = 'g' AND result = 'sssp'",
    "gs_tree_edges JOIN gs_edges USING (source, target) WHERE graph = 'g' AND result = 'mst'",
    "gs_distances a JOIN gs_distances b USING (result, target) WHERE a.result = 'sssp'",
]


def fill(nodes):
    with GraphStore("s.db") as store:
        store.generate("g", "grid", nodes, replace=True)
        store.run("g", "sssp", source=0, name="sssp", replace=True)
        for name in ("mst", "components", "matching"):
            store.run("g", name, name=name, replace=True)


def assert_ends_within(connection, queries, steps):
    for query in queries:
        connection.execute("SELECT * FROM gs_graphs").fetchall()
        connection.set_progress_handler(lambda: True, steps)  # That stops it.
        assert connection.execute(f"SELECT count(*) FROM {query}").fetchall()
        connection.set_progress_handler(None, 0)


@pytest.fixture(params=["plain", "analysed", "analysed while it was tiny"])
def filled(request):
    if request.param == "analysed while it was tiny":
        fill(2)
        raw("ANALYZE")
    fill(2500)
    if request.param == "analysed":
        raw("ANALYZE")
    with GraphStore("s.db") as store:
        yield store


def test_no_call_of_the_interface_scans(filled):
    graph, statements = filled.graph("g"), []
    filled._db.connection.set_trace_callback(statements.append)
    for name, argument in CALLS.items():
        getattr(graph, name)(argument)
    filled._db.connection.set_trace_callback(None)
    ours = [sql for sql in statements if "_gs_nodes" in sql or "_gs_edge" in sql]
    assert len(ours) >= len(CALLS)
    for sql in ours:
        plan = [row[3] for row in raw(f"EXPLAIN QUERY PLAN {sql}")]
        scans = [step for step in plan if step.startswith("SCAN") or "AUTOMATIC" in step]
        assert not scans, sql


def test_a_long_walk_stops_asking_for_names_but_sees_every_change(filled):
    graph, statements = filled.graph("g"), []
    assert sum(len([*graph.iteradjacent(node)]) for node in graph) == 2 * graph.e()
    filled._db.connection.set_trace_callback(statements.append)
    assert set(graph.iteradjacent(0)) == {1, 50}
    assert [sql for sql in statements if "_gs_nodes" in sql] == []
    assert not any("SCAN" in row[3] for row in raw(f"EXPLAIN QUERY PLAN {statements[0]}"))
    with GraphStore("s.db") as other:
        other.graph("g").del_node(2499)
        other.graph("g").add_edge((0, "with the freed id"))
    assert set(graph.iteradjacent(0)) == {1, 50, "with the freed id"}


@pytest.mark.parametrize(("queries", "limit"), [(LOOK_UPS, 1000), (JOINS, 400_000)])
def test_in_the_views_look_ups_are_short_and_joins_linear(filled, queries, limit):
    with closing(sqlite3.connect("s.db")) as connection:
        assert_ends_within(connection, queries, limit)


def test_an_open_connection_forgets_outdated_statistics_too():
    fill(2)
    with closing(sqlite3.connect("s.db")) as connection:
        connection.execute("ANALYZE")
        fill(2500)
        assert_ends_within(connection, LOOK_UPS, 1000)
        assert_ends_within(connection, JOINS, 400_000)


ROW_WRITES = [
    ("SELECT * FROM gs_edge_rows WHERE graph = 'g' AND key = 17", 0),
    ("SELECT * FROM gs_edge_rows WHERE graph = 'g' AND source = 18", 0),
    ("SELECT * FROM gs_edge_rows WHERE graph = 'g' AND target = 18", 0),
    ("UPDATE gs_edge_rows SET weight = 2 WHERE graph = 'g' AND key = 17", 0),
    ("UPDATE gs_edges SET weight = 2 WHERE graph = 'g' AND source = 17 AND target = 18", 0),
    ("INSERT INTO gs_edge_rows VALUES ('g', 17, 18, 'new', 1, '{\"a\": 1}')", 0),
    ("DELETE FROM gs_edge_rows WHERE graph = 'g' AND key = 17", 0),
    ("DELETE FROM gs_nodes WHERE graph = 'g' AND node = 17", 0),
    ("UPDATE gs_edge_rows SET weight = 2 WHERE graph = 'g' AND key IN (SELECT +id FROM few)", 0),
    ("UPDATE gs_edge_rows SET weight = 2 WHERE graph = 'g' AND key IN (SELECT id FROM many)", 1),
    ("UPDATE gs_edge_rows SET weight = id FROM many WHERE graph = 'g' AND key = id", 1),
    ("UPDATE gs_edge_rows SET weight = id FROM many WHERE graph = 'g' AND key = +id", 1),
]


def steps_of(statement, size, directed, analysed):
    """How many steps SQLite takes on a graph of this many rows."""
    rows = [{"source": n + (n % 3 == 1), "target": n + (n % 3 != 1), "id": n} for n in range(size)]
    with GraphStore(path := f"{size}.db") as store:
        store.load("g", rows, key_col="id", directed=directed)
    steps = []
    with closing(sqlite3.connect(path)) as connection:
        for table, condition in (("few", "key < 5"), ("many", "key % 10 = 0")):
            connection.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY)")
            connection.execute(
                f"INSERT INTO {table} SELECT key FROM gs_edge_rows WHERE {condition}"
            )
        connection.execute("ANALYZE" if analysed else "SELECT 1")
        connection.set_progress_handler(lambda: steps.append(1), 10)
        assert connection.execute(statement).fetchall() or "SELECT *" not in statement
    return len(steps)


@pytest.mark.parametrize(("directed", "analysed"), [(True, False), (False, True)])
@pytest.mark.parametrize(("statement", "power"), ROW_WRITES)
def test_work_on_rows_grows_no_faster_than_it_must(statement, power, directed, analysed):
    small, large = (steps_of(statement, size, directed, analysed) for size in (500, 4000))
    assert large <= 1.3 * small * 8**power


def test_a_view_reads_one_node_without_reading_the_graph(filled):
    steps = []
    filled._db.connection.set_progress_handler(lambda: steps.append(1), 100)
    view = filled.graph("g").view(weight="weight * 2", where="target <> 6", avoid=[4], reverse=True)
    assert (set(view.iteradjacent(5)), view.v(), view.weight((5, 55))) == ({55}, 2499, 2)
    assert len(steps) < 30
