"""Random edits through every door, and random views, against a list of rows and NetworkX."""

import copy
import json
import random
import sqlite3
from contextlib import closing

import networkx as nx
import pytest
from row_model import Model, Refused, Row
from support import edges_of

from graphstore import GraphStore, GraphStoreError, has_kernels
from graphstore._storage.snapshots import row_cache

ENGINES = ["reference", "compiled"][: 1 + has_kernels()]

WEIGHTS = {
    None: lambda row: row.weight,
    "1": lambda row: 1,
    "weight / 2": lambda row: row.weight / 2,
    "weight * coalesce(lanes, 3)": lambda row: row.weight * row.data.get("lanes", 3),
    "CASE class WHEN 'a' THEN 1 ELSE weight + :extra END": lambda row: (
        1 if row.data.get("class") == "a" else row.weight + 0.5
    ),
}
FILTERS = {
    None: lambda row: True,
    "weight < 6": lambda row: row.weight < 6,
    "class <> 'a'": lambda row: row.data.get("class") == "b",
    "lanes IS NOT 2 AND class IS NOT 'b'": lambda row: (
        row.data.get("lanes") != 2 and row.data.get("class") != "b"
    ),
    "ifnull(key, 1) % 3 <> 0": lambda row: (1 if row.key is None else row.key) % 3 != 0,
    "source < target": lambda row: row.source < row.target,
}


