"""A store on an application's own connection, in each way that `sqlite3` and SQLAlchemy have."""

import sqlite3
import sys
from contextlib import closing, suppress

import pytest
import sqlalchemy as sa
from sqlalchemy import orm
from support import ROOT, raw

from graphstore import GraphStore, errors
from graphstore._storage.bulk import indexes

MODES = {
    "legacy": {},
    "immediate": {"isolation_level": "IMMEDIATE"},
    **({"autocommit off": {"autocommit": False}} if sys.version_info >= (3, 12) else {}),
}
SELF_COMMITTING = [
    {"isolation_level": None},
    *[{"autocommit": True}] * (sys.version_info >= (3, 12)),
]


@pytest.fixture(autouse=True)
def _store():
    with GraphStore("s.db") as store:
        store.load("g", [("a", "b", 2), ("b", "c", 3)])
    raw("CREATE TABLE orders (id)")


def committed():
    return raw("SELECT (SELECT count(*) FROM orders), edges FROM gs_graphs WHERE graph = 'g'")[0]


@pytest.fixture(params=MODES.values(), ids=MODES)
def theirs(request):
    with closing(sqlite3.connect("s.db", timeout=0.05, **request.param)) as connection:
        yield connection


@pytest.mark.parametrize("ours_first", [True, False])
@pytest.mark.parametrize(("ending", "left"), [("commit", (1, 3)), ("rollback", (0, 2))])
def test_both_or_neither(theirs, ours_first, ending, left):
    store = GraphStore(theirs)
    router = store.router("g")
    steps = [
        lambda: store.graph("g").add_edge(("a", "c", 1)),
        lambda: theirs.execute("INSERT INTO orders VALUES (1)"),
    ]
    for step in steps if ours_first else steps[::-1]:
        step()
    assert committed() == (0, 2)
    assert router.distance("a", "c") == store.sql("SELECT gs_distance('g', 'a', 'c')")[0][0] == 1
    getattr(theirs, ending)()
    store.close()
    assert committed() == left
    assert GraphStore(theirs).router("g").distance("a", "c") == (1 if ending == "commit" else 5)


@pytest.mark.parametrize("options", SELF_COMMITTING)
def test_where_an_insert_commits_itself_so_does_a_call(options):
    with closing(sqlite3.connect("s.db", **options)) as connection:
        graph = GraphStore(connection).graph("g")
        graph.add_edge(("a", "c", 1))
        assert (committed(), connection.in_transaction) == ((0, 3), False)
        connection.execute("BEGIN")
        graph.del_node("a")
        connection.execute("ROLLBACK")
        assert graph.e() == 3


def test_a_read_begins_no_transaction():
    with closing(sqlite3.connect("s.db")) as connection:
        store = GraphStore(connection)
        assert store.run("g", "mst", save=False).value == store.router("g").distance("a", "c")
        assert (connection.in_transaction, connection.total_changes) == (False, 0)


def test_a_failed_call_undoes_only_itself(theirs):
    theirs.execute("INSERT INTO orders VALUES (1)")
    store = GraphStore(theirs)
    with pytest.raises(errors.InvalidValueError), (graph := store.graph("g")).transaction():  # noqa: PT012
        graph.add_edge(("x", "y"))
        graph.add_edge(("a", "b"))
    with pytest.raises(errors.LoadError):
        store.load("g", [("p", "q"), ("a", "b")], append=True, duplicates="error")
    theirs.commit()
    assert (committed(), store.check()) == ((1, 2), [])


def test_a_transaction_that_sqlite_rolled_back_has_an_error_of_its_own(theirs):
    theirs.execute("INSERT INTO orders VALUES (1)")
    graph = GraphStore(theirs).graph("g")
    writing = []
    theirs.set_trace_callback(lambda sql: writing.append(sql.startswith("INSERT")))
    theirs.set_progress_handler(lambda: bool(writing) and writing.pop(), 1)
    with pytest.raises(errors.TransactionLostError, match="interrupted"):
        graph.add_edge(("x", "y"))
    theirs.set_progress_handler(None, 0)
    assert theirs.execute("SELECT * FROM orders").fetchall() == []


