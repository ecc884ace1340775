"""A stored graph, its snapshot and a `Graph` go through the same edits and reopenings."""

import shutil
import tempfile

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from graphstore import Graph, GraphStore, GraphStoreError
from graphstore._storage.graphs import neighbours
from graphstore._storage.snapshots import snapshots
from graphstore._storage.views.named import GraphRef

nodes = st.sampled_from([0, 1, 1.0, 2, -5, 2.5, "1", "a", b"a", (1, "a"), (1.0, "a"), 2**70])
weights = st.sampled_from([0, 1, -2, 2**40, 2**60 + 1, 0.5, 3.0])
edges = st.tuples(nodes, nodes, weights)
calls = st.one_of(
    st.tuples(st.sampled_from(["add_edge", "add_edge", "del_edge", "has_edge", "weight"]), edges),
    st.tuples(st.sampled_from(["add_node", "del_node", "indegree", "degree"]), nodes),
)


@pytest.fixture(autouse=True)
def _names_are_soon_in_memory(monkeypatch):
    monkeypatch.setattr(neighbours, "_CALLS_PER_CHECK", 3)


def outcome(graph, name, argument):
    try:
        return getattr(graph, name)(argument)
    except GraphStoreError as error:
        return type(error)


class Twins(RuleBasedStateMachine):
    store = None

    @initialize(directed=st.booleans())
    def start(self, directed):
        self.folder = tempfile.mkdtemp()
        self.store = GraphStore(f"{self.folder}/s.db")
        self.store.load("other", [(1, 2), ("a", 1)])
        self.stored = self.store.load("g", [(0, 1), (1, 2)], directed=directed)
        self.model = Graph(directed=directed)
        self.model.add_graph(self.stored)

    @rule(steps=st.lists(calls, min_size=1, max_size=4))
    def call(self, steps):
        for step in steps:
            assert outcome(self.stored, *step) == outcome(self.model, *step)

    @rule(steps=st.lists(calls, max_size=4))
    def roll_back(self, steps):
        try:
            with self.stored.transaction(), self.model.transaction():
                self.call(steps)
                raise InterruptedError
        except InterruptedError:
            pass

    @rule()
    def reopen(self):
        self.store.close()
        self.store = GraphStore(f"{self.folder}/s.db")
        self.stored = self.store.graph("g")

    @rule()
    def run(self):
        self.store.run("g", "components", replace=True).verify()

    @invariant()
    def agree(self):
        db = self.store._db
        with db.reading():
            read = snapshots.read(GraphRef("g").open(db))
            snapshot = snapshots.as_graph(read.nodes, read.arrays)
        assert self.stored == self.model == snapshot
        assert self.stored.e() == self.model.e()
        assert sorted(map(repr, self.stored)) == sorted(map(repr, self.model))
        assert set(self.stored.iteredges()) == set(self.model.iteredges())
        for node in self.model:
            for side in ("iteroutedges", "iterinedges"):
                found = [sorted(getattr(g, side)(node)) for g in (self.stored, self.model)]
                assert repr(found[0]) == repr(found[1])

    def teardown(self):
        if self.store:
            with self.store:
                problems = self.store.check()
            shutil.rmtree(self.folder)
            assert problems == []


TestTwins = Twins.TestCase
TestTwins.settings = settings(max_examples=40, stateful_step_count=25)
