"""A graph that follows a table, which any client writes."""

import random
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pytest
import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations
from support import edges_of, raw

import graphstore
from graphstore import GraphStore, errors

TABLE = """CREATE TABLE roads (
  id INTEGER PRIMARY KEY, source TEXT, target TEXT, km REAL, class TEXT, code TEXT UNIQUE
)"""


@pytest.fixture
def graph(disk):
    raw(TABLE)
    raw("INSERT INTO roads VALUES (1, 'a', 'b', 2, 'main', 'x'), (2, 'b', 'c', 3, NULL, 'y')")
    return disk.load("g", table="roads", follow=True, weight_col="km", keep="class")


def rebuild(change):
    engine = sa.create_engine("sqlite:///s.db", poolclass=sa.NullPool)
    with engine.begin() as connection:
        operations = Operations(MigrationContext.configure(connection))
        with operations.batch_alter_table("roads", recreate="always") as batch:
            change(batch)


def test_the_graph_its_results_and_its_routes_follow(disk, graph):
    result, router = disk.run(graph, "mst"), disk.router(graph)
    raw("UPDATE roads SET code = 'z' WHERE id = 1")
    assert (graph.followed_table, result.stale) == ("roads", False)
    raw("INSERT INTO roads VALUES (3, 'a', 'c', 0.1 + 0.2, 'lane', NULL)")
    assert (result.stale, router.distance("a", "c")) == (True, 0.1 + 0.2)
    assert graph.edge_rows(key=3) == [("a", "c", 3, 0.1 + 0.2, {"class": "lane"})]
    assert graph.view(weight="km * id", where="class = 'lane'").e() == 1
    raw("DELETE FROM roads WHERE target = 'c'")
    assert (graph.v(), edges_of(graph), disk.check()) == (3, {("a", "b"): 2}, [])


def test_a_row_that_cannot_be_an_edge_is_listed_while_it_lasts(disk, graph, notes):
    raw(
        "INSERT INTO roads (source, target, km) VALUES "
        "('a', NULL, 1), ('a', 'a', 1), ('a', 'z', 'far')"
    )
    listed = raw("SELECT file, line, substr(reason, 1, 19) FROM gs_load_notes ORDER BY line")
    reasons = "bad row: the target", "loop", "bad row: the weight"
    assert listed == [("roads", line, why) for line, why in enumerate(reasons, 3)]
    assert disk.run(graph, "mst").value == 5
    assert "leaves out 3 rows of the table 'roads'" in notes.text
    raw("UPDATE roads SET target = 'z', km = 1 WHERE id IN (3, 4)")
    raw("DELETE FROM roads WHERE id = 5")
    assert (raw("SELECT * FROM gs_load_notes"), len(graph.edge_rows("a", "z"))) == ([], 2)


def test_direct_changes_are_refused_until_it_is_unfollowed(disk, graph):
    for call in (
        lambda: graph.add_edge(("x", "y")),
        lambda: graph.update_edge(key=1, weight=1),
        lambda: graph.del_node("a"),
        lambda: disk.remove("g", [1]),
        lambda: disk.load("g", [("x", "y")], append=True),
        lambda: disk.load("g", [("x", "y")], replace=True),
        lambda: disk.create_graph("g", replace=True),
        lambda: raw("DELETE FROM gs_edges"),
        lambda: raw("UPDATE gs_edge_rows SET weight = 1"),
        lambda: raw("UPDATE gs_nodes SET node = 'z' WHERE node = 'c'"),
    ):
        with pytest.raises((errors.FollowError, sqlite3.IntegrityError), match="table 'roads'"):
            call()
    graph.update_node("a", {"x": 1})
    disk.load("g", nodes=["lone"], append=True)
    raw("DELETE FROM gs_nodes WHERE node = 'lone'")
    graph.copy().add_edge(("x", "y"))
    disk.unfollow("g")
    raw("DELETE FROM roads")
    graph.add_edge(("x", "y"))
    assert (graph.e(), disk.check()) == (3, [])
    assert raw("SELECT name FROM sqlite_master WHERE name GLOB '_gs_follow_*'") == []