def test_a_lock_is_waited_for_as_long_as_the_connection_says(theirs):
    with GraphStore("s.db") as other, other.graph("g").transaction():
        assert GraphStore(theirs).graph("g").e() == 2
        with pytest.raises(errors.StoreBusyError, match="busy"):
            GraphStore(theirs).graph("g").add_node("x")


def test_the_connection_is_left_as_it_was(theirs, monkeypatch):
    def settings():
        names = "foreign_keys cache_size synchronous query_only busy_timeout writable_schema"
        values = [theirs.execute(f"PRAGMA {name}").fetchone() for name in names.split()]
        return values, theirs.row_factory, theirs.text_factory, theirs.isolation_level

    monkeypatch.setattr(indexes, "DETACH_FROM", 1)
    theirs.execute("PRAGMA foreign_keys = ON")
    theirs.row_factory, theirs.text_factory = lambda cursor, row: {"row": row}, bytes
    asked = []
    theirs.set_authorizer(lambda *question: asked.append(question) or sqlite3.SQLITE_OK)
    before, store = settings(), GraphStore(theirs)
    cursor = theirs.execute("SELECT node FROM gs_nodes UNION ALL SELECT graph FROM gs_graphs")
    assert cursor.fetchone() == {"row": (b"a",)}
    store.load("h", [("x", "y", {"road": "A1"})], keep_all=True)
    store.create_view("v", "h", where="road = 'A1'")
    assert list(store.run("v", "mst").rows()) == [("x", "y", 1)]
    assert store.sql("SELECT gs_path('v', 'x', 'y')") == [('["x","y"]',)]
    store.drop_graph("h")
    assert (len(cursor.fetchall()), store.check(), settings()) == (3, [], before)
    asked.clear()
    theirs.execute("SELECT 'never compiled before'")
    assert asked


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM orders",
        "/* a */ WITH t AS (SELECT 1) INSERT INTO orders SELECT * FROM t",
        "CREATE TEMP TABLE t (x)",
        "PRAGMA foreign_keys = ON",
        "EXPLAIN PRAGMA main.cache_size(5)",
        "ATTACH 'other.db' AS other",
        "VACUUM",
    ],
)
def test_sql_is_read_only_unless_asked(theirs, statement):
    with pytest.raises(errors.ReadOnlyError, match="write=True"):
        GraphStore(theirs).sql(statement)


def test_sql_that_writes(theirs):
    store = GraphStore(theirs)
    assert store.sql("WITH t AS (SELECT 'DELETE') SELECT * FROM t") == [("DELETE",)]
    assert store.sql("PRAGMA table_info(orders)")[0].name == "id"
    store.sql("INSERT INTO orders VALUES ('_gs_'); DELETE FROM gs_edges", write=True)
    for statement in ("COMMIT", 'DELETE FROM "_gs_nodes"', "DROP VIEW IF EXISTS gs_nodes"):
        with pytest.raises((errors.QueryError, errors.ReadOnlyError)):
            store.sql(statement, write=True)
    with pytest.raises(errors.NodeNotFoundError):
        store.sql("SELECT gs_distance('g', 'a', 'nowhere')")
    assert committed() == (0, 2)


@pytest.mark.parametrize("options", MODES.values(), ids=MODES)
def test_a_store_in_memory_comes_and_goes_with_the_transaction(options):
    with closing(sqlite3.connect(":memory:", **options)) as connection:
        connection.row_factory, connection.text_factory = sqlite3.Row, bytes
        store = GraphStore(connection)
        graph = store.load("g", [(1, 2)])
        connection.rollback()
        assert connection.execute("SELECT * FROM sqlite_master").fetchall() == []
        with pytest.raises(errors.GraphNotFoundError):
            graph.e()
        assert store.graphs() == []
        assert store.run(store.load("g", [(1, 2, 7)]), "mst").value == 7