class Trial:
    """Each step makes one change to the model, and returns a call that makes it to the store."""

    def __init__(self, seed, store, other):
        self.random = chance = random.Random(seed)
        self.store, self.other, self.in_transaction = store, other, False
        self.names = [[*range(7)], [*"abcdefg"]][seed % 2]
        self.floats = chance.choice([0, 0, 0.3, 1])
        kind = ["keys", "kept", "plain"][seed % 3]
        rule = chance.choice(["min", "min", "max", "sum", "first", "last", "error"])
        self.model = Model(chance.random() < 0.6, rule, kind != "plain", kind == "keys")
        self.keys = iter(range(10**6))
        first = Row(*self.names[:2], None, 1, {"lanes": 1, "class": "a"})
        self.load([first], directed=self.model.directed, duplicates=rule)()
        self.graph = store.graph("g")
        self.model.update(self.model.rows, None, first.data)
        self.graph.update_edge(*first[:2], data=first.data)
        self.named = self.some_view(self.model)
        store.create_view("named", "g", **self.named[0])

    def weight(self):
        weight = self.random.randint(1, 9)
        return weight / 4 if self.random.random() < self.floats else weight

    def data(self):
        lanes, kind = self.random.choice([1, 2, None]), self.random.choice(["a", "b", None])
        return {name: value for name, value in (("lanes", lanes), ("class", kind)) if value}

    def row(self):
        return Row(*self.random.sample(self.names, 2), None, self.weight(), self.data())

    def some_rows(self):
        """Ends, a key or both, mostly of a row that exists."""
        row = self.random.choice([*self.model.rows, self.row()])
        if row.key is None or self.random.random() < 0.3:
            return row[:2], None
        return self.random.choice([None, row[:2]]), row.key

    def sql(self, statement, *values):
        def run():
            if self.in_transaction or self.random.random() < 0.3:
                self.store.sql(statement, values, write=True)
            else:
                self.other.execute(statement, values)

        return run

    def load(self, rows, **options):
        model = self.model
        if model.has_keys:
            keys = {*self.random.sample(range(12), 2), *(next(self.keys) + 50 for _ in rows)}
            rows = [row._replace(key=key) for row, key in zip(rows, sorted(keys), strict=False)]
            options["key_col"] = "id"
        keeps = model.has_keys or (model.keeps_rows and (not model.rows or len(rows) % 2 == 0))
        rows = [row if keeps else row._replace(data={}) for row in rows]
        if not model.keeps_rows and not model.rows:
            model.add(rows[0], as_given=False)
        else:
            model.append(rows, options["duplicates"], keeps)
        table = [
            {"source": r.source, "target": r.target, "weight": r.weight, "id": r.key, **r.data}
            for r in rows
        ]
        return lambda: self.store.load("g", table, keep_all=keeps, **options)

    def append(self):
        model = self.model
        rule = self.random.choice([model.rule, model.rule, "min", "max", "first", "last"])
        if not model.keeps_rows or model.rule == "error":
            return lambda: None
        rows = [self.row() for _ in range(self.random.randint(1, 4))]
        return self.load(rows, append=True, duplicates=rule)

    def add_edge(self):
        row, by_sql = self.row(), self.random.random() < 0.5
        insert = "INSERT INTO gs_edges VALUES ('g', ?, ?, ?, ?)"
        self.call = self.sql(insert, *row[:2], row.weight, json.dumps(row.data))
        if not by_sql:
            row, self.call = row._replace(data={}), lambda: self.graph.add_edge(row)
        self.model.add_edge(row)
        return self.call

    def insert_row(self):
        row = self.row()
        if self.model.has_keys:
            row = row._replace(key=self.random.randrange(12))
            if self.model.rows and self.random.random() < 0.3:
                back = self.random.choice(self.model.rows)
                row = Row(back.target, back.source, back.key, *row[3:])
        insert = "INSERT INTO gs_edge_rows VALUES ('g', ?, ?, ?, ?, ?)"
        self.call = self.sql(insert, *row[:4], json.dumps(row.data, indent=1))
        self.model.add(row)
        return self.call

    def update_edge(self):
        (ends, key), weight = self.some_rows(), self.random.choice([None, self.weight()])
        changes, chosen = {"lanes": self.random.choice([1, 2, None])}, self.model.chosen(ends, key)
        self.call = lambda: self.graph.update_edge(
            *ends or (), key=key, weight=weight, data=changes
        )
        is_ambiguous = weight and key is None and len(chosen) > 1 and self.model.rule == "sum"
        if is_ambiguous or not chosen:
            raise Refused
        self.model.update(chosen, weight, changes)
        return self.call

    def update_rows_by_sql(self):
        limit, changes = self.random.randint(1, 4), {"class": self.random.choice(["a", None])}
        for row in [row for row in self.model.rows if row.weight <= limit]:
            self.model.update([row], row.weight + 1, changes)
        return self.sql(
            """UPDATE gs_edge_rows SET weight = weight + 1, data = json_patch(ifnull(data, '{}'), ?)
               WHERE graph = 'g' AND weight <= ?""",
            *(json.dumps(changes), limit),
        )

    def update_edge_by_sql(self):
        ends = self.model.edge_of(self.random.choice([*self.model.rows, self.row()]))
        chosen, weight = self.model.between(ends), self.model.edges().get(ends, 0) + 1
        update = "UPDATE gs_edges SET weight = ? WHERE graph = 'g' AND source = ? AND target = ?"
        self.call = self.sql(update, weight, *ends)
        if len(chosen) > 1 and self.model.rule == "sum":
            raise Refused
        self.model.update(chosen, weight)
        return self.call

    def remove_rows(self):
        (ends, key), door = self.some_rows(), self.random.choice(["method", "list", "sql"])
        chosen = self.model.chosen(ends, key)
        self.model.remove(chosen)
        if door == "method":
            self.call = lambda: self.graph.remove_edge(*ends or (), key=key)
            if not chosen:
                raise Refused
            return self.call
        if ends is None:
            delete = self.sql("DELETE FROM gs_edge_rows WHERE graph = 'g' AND key = ?", key)
            return delete if door == "sql" else lambda: self.store.remove("g", [key])
        if key is None and door == "sql":
            delete = "DELETE FROM gs_edges WHERE graph = 'g' AND source = ? AND target = ?"
            return self.sql(delete, *self.model.edge_of(ends))
        return lambda: self.store.remove("g", self.graph.edge_rows(*ends, key=key))

    def remove_node(self):
        node = self.random.choice(self.names)
        self.model.remove_node(node)
        delete = self.sql("DELETE FROM gs_nodes WHERE graph = 'g' AND node = ?", node)
        return self.random.choice([delete, lambda: self.store.remove("g", [node], nodes=True)])

    def describe_node(self):
        node, data = self.random.choice(self.names), {"x": self.weight()}
        self.model.nodes[node] = data

        def by_python():
            self.graph.add_node(node)
            self.graph.update_node(node, data=data)

        insert = self.sql("INSERT INTO gs_nodes VALUES ('g', ?, ?)", node, json.dumps(data))
        return self.random.choice([insert, by_python])

    def step(self):
        adding = [self.add_edge, self.insert_row, self.insert_row, self.append]
        changing = [self.update_edge, self.update_rows_by_sql, self.update_edge_by_sql]
        others = [self.remove_rows, self.remove_rows, self.remove_node, self.describe_node]
        step = self.random.choice(adding * 3 + changing * 2 + others)
        try:
            call = step()
        except Refused:
            with pytest.raises((GraphStoreError, sqlite3.IntegrityError)):
                self.call()
        else:
            call()

    def roll_some_back(self):
        before, self.in_transaction = copy.deepcopy(self.model), True
        with pytest.raises(ZeroDivisionError), self.graph.transaction():  # noqa: PT012
            for _ in range(3):
                self.step()
            self.compare_views()
            raise ZeroDivisionError
        self.model, self.in_transaction = before, False

    def some_view(self, model):
        chance = self.random
        weight, where = chance.choice([*WEIGHTS]), chance.choice([*FILTERS])
        only, avoid = (
            chance.sample([*model.nodes], min(size, len(model.nodes)))
            if chance.random() < 0.2
            else []
            for size in (5, 1)
        )
        rules = ["min", "max", "sum"]
        undirected = chance.random() < 0.3
        # A plain graph does not remember which of two opposite edges came first.
        in_order = model.keeps_rows or not undirected
        rules += ["first", "last", None, None] if in_order and model.rule != "error" else []
        shape = chance.random() < 0.4, undirected, only or None, avoid, chance.choice(rules)
        names = "reverse", "undirected", "only", "avoid", "duplicates"
        keywords = {"weight": weight, "where": where, "params": {"extra": 0.5}}
        return keywords | dict(zip(names, shape, strict=True)), (
            WEIGHTS[weight],
            FILTERS[where],
            *shape,
        )

    def compare_rows(self):
        found = self.store.sql("SELECT source, target, key, weight, data FROM gs_edge_rows")
        listed = [(*row[:4], sorted(json.loads(row.data or "{}").items())) for row in found]
        expected = [(*row[:4], sorted(row.data.items())) for row in self.model.rows]
        assert sorted(listed, key=repr) == sorted(expected, key=repr)
        for source, target, data in self.store.sql("SELECT source, target, data FROM gs_edges"):
            rows, shown = self.model.between((source, target)), json.loads(data or "{}")
            if len(rows) > 1 and any(row.data for row in rows):
                assert shown["_rows"] == [{"weight": row.weight, **row.data} for row in rows]
            else:
                assert shown == rows[0].data
        self.compare(self.graph, self.model)

    def compare_views(self):
        self.compare(self.store.graph("named"), self.model.view(*self.named[1]))
        view, model = self.graph, self.model
        for _ in range(self.random.randint(1, 2)):
            keywords, meaning = self.some_view(model)
            if not (model.keeps_rows or model.directed or view is self.graph):
                keywords["duplicates"], meaning = "min", (*meaning[:-1], "min")
            view, model = view.view(**keywords), model.view(*meaning)
        self.compare(view, model)

    def compare(self, graph, model):
        edges, judge = model.edges(), model.networkx()
        assert repr(sorted(edges_of(graph).items())) == repr(sorted(edges.items()))
        assert {node: graph.node_data(node) for node in graph} == model.nodes
        assert (graph.v(), graph.e()) == (len(model.nodes), len(edges))
        assert graph.weight_counts().floats == sum(type(w) is float for w in edges.values())
        for ends in edges:
            assert sorted(graph.edge_rows(*ends), key=repr) == sorted(
                model.between(ends), key=lambda row: f"Edge{row}"
            )
        if not model.nodes:
            return
        node = self.random.choice([*model.nodes])
        before = judge.pred if model.directed else judge.adj
        for found, expected in ((graph.iteroutedges, judge.adj), (graph.iterinedges, before)):
            ends = {({e.source, e.target} - {node}).pop(): e.weight for e in found(node)}
            assert ends == {other: data["weight"] for other, data in expected[node].items()}
        engine = self.random.choice(ENGINES)
        result = self.store.run(graph, "sssp", source=node, engine=engine, name="r", replace=True)
        distances = {row.target: row.distance for row in result.rows()}
        assert distances == nx.single_source_dijkstra_path_length(judge, node)
        result.verify()


@pytest.mark.parametrize("seed", range(42))
def test_edits_and_views(seed, monkeypatch):
    monkeypatch.setattr(row_cache, "_PATCHES_WORTH_SAVING", 6)
    monkeypatch.setattr(row_cache, "_BLOCK", 5)
    with (
        GraphStore("s.db") as store,
        closing(sqlite3.connect("s.db", isolation_level=None)) as other,
    ):
        other.execute("PRAGMA synchronous = OFF")
        trial = Trial(seed, store, other)
        for _ in range(10):
            for _ in range(4):
                trial.step()
            if trial.random.random() < 0.3:
                trial.roll_some_back()
            trial.compare_rows()
            trial.compare_views()
        assert store.check() == []
