"""The SQL views and functions from SQLAlchemy's Core and ORM."""

import pytest
import sqlalchemy as sa
from sqlalchemy import func, orm, select
from support import raw

import graphstore
from graphstore import GraphStore
from graphstore._storage.format.schema import VIEWS
from graphstore.sqlalchemy import (
    gs_distances,
    gs_edge_rows,
    gs_edges,
    gs_nodes,
    gs_results,
    metadata,
)


class Base(orm.DeclarativeBase):
    pass


class Order(Base):
    __tablename__ = "orders"
    id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
    customer: orm.Mapped[int]


class Distance(Base):
    __table__ = gs_distances


@pytest.fixture
def session():
    engine = sa.create_engine("sqlite:///s.db")
    Base.metadata.create_all(engine)
    with GraphStore(engine) as store:
        store.run(store.generate("g", "path", 3000), "sssp", source=0, name="r")
    with orm.Session(engine) as opened:
        opened.add_all(Order(id=number, customer=number * 10) for number in range(1, 301))
        opened.commit()
        yield opened
    engine.dispose()


def test_each_view_has_a_table_with_its_columns(session):
    assert set(metadata.tables) == set(VIEWS)
    assert list(Base.metadata.tables) == ["orders"]
    for name, table in metadata.tables.items():
        assert table.columns.keys() == [row[1] for row in raw(f"PRAGMA table_info({name})")]
    result = session.execute(select(gs_results)).one()
    assert (result.parameters, result.stale) == ({"source": 0}, False)


def test_values_keep_their_types(session):
    GraphStore(session).create_graph("h", directed=True).add_edge(((1, "x"), "007"))
    row = {"graph": "h", "source": "007", "target": 7, "key": 1, "weight": 2, "data": {"a": 0.5}}
    session.execute(sa.insert(gs_edge_rows), [row])
    ours = gs_edge_rows.c
    assert (
        session.execute(select(gs_edge_rows).where(ours.data["a"].as_float() > 0)).one()._asdict()
        == row
    )
    assert session.scalar(select(ours.source).where(ours.source == (1, "x"))) == (1, "x")


IN_R = gs_distances.c.result == "r"
TARGET = gs_distances.c.target


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (
            select(Order.id, Distance.distance)
            .join(Distance, Order.customer == TARGET)
            .where(IN_R),
            299,
        ),
        (select(Order.id, TARGET).outerjoin(gs_distances, IN_R & (Order.customer == TARGET)), 300),
        (select(Order.id, TARGET).outerjoin(gs_distances, IN_R & (TARGET == Order.customer)), 300),  # noqa: SIM300
        (select(TARGET, Order.customer).outerjoin(Order, Order.id == TARGET).where(IN_R), 3000),
        (
            select(
                select(TARGET).where(IN_R, Order.customer == TARGET).scalar_subquery(), Order.id
            ),
            300,
        ),
        (
            select(gs_nodes).where(gs_nodes.c.graph == "g", gs_nodes.c.node.in_(select(Order.id))),
            300,
        ),
    ],
)
def test_joins_use_an_index_whatever_the_type_of_the_column(session, query, rows):
    steps = []
    connection = session.connection().connection.driver_connection
    connection.set_progress_handler(lambda: steps.append(1), 10)
    assert len(session.execute(query).all()) == rows
    assert len(steps) * 10 < (100_000 if "LEFT" in str(query) else 10_000)  # A scan takes 20,000.


def test_functions_on_every_connection_of_the_pool(session):
    engine = session.get_bind()
    functions = graphstore.register(engine)
    assert graphstore.register(session) is functions
    report = select(func.gs_distance("g", 0, Order.customer, None)).order_by(Order.id)
    with engine.connect() as one, engine.connect() as other:
        for connection in (one, other):
            assert connection.scalars(report).all() == [*range(10, 3000, 10), None]
    GraphStore(session).graph("g").add_edge((0, 3000, 4))
    assert session.scalars(report).all()[-1] == 4
    session.rollback()
    with pytest.raises(sa.exc.OperationalError, match="has no node 3000"):
        session.execute(select(func.gs_distance("g", 0, Order.customer))).all()
    assert functions.last_error.node == 3000


def test_values_can_be_written_into_the_sql():
    condition = sa.and_(gs_edges.c.source.in_(["o'k", 7, (1, 2)]), gs_edges.c.weight > 0.5)
    sql = str(condition.compile(compile_kwargs={"literal_binds": True}))
    assert sql == "gs_edges.source IN ('o''k', 7, x'5b312c325d') AND gs_edges.weight > 0.5"


def test_a_session_with_no_single_engine_is_explained():
    with pytest.raises(graphstore.errors.UsageError, match="no single engine"):
        graphstore.GraphStore(orm.Session())