def test_an_older_store_is_upgraded_by_the_first_call(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests/release")
    import surface

    surface.unpack_store(surface.RELEASES[0])
    with closing(sqlite3.connect("s.db")) as connection:
        with pytest.raises(errors.ReadOnlyError, match="older format"):
            GraphStore(connection, read_only=True).graphs()
        assert GraphStore(connection).router("towns").distance("a", "d") == 4
    assert raw("SELECT * FROM _gs_version") == [("0002",)]


def make_engine(mode, url="sqlite:///s.db", **options):
    engine = sa.create_engine(url, connect_args=MODES.get(mode, {}), **options)
    if mode == "own BEGIN":
        sa.event.listen(engine, "connect", lambda raw, _: setattr(raw, "isolation_level", None))
        sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
    return engine


@pytest.fixture(params=[*MODES, "own BEGIN"])
def engine(request):
    yield (made := make_engine(request.param))
    made.dispose()


@pytest.mark.parametrize("kind", ["connection", "session", "scoped session"])
def test_sqlalchemy_commits_and_rolls_back(engine, kind):
    owner = {
        "connection": engine.connect,
        "session": orm.sessionmaker(engine),
        "scoped session": lambda: orm.scoped_session(orm.sessionmaker(engine)),
    }[kind]()
    store = GraphStore(owner)
    with closing(owner):
        with owner.begin():
            graph = store.graph("g")
            graph.add_edge(("a", "c", 1))
            with suppress(ZeroDivisionError), owner.begin_nested():
                graph.del_node("b")
                raise ZeroDivisionError
            owner.execute(sa.text("INSERT INTO orders VALUES (1)"))
        assert committed() == (1, 3)
        graph.del_node("a")
        owner.rollback()
        graph.del_edge(("b", "c"))
        owner.commit()
    assert (committed(), engine.pool.checkedout()) == ((1, 2), 0)


def test_an_engine_or_a_url_is_the_same_file(engine):
    for origin in (engine, engine.url, "sqlite:///s.db", "sqlite+pysqlite:///s.db?timeout=3"):
        with GraphStore(origin) as store:
            graph = store.graph("g")
            graph.add_edge((graph.e(), "z"))
    assert (committed(), engine.pool.checkedout()) == ((0, 6), 0)
    with GraphStore("sqlite:///file:s.db?mode=ro&uri=true") as store:
        with pytest.raises(errors.ReadOnlyError):
            store.graph("g").add_node("x")
        with orm.Session(engine) as session:
            assert GraphStore(session).run(store.graph("g"), "components").value == 2


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("pool", [sa.StaticPool, sa.SingletonThreadPool])
def test_an_engine_in_memory(mode, pool):
    engine = make_engine(mode, "sqlite://", poolclass=pool)
    store = GraphStore(engine)
    graph = store.load("g", [(1, 2, 5)])
    with orm.Session(engine) as session:
        assert session.scalar(sa.text("SELECT weight FROM gs_edges")) == 5
        GraphStore(session).graph("g").add_edge((2, 3))
        assert graph.e() == 2  # It is the same connection, and this must not roll it back.
        session.commit()
    assert store.run(graph, "mst").value == 6
    engine.dispose()


def test_what_it_cannot_live_in():
    with pytest.raises(errors.UsageError, match="SQLite, and not in 'postgresql'"):
        GraphStore("postgresql://localhost/shop")
    with pytest.raises(errors.UsageError, match="to_thread"):
        GraphStore("sqlite+aiosqlite:///s.db")
    engine = sa.create_engine("sqlite://")
    with pytest.raises(errors.InvalidTypeError, match="not sessionmaker"):
        GraphStore(orm.sessionmaker(engine))
    engine.dialect.is_async = True
    with pytest.raises(errors.UsageError, match="async"):
        GraphStore(orm.Session(engine))
    engine.dialect.name = "mysql"
    with pytest.raises(errors.UsageError, match="'mysql'"):
        GraphStore(engine)