def test_dropping_the_graph_removes_the_triggers(disk, graph):
    disk.load("g", table="ROADS", follow=True, replace=True, directed=False)
    disk.drop_graph("g")
    assert raw("SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'roads'") == []


SCHEMAS = {
    "rowid alias": "(id INTEGER PRIMARY KEY, u, v, cost, note, code UNIQUE)",
    "text key": "(id TEXT COLLATE NOCASE PRIMARY KEY, u TEXT, v TEXT, cost TEXT, note, code)",
    "both ends": "(id, u, v, cost, note, code, PRIMARY KEY (u, v)) WITHOUT ROWID",
    "no key": "(id, u INT, v INT, cost REAL, note BLOB, code, UNIQUE (u, v) ON CONFLICT REPLACE)",
    "partial index": "(id INT PRIMARY KEY, u, v, cost, note, code);"
    "CREATE UNIQUE INDEX open_codes ON t (code) WHERE cost > 1",
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("schema", SCHEMAS.values(), ids=SCHEMAS)
def test_random_writes_never_fail_and_leave_what_the_table_says(disk, schema, seed):
    chance, directed, rule = random.Random(seed), seed % 2 == 0, [min, max, sum, min][seed]
    pools = {
        "id": [*range(8), "k", "K", None] if "INTEGER" not in schema else [*range(8), None],
        "u": [1, 2, 3, 4, "x", None],
        "v": [1, 2, 3, 4, "x", ""],
        "cost": [1, 2, 0.25, -3, "7", "far", None, float("inf")],
        "note": [None, 1 / 3, 'it\'s "so"', b"\0\1", 2**62, ""],
        "code": [None, *range(5)],
    }

    def change(connection):
        row, column = [chance.choice(pool) for pool in pools.values()], chance.choice([*pools])
        conflict, value = (
            chance.choice(["", "OR REPLACE", "OR IGNORE"]),
            chance.choice(pools[column]),
        )
        statement, values = chance.choice(
            [
                *[(f"INSERT {conflict} INTO t VALUES (?, ?, ?, ?, ?, ?)", row)] * 4,
                *[(f"UPDATE {conflict} t SET {column} = ? WHERE u IS ?", [value, row[1]])] * 2,
                ("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET cost = 5", row),
                ("DELETE FROM t WHERE v IS ?", row[2:3]),
            ]
        )
        try:
            connection.execute(statement, values)
        except sqlite3.IntegrityError as error:
            assert "failed: t." in str(error) or "datatype mismatch" in str(error)  # noqa: PT017

    with closing(sqlite3.connect("s.db")) as connection:
        connection.executescript(
            f"CREATE TABLE t {schema}; PRAGMA recursive_triggers = {seed // 2}"
        )
        for _ in range(10 * (seed % 3)):
            change(connection)
        store = GraphStore(connection)
        options = {"directed": directed, "duplicates": rule.__name__, "keep_all": True}
        graph = store.load("g", table="t", follow=True, **options)
        connection.commit()
        for _ in range(12):
            for _ in range(8):
                change(connection)
            weights, has_key = {}, "id NOT NULL" if "KEY," in schema else "1"
            for u, v, cost in connection.execute(f"SELECT u, v, cost FROM t WHERE {has_key}"):
                cost = float(cost) if isinstance(cost, str) and cost[-1].isdigit() else cost
                if u and v and u != v and isinstance(cost, int | float) and cost < 1e9:
                    weights.setdefault((u, v) if directed else frozenset([u, v]), []).append(cost)
            found = {e if directed else frozenset(e): w for e, w in edges_of(graph).items()}
            assert found == {ends: rule(listed) for ends, listed in weights.items()}
            assert store.check() == []
            chance.choice([connection.commit, connection.commit, connection.rollback])()


@pytest.mark.parametrize("door", ["graph", "router", "result", "run", "sql", "function", "export"])
def test_whichever_call_comes_first_after_a_rebuild_reads_the_table_again(disk, graph, door):
    router, result = disk.router("g"), disk.run("g", "mst")
    with closing(sqlite3.connect("s.db")) as theirs:
        graphstore.register(theirs)
        function = "SELECT gs_distance('g', 'a', 'b')"
        assert theirs.execute(function).fetchall() == [(2,)]
        rebuild(lambda batch: batch.add_column(sa.Column("toll", sa.Integer)))
        raw("UPDATE roads SET km = 9 WHERE id = 1")
        raw("INSERT INTO roads (source, target, km) VALUES ('x', 'y', 4)")
        assert {
            "graph": lambda: graph.weight(("a", "b")) == 9,
            "router": lambda: router.distance("a", "b") == 9,
            "result": lambda: result.stale,
            "run": lambda: disk.run("g", "mst").value == 16,
            "sql": lambda: disk.sql("SELECT max(weight) FROM gs_edges") == [(9,)],
            "function": lambda: theirs.execute(function).fetchall() == [(9,)],
            "export": lambda: disk.export("g.csv", graph="g") == 3,
        }[door]()
    raw("DELETE FROM roads WHERE id = 2")
    assert raw("SELECT key FROM gs_edge_rows ORDER BY key") == [(1,), (3,)]


def test_a_rebuild_that_changes_no_row_leaves_results_fresh(disk, graph):
    result = disk.run("g", "mst")
    rebuild(lambda batch: batch.drop_column("code"))
    assert (result.stale, disk.check()) == (False, [])


def test_columns_that_go_or_are_renamed(disk, graph):
    raw("ALTER TABLE roads RENAME COLUMN km TO miles")
    raw("ALTER TABLE roads RENAME TO ways")
    assert (graph.view(weight="miles * 2").weight(("a", "b")), graph.followed_table) == (4, "ways")
    raw("ALTER TABLE ways RENAME TO roads")
    assert graph.edge_data("a", "b") == {"class": "main"}
    rebuild(lambda batch: batch.drop_column("class"))
    assert graph.edge_data("a", "b") == {}
    disk.load("other", [(1, 2)])
    rebuild(lambda batch: batch.drop_column("miles"))
    for call in (graph.e, lambda: disk.router("g"), lambda: disk.sql("SELECT * FROM gs_edges")):
        with pytest.raises(errors.FollowError, match="'miles', which was the weight, has gone"):
            call()
    assert (disk.run("other", "mst").value, "has gone" in disk.check()[0]) == (1, True)
    disk.unfollow("g")
    assert graph.e() == 2


def test_a_read_only_store_says_why_it_cannot_answer(disk, graph):
    with GraphStore("s.db", read_only=True) as reader:
        raw("CREATE INDEX by_class ON roads (class)")
        assert reader.router("g").distance("a", "c") == 5
        rebuild(lambda batch: batch.drop_column("code"))
        with pytest.raises(errors.FollowError, match=r"was rebuilt and 's\.db' is read-only"):
            reader.graph("g").e()
        assert graph.e() == reader.graph("g").e() == 2


def test_a_vacuum_may_renumber_a_table_with_no_key(disk):
    raw("CREATE TABLE t (source, target)")
    raw("INSERT INTO t VALUES (1, 2), (2, 3), (3, 4)")
    graph = disk.load("g", table="t", follow=True)
    for statement in ("DELETE FROM t WHERE source = 1", "VACUUM", "DELETE FROM t WHERE source = 3"):
        raw(statement)
    assert (edges_of(graph), disk.check()) == ({(2, 3): 1}, [])


def test_check_finds_drift_and_repair_mends_it(disk, graph):
    raw("CREATE UNIQUE INDEX by_lower ON roads (lower(code))")
    assert disk.check() == []
    raw("INSERT OR REPLACE INTO roads VALUES (3, 'c', 'd', 1, NULL, 'X')")
    (fault,) = disk.check()
    assert "differs from the table 'roads' in 1 row" in fault
    assert (disk.check(repair=True), set(edges_of(graph))) == ([], {("b", "c"), ("c", "d")})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"table": "road"}, "did you mean 'roads'"),
        ({"table": "gs_edges"}, "only an ordinary table"),
        ({"table": "roads", "key_col": "class"}, "unique index"),
        ({"table": "roads", "duplicates": "error"}, "none of"),
        ({"query": "SELECT * FROM roads"}, "needs `table=`"),
    ],
)
def test_what_cannot_be_followed(disk, graph, options, words):
    with pytest.raises(errors.GraphStoreError, match=words):
        disk.load("h", follow=True, **options)
    assert len(disk.graphs()) == 1


