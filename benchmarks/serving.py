"""graphstore inside an application: a request, routes beside a writer, and a followed table."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import sqlalchemy as sa
from sqlalchemy import orm

from benchmarks.inputs import Edges, Inputs, roads
from benchmarks.measure import Figure, Run, agree, call, compared, in_turn, remove
from graphstore import GraphStore


class Base(orm.DeclarativeBase):
    pass


class Road(Base):
    __tablename__ = "roads"
    id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
    source: orm.Mapped[int]
    target: orm.Mapped[int]
    length: orm.Mapped[int]
    kind: orm.Mapped[str]


def _application(path: Path) -> sa.Engine:
    remove(path)
    GraphStore(path).close()
    Base.metadata.create_all(engine := sa.create_engine(f"sqlite:///{path}"))
    return engine


def _fields(edges: Edges, count: int | None = None) -> list[dict[str, object]]:
    rows = zip(*(column[:count].tolist() for column in edges[1:]), strict=True)
    return [{"source": u, "target": v, "length": w, "kind": "street"} for u, v, w in rows]


def figures(inputs: Inputs) -> Iterator[Figure]:
    edges = roads(int(inputs.size(250_000) ** 0.5))
    pairs = np.random.default_rng(5).integers(0, edges.n, (2000, 2)).tolist()
    engine = _application(inputs.folder / "application.db")
    with engine.begin() as connection:
        connection.execute(sa.insert(Road), _fields(edges))
    with GraphStore(engine) as store:
        store.load("g", table="roads", follow=True, directed=False)
        store.index("g")
        yield _requests(engine, store, pairs)
        yield _beside_a_writer(store, pairs)
    engine.dispose()
    yield from _inserts(inputs, _fields(edges, inputs.size(10_000)))


def _requests(engine: sa.Engine, store: GraphStore, pairs: list[list[int]]) -> Figure:
    def route(source: int, target: int) -> object:
        with orm.Session(engine) as session:
            return GraphStore(session).router("g").route(source, target)[0]

    def select(key: int, _: int) -> object:
        with orm.Session(engine) as session:
            return session.get(Road, key + 1)

    peer = "`session.get` by primary key"
    rivals = {"ours": route, peer: select}
    runs = in_turn(
        {name: lambda ask=ask: [ask(*pair) for pair in pairs] for name, ask in rivals.items()}, 5
    )
    agree(
        "a request", [runs["ours"].answer, store.router("g").distances(*zip(*pairs, strict=True))]
    )
    each = {name: run._replace(seconds=run.seconds / len(pairs)) for name, run in runs.items()}
    return compared("A request for one indexed route", each, peer, 5)


def _beside_a_writer(store: GraphStore, pairs: list[list[int]]) -> Figure:
    router, graph = store.router("g"), store.graph("g")

    def routes() -> list[object]:
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(lambda _: [router.distance(*pair) for pair in pairs], range(4)))

    def while_writing() -> Run:
        with graph.transaction():
            store.sql("UPDATE roads SET length = length + 1 WHERE id = 1", write=True)
            run = call(routes)
            store.sql("UPDATE roads SET length = length - 1 WHERE id = 1", write=True)
        store.index("g")
        router.distance(*pairs[0])
        return run

    runs = in_turn({"ours": while_writing, "with no writer": routes}, 5)
    agree("routes beside a writer", [run.answer for run in runs.values()])
    return compared("Four threads' routes beside a write transaction", runs, "with no writer", 1.5)


def _inserts(inputs: Inputs, rows: list[dict[str, object]]) -> Iterator[Figure]:
    def insert(follow: bool, **options: object) -> Run:
        engine = _application(inputs.folder / "inserts.db")
        if follow:
            with GraphStore(engine) as store:
                store.load("g", table="roads", follow=True, **options)

        def work() -> None:
            with orm.Session(engine) as session, session.begin():
                session.add_all(Road(**row) for row in rows)

        run = call(work)
        engine.dispose()
        return run

    for what, options in (("", {}), (", with an attribute", {"keep_all": True})):
        rivals = {"ours": partial(insert, True, **options), "not followed": partial(insert, False)}
        yield compared(f"An ORM insert of 10,000 rows{what}", in_turn(rivals, 5), "not followed", 3)