def test_from_the_command_line(cli, graph):
    assert (
        "the table 'roads', followed"
        in cli(
            "load",
            "s.db",
            "h",
            "--table",
            "roads",
            "--follow",
            "--key-col",
            "code",
            "--weight-col",
            "km",
        ).out
    )
    cli("load", "s.db", "copy", "--table", "roads")
    cli("sql", "s.db", "REPLACE INTO roads VALUES (1, 'a', 'b', 7, NULL, 'z')", "--write")
    assert cli.json("path", "s.db", "h", "a", "c")["distance"] == 10
    assert "`graphstore unfollow`" in cli("remove", "s.db", "h", "-", stdin="y\n", code=1).err
    cli("unfollow", "s.db", "h")
    cli("check", "s.db")


_WRITER = """
import sqlite3, sys
connection = sqlite3.connect("s.db")
connection.execute("PRAGMA cache_spill = 5")
for batch in range(10**6):
    rows = [(str(n % 50), str(n % 7), n) for n in range(batch, batch + 300)]
    with connection:
        connection.executemany("INSERT INTO roads (source, target, km) VALUES (?, ?, ?)", rows)
        print(flush=True)
        connection.execute("DELETE FROM roads WHERE id % 3 = 0")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="uses signals")
def test_a_kill_or_an_error_leaves_the_table_and_the_graph_in_step(disk, graph):
    for batches in (1, 2, 4):
        with subprocess.Popen([sys.executable, "-c", _WRITER], stdout=subprocess.PIPE) as writer:
            for _ in range(batches):
                writer.stdout.readline()
            writer.send_signal(signal.SIGKILL)
        assert disk.check() == []
    edges = edges_of(graph)
    with suppress(sqlite3.IntegrityError):
        raw("INSERT INTO roads VALUES (-1, 'p', 'q', 1, NULL, NULL), (1, 'q', 'r', 1, NULL, NULL)")
    assert (edges_of(graph), len(edges) > 2, disk.check()) == (edges, True, [])


def test_graphs_that_follow_tables_leave_each_other_in_peace(disk, graph):
    raw("CREATE TABLE pairs AS SELECT source, target FROM roads")
    disk.load("h", table="roads", follow=True, weight_col="km", directed=False)
    disk.load("i", table="pairs", follow=True)
    disk.load("j", table="pairs", follow=True, directed=False)
    version = raw("PRAGMA schema_version")
    calls = ", ".join(f"gs_distance('{name}', 'a', 'c')" for name in "ghij")
    assert list(map(tuple, disk.sql(f"SELECT {calls}"))) == [(5, 5, 2, 2)]
    assert [disk.router(name).distance("a", "c") for name in "ghij"] == [5, 5, 2, 2]
    assert raw("PRAGMA schema_version") == version


@pytest.mark.parametrize("table", ["roads", "pairs"])
def test_after_harmless_ddl_a_reader_waits_for_no_writer(disk, graph, table):
    raw("CREATE TABLE pairs AS SELECT source, target, km FROM roads")
    disk.load("h", table=table, follow=True, weight_col="km")
    raw(f"CREATE INDEX by_km ON {table} (km)")
    with closing(sqlite3.connect("s.db")) as writer, GraphStore("s.db", timeout=0) as reader:
        writer.execute(f"UPDATE {table} SET km = 50")
        assert reader.router("h").distance("a", "c") == 5
        writer.commit()
        assert reader.router("h").distance("a", "c") == 100


def test_a_function_in_a_write_cannot_catch_up_and_says_so(graph):
    rebuild(lambda batch: None)
    with closing(sqlite3.connect("s.db")) as connection:
        functions = graphstore.register(connection)
        connection.execute("CREATE TABLE o (d)")
        with pytest.raises(sqlite3.OperationalError):
            connection.execute("INSERT INTO o SELECT gs_distance('g', 'a', 'c')")
    assert "first use the graph in a call of its own" in str(functions.last_error)


@pytest.mark.parametrize(
    "script",
    [
        "CREATE TEMP TRIGGER t AFTER INSERT ON roads BEGIN "
        "UPDATE roads SET km = 50 WHERE id = NEW.id; END;"
        "INSERT INTO roads (source, target, km) VALUES ('c', 'd', 1)",
        "CREATE TEMP TRIGGER t AFTER UPDATE OF km ON roads BEGIN "
        "UPDATE roads SET target = 'z' WHERE id = NEW.id; END; UPDATE roads SET km = 7",
        "CREATE TEMP TRIGGER t AFTER INSERT ON roads BEGIN DELETE FROM roads WHERE id = NEW.id; "
        "END; INSERT INTO roads (source, target, km) VALUES ('c', 'd', 1)",
    ],
)
def test_the_applications_own_triggers_may_change_the_row_again(disk, graph, script):
    with closing(sqlite3.connect("s.db")) as connection:
        connection.executescript(script)
    assert edges_of(graph) == {
        (a, b): km for a, b, km in raw("SELECT source, target, km FROM roads")
    }


def test_a_cascade_onto_the_same_row(disk):
    raw("CREATE TABLE tree (id INTEGER PRIMARY KEY, up REFERENCES tree ON UPDATE CASCADE)")
    raw("INSERT INTO tree VALUES (1, 1), (2, 1)")
    graph = disk.load("g", table="tree", follow=True, source_col="id", target_col="up")
    with closing(sqlite3.connect("s.db")) as connection:
        connection.executescript("PRAGMA foreign_keys = ON; UPDATE tree SET id = 10 WHERE id = 1")
    assert (edges_of(graph), disk.check()) == ({(2, 10): 1}, [])


def test_a_temporary_table_of_the_same_name_gets_no_triggers(graph):
    rebuild(lambda batch: None)
    with closing(sqlite3.connect("s.db")) as connection:
        connection.execute("CREATE TEMP TABLE roads (x)")
        assert GraphStore(connection).router("g").distance("a", "c") == 5
    raw("UPDATE roads SET km = 7")
    assert raw("SELECT weight FROM gs_edges") == [(7,), (7,)]


def test_a_renamed_column_is_followed_even_if_another_takes_its_name(disk, graph):
    raw('ALTER TABLE roads RENAME km TO "old ""km"""')
    raw("ALTER TABLE roads ADD km")
    assert edges_of(graph) == {("a", "b"): 2, ("b", "c"): 3}
    raw('UPDATE roads SET "old ""km""" = 9, km = 1')
    raw('ALTER TABLE roads RENAME "old ""km""" TO miles')
    assert (edges_of(graph), disk.check()) == ({("a", "b"): 9, ("b", "c"): 9}, [])


def test_a_table_named_old(disk):
    raw("CREATE TABLE old (id INTEGER PRIMARY KEY, source, target UNIQUE)")
    raw("INSERT INTO old VALUES (1, 'a', 'b'), (2, 'b', 'c')")
    graph = disk.load("g", table="old", follow=True)
    raw("UPDATE OR REPLACE old SET target = 'c' WHERE id = 1")
    assert edges_of(graph) == {("a", "c"): 1}
